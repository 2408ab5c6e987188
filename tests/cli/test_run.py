"""Verdicts, blame and what `run` prints, on this machine's hardware."""

import json
import os
import pty
import shlex
import shutil
import subprocess
from xml.etree import ElementTree

from tests.cli.support import CliTest, needs_two_cpus, needs_x86, shipped

SB = shipped("SB")
SB_SC = shipped("SB+rlx-sc+rlx-sc")
BOTH_ZERO = "0:r1=0; 1:r2=0;"
ONE_CPU = ("taskset", "-c", str(min(os.sched_getaffinity(0))))


def forbidden(record):
    return [row["state"] for row in record["histogram"] if row["permitted"] is False]


class RunTest(CliTest):
    def run_until(self, seen, *arguments):
        """A busy machine may hide a weak outcome for a while, so the run grows until it shows."""
        for time in ("100ms", "1s", "10s", "60s"):
            done = self.fenceline("run", *arguments, "--time", time, code=None)
            if seen(self.records()[0]):
                return done, self.records()[0]
        self.fail(f"never seen: {done.stdout}{done.stderr}")

    def manifest(self):
        return json.loads((self.last_run() / "run.json").read_text())


@needs_two_cpus
class WeakOutcomes(RunTest):
    def test_store_buffering_shows_all_four_outcomes(self):
        done, record = self.run_until(lambda r: len(r["histogram"]) == 4, SB)
        self.assertEqual((done.returncode, record["verdict"], record["evidence"]),
                         (0, "conforms", "native"))
        self.assertEqual([row["state"] for row in record["histogram"] if row["weak"]], [BOTH_ZERO])
        self.assertEqual(record["coverage"], {"seen": 4, "allowed": 4})

    def test_one_histogram_is_judged_under_each_model(self):
        done, _ = self.run_until(forbidden, SB, "--model", "sc,bubbly")
        strict, weak = self.records()
        self.assertEqual((done.returncode, strict["verdict"], weak["verdict"]),
                         (1, "violation", "conforms"))
        self.assertEqual(strict["iterations"], weak["iterations"])

    def test_a_forbidden_outcome_that_never_leaves_its_loop_is_no_pass(self):
        threads = "".join(f"""P{i}(atomic_int *x, atomic_int *y, atomic_int *z) {{
  atomic_store_explicit({mine}, 1, memory_order_relaxed);
  int r = atomic_load_explicit({other}, memory_order_relaxed);
  if (r == 0) {{ int second = atomic_fetch_add(z, 1); while (second) {{}} }}
}}
""" for i, (mine, other) in enumerate(("xy", "yx")))
        path = self.write("t.litmus", f"C t\n{{}}\n{threads}exists (0:r=0 /\\ 1:r=0)\n")
        done, _ = self.run_until(lambda r: "discarded" in r, path, "--model", "sc,bubbly")
        self.assertEqual((done.returncode, *(r["verdict"] for r in self.records())),
                         (3, "undecided", "conforms"))

    def test_the_summary_names_a_violation_from_before_the_resumption(self):
        self.run_until(forbidden, SB, "--model", "sc")
        self.assertIn("Violated: SB (sc, ", self.fenceline("run", "--resume", code=1).stdout)

    def test_a_violation_wins_over_a_bad_file(self):
        done, _ = self.run_until(forbidden, SB, self.write("bad.litmus", "?"), "--model", "sc")
        self.assertEqual(done.returncode, 1)

    @needs_x86
    def test_the_c11_mapping_is_caught_and_blamed(self):
        done, record = self.run_until(forbidden, SB_SC, "--backend", "x86-c11")
        self.assertEqual((done.returncode, record["blame"]), (1, "mapping"))
        self.assertIn(f"{BOTH_ZERO}  <-- forbidden", done.stdout)
        self.assertIn("mov", done.stdout)
        self.assertIn(record["command"], done.stdout)
        self.assertTrue((self.last_run() / record["reproducer"] / "Makefile").exists())
        again = self.fenceline(*shlex.split(record["command"])[1:], code=None)
        self.assertIn(again.returncode, (0, 1), again.stderr)
        self.assertEqual((self.records()[0]["backend"], self.records()[0]["seed"]),
                         ("x86-c11", record["seed"]))
        self.fenceline("run", SB_SC, "--backend", "x86-tso")

    @needs_x86
    def test_a_fence_removed_behind_our_back_is_blamed_on_the_hardware(self):
        assembler = self.write("bin/as", f"""#!/usr/bin/env python3
import os, subprocess, sys
arguments, text = sys.argv[1:], b""
for path in [a for a in arguments if a.lower().endswith(".s")]:
    arguments.remove(path)
    text += open(path, "rb").read()
if not text and "--version" not in arguments:
    text = sys.stdin.buffer.read()
if b"fenceline_threads:" in text:
    text = text.replace(b"mfence", b"nop")
sys.exit(subprocess.run([{shutil.which("as")!r}, *arguments], input=text).returncode)
""")
        assembler.chmod(0o755)
        self.env["PATH"] = f"{assembler.parent}:{self.env['PATH']}"
        done, record = self.run_until(forbidden, SB_SC)
        self.assertEqual((done.returncode, record["blame"]), (1, "hardware"))
        self.assertEqual(record["coverage"]["beyond"], 1)

    @needs_x86
    def test_optimising_shows_load_buffering_on_x86(self):
        done, record = self.run_until(lambda r: any(row["weak"] for row in r["histogram"]),
                                      shipped("LB"), "--optimise")
        self.assertEqual((done.returncode, record["verdict"]), (0, "conforms"))
        self.assertTrue(record["optimised"])
        _, record = self.run_until(forbidden, shipped("LB"), "--optimise", "--model", "rc11")
        self.assertEqual(record["verdict"], "violation")

    def test_a_known_violation_passes_and_a_new_outcome_does_not(self):
        for outcome, code in ((BOTH_ZERO, 0), ("0:r1=1; 1:r2=7;", 1)):
            self.write("config.yaml", "known_violations:\n  - test: SB\n    model: sc\n"
                                      f"    outcomes: ['{outcome}']\n    reason: store buffers\n")
            done, record = self.run_until(forbidden, SB, "--model", "sc")
            self.assertEqual((done.returncode, record["verdict"]), (code, "violation"))
            self.assertEqual("known: store buffers" in done.stdout, code == 0)
            suite = ElementTree.parse(self.last_run() / "junit.xml").find("testsuite")
            self.assertEqual(suite.get("failures"), str(code))


class Verdicts(RunTest):
    def verdict_of(self, body, *arguments, code=0):
        path = self.write("t.litmus", f"C t\n{{}}\n{body}\n")
        self.fenceline("run", path, "--iterations", "2k", "--no-control", *arguments, code=code)
        (record,) = self.records()
        return record

    def test_a_record_has_the_promised_fields(self):
        self.fenceline("run", SB, "--iterations", "12345", "--seed", "7", "--label", "here")
        (record,) = self.records()
        self.assertEqual((record["test"], record["model"], record["iterations"]),
                         ("SB", "bubbly", 12345))
        self.assertEqual(sum(row["count"] for row in record["histogram"]), 12345)
        self.assertAlmostEqual(record["unseen_rate_bound"] * 12345, 3, places=1)
        self.assertEqual(len(record["histogram"]) + record["unseen_count"], 4)
        run = self.manifest()
        self.assertEqual((run["format"], run["status"], run["seed"], run["machine"]["label"]),
                         (1, "finished", 7, "here"))
        log = (self.last_run() / "histograms.log").read_text()
        self.assertIn(f"Test SB Allowed\nHistogram ({len(record['histogram'])} states)\n", log)

    def test_one_cpu_is_folded_and_blind(self):
        done = self.fenceline("run", SB, "--iterations", "10k", prefix=ONE_CPU)
        self.assertEqual(self.records()[0]["evidence"], "folded")
        self.assertTrue(self.manifest()["blind"])
        self.assertIn("blind", done.stdout)

    def test_a_race_is_undefined_and_does_not_fail(self):
        record = self.verdict_of("P0(int *x) { *x = 1; }\nP1(int *x) { int r = *x; }")
        self.assertEqual(record["verdict"], "undefined")
        self.assertRegex(record["reason"], "line 3.*line 4|line 4.*line 3")

    def test_a_run_with_no_outcome_is_no_pass(self):
        record = self.verdict_of("P0(atomic_int *x) { while (atomic_load(x) == 0) {} }")
        self.assertEqual((record["verdict"], record["iterations"]), ("skipped", 0))
        self.assertEqual(record["discarded"]["loop_bound"], 2000)

    @needs_x86
    def test_a_filter_that_the_hardware_never_passes_is_undecided(self):
        source = shipped("LB").read_text().replace("\nexists", "\nfilter")
        self.fenceline("run", self.write("t.litmus", source), "--iterations", "2k", code=3)
        self.assertEqual(self.records()[0]["verdict"], "undecided")

    def test_a_short_run_goes_on_until_it_has_an_outcome(self):
        source = SB.read_text().split("\nexists")[0] + "\nfilter (0:r1=1 /\\ 1:r2=0)\n"
        for seed in range(1, 6):
            self.fenceline("run", self.write("t.litmus", source), "--iterations", "1",
                           "--seed", seed, "--no-control")
            self.assertGreater(self.records()[0]["iterations"], 0)

    def test_a_run_that_skips_everything_is_incomplete(self):
        record = self.verdict_of("P0(int *x) { *((uint8_t *)x + 1) = 1; }", code=3)
        self.assertEqual((record["verdict"], record["evidence"]), ("skipped", "none"))
        self.assertIn("mixed-size", record["reason"])

    def test_a_bad_file_is_stored_as_an_error(self):
        done = self.fenceline("run", self.write("bad.litmus", "C bad\n{ x = ; }\n"), SB,
                              "--iterations", "1k", code=2)
        self.assertEqual([r["verdict"] for r in self.records()], ["error", "conforms"])
        self.assertIn("bad.litmus:2:", done.stderr)

    def test_a_test_may_come_through_a_pipe(self):
        self.fenceline("run", "/dev/stdin", "--iterations", "1k", stdin=SB.read_text())
        self.assertEqual([(r["test"], r["verdict"]) for r in self.records()], [("SB", "conforms")])

    def test_awkward_names_stay_text(self):
        name = "a<b>&\"c'`id`$HOME"
        source = SB.read_text().replace("C SB", f"C {name}", 1)
        for file in ("one two;.litmus", os.fsdecode(b"caf\xe9.litmus")):
            self.write(f"suite/{file}", source)
        self.fenceline("run", "suite", "--iterations", "1k")
        self.assertEqual([r["id"] for r in self.records()], [name, f"{name}#2"])
        cases = ElementTree.parse(self.last_run() / "junit.xml").iter("testcase")
        self.assertEqual([case.get("name") for case in cases], [name, f"{name}#2"])

    def test_a_budget_covers_every_test(self):
        self.fenceline("run", SB, shipped("MP"), shipped("LB"), "--budget", "10m", "--time", "20ms")
        self.assertEqual([r["verdict"] for r in self.records()], ["conforms"] * 3)

    def test_progress_shows_only_on_a_terminal(self):
        arguments = ("run", SB, shipped("MP"), "--iterations", "1k")
        self.assertEqual(self.fenceline(*arguments).stderr, "")
        ours, theirs = pty.openpty()
        self.env["TERM"] = "xterm"
        self.assertEqual(self.start(*arguments, stdout=subprocess.DEVNULL, stderr=theirs).wait(), 0)
        self.assertRegex(os.read(ours, 65536).decode(), r"\[1/2\] MP, about .* left")
        os.close(ours)
        os.close(theirs)
