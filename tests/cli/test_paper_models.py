"""womm, jmm2003 and rao through the commands."""

import re
import shutil
import subprocess
import unittest

from tests.cli.support import (CYCLES, LITMUS, PUBLIC, ROOT, CliTest, needs_public, needs_x86,
                               read_table, shipped)

MODELS = ["womm", "jmm2003", "jmm2003:causal", "jmm2003:consistent", "rao", "rao:dl", "rao:dr",
          "rao:dw", "rao:jls2", "rao:dx", "rao:jls3-all", "rao:tov", "rao:tov-all"]
WITNESSES = [("womm", "womm-fig2"), ("jmm2003", "jmm2003-fig12"), ("rao", "rao-ex17"),
             ("jmm2003:consistent", "jmm2003-fig8"), ("rao:dw", "rao-ex23")]
PATIENT = ("--model-time", "10m")

RELAXED_UPDATES = """C relaxed-updates
{ }
P0(int *x, atomic_int *v) { *x = 1; atomic_fetch_add_explicit(v, 1, memory_order_relaxed); }
P1(int *x, atomic_int *v) {
  int r0 = atomic_fetch_add_explicit(v, 1, memory_order_relaxed);
  int r1 = *x;
}
exists (1:r0=1 /\\ 1:r1=0)
"""

EARLIER_VOLATILE_WRITE = """C earlier-write
{ }
P0(int *x, atomic_int *v) { *x = 1; atomic_store(v, 1); }
P1(atomic_int *v) { atomic_store(v, 2); }
P2(int *x, atomic_int *v) { int r0 = atomic_load(v); int r1 = *x; }
exists (v=2 /\\ 2:r0=2 /\\ 2:r1=0)
"""


class PaperModels(CliTest):
    def test_the_thesis_tests_and_the_cycles_have_exact_answers(self):
        done = self.fenceline("outcomes", LITMUS / "thesis", CYCLES, "--model", ",".join(MODELS),
                              *PATIENT)
        self.assertNotIn("lower-bound", done.stdout)
        self.assertGreater(done.stdout.count("\nStates "), 50 * len(MODELS))

    @needs_public
    def test_the_public_tests_are_answered_or_skipped(self):
        done = self.fenceline("outcomes", PUBLIC, "--model", "womm,jmm2003,rao", *PATIENT)
        self.assertNotIn("lower-bound", done.stdout)

    def test_x86_is_sound_for_the_shipped_suite(self):
        for model in MODELS:
            done = self.fenceline("verify", LITMUS, "--backend", "x86-tso", "--model", model,
                                  *PATIENT)
            self.assertGreater(len(re.findall(r"^\S+ sound", done.stdout, re.MULTILINE)), 100)

    def test_every_architecture_is_sound_for_the_cycles(self):
        for model in ("womm", "jmm2003", "rao"):
            for backend in ("x86-tso", "power", "arm64"):
                self.fenceline("verify", CYCLES, "--backend", backend, "--model", model, *PATIENT)

    def test_rao_derives_what_the_optimiser_can_show(self):
        self.fenceline("verify", LITMUS, "--backend", "power", "--model", "rao", "--optimise",
                       *PATIENT)

    def test_the_docs_hold_the_current_matrix_of_causality_tests(self):
        tests = sorted((LITMUS / "thesis").glob("causality-*.litmus"))
        matrix = read_table(self.fenceline("compare", *tests, *PATIENT).stdout)
        overview, _, section = (ROOT / "docs" / "models.md").read_text().partition(
            "## The causality tests")
        self.assertEqual(read_table(section), matrix)
        self.assertEqual(len(matrix), len(tests))
        self.assertEqual(re.findall(r"^\| \[?`(\w+)`", overview, re.MULTILINE),
                         list(matrix["causality-01"]))

    def test_power_does_not_order_a_volatile_read_after_the_writes_that_it_misses(self):
        path = self.write("earlier-write.litmus", EARLIER_VOLATILE_WRITE)
        for model, code in (("jmm2003", 1), ("rao", 1), ("rao:dx", 0)):
            self.fenceline("verify", path, "--backend", "power", "--model", model, code=code)

    def test_power_does_not_make_relaxed_updates_synchronise_as_womm_does(self):
        path = self.write("relaxed-updates.litmus", RELAXED_UPDATES)
        done = self.fenceline("verify", path, "--backend", "power", "--model", "womm", code=1)
        self.assertIn("relaxed-updates unsound", done.stdout)

    @needs_x86
    def test_each_papers_examples_conform_on_this_machine(self):
        for model in ("womm", "jmm2003", "rao"):
            self.fenceline("run", LITMUS / model, "--model", model, "--iterations", "10k", *PATIENT)
            self.assertEqual({record["verdict"] for record in self.records()}, {"conforms"})

    def test_a_skip_names_the_construct(self):
        done = self.fenceline("outcomes", shipped("SB+fences"), "--model", "rao")
        self.assertRegex(done.stdout, r"skipped: rao does not define fences \(line \d+\)")

    def test_witnesses_give_source_lines(self):
        for model, name in WITNESSES:
            done = self.fenceline("explain", shipped(name), "--model", model, *PATIENT)
            self.assertRegex(done.stdout, r"P1 line \d+: read \w+ = \d")

    @unittest.skipUnless(shutil.which("dot"), "needs graphviz")
    def test_graphviz_draws_the_witnesses(self):
        for model, name in WITNESSES:
            source = shipped(name).read_text().replace(f"C {name}", 'C "a\\name', 1)
            graph = self.fenceline("explain", self.write("quoted.litmus", source), "--model", model,
                                   "--dot", *PATIENT).stdout
            drawn = subprocess.run(["dot", "-Tsvg"], input=graph, capture_output=True, text=True)
            self.assertEqual((drawn.returncode, drawn.stderr), (0, ""))
            self.assertIn(">sees<", drawn.stdout)
