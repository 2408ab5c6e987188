"""The architecture models against herd7: its recorded sets, and herd7 itself where it is there."""

import re
import shutil
import subprocess
import unittest

from tests.cli.support import CYCLES, LITMUS, CliTest, read_log, shipped

# herd7 leaves the read and the write of an xchg unordered, so that the read may take a value from
# a write that comes after its own. The second line closes that hole.
X86_TSO = 'include "x86tso-mixed.cat"\nacyclic rmw | rf | co\n'
CATS = {"x86-tso": X86_TSO, "power": 'include "ppc.cat"\n', "arm32": 'include "arm.cat"\n',
        "arm64": 'include "aarch64.cat"\n', "arm64-c11": 'include "aarch64.cat"\n'}


def outcomes(rows, names=None):
    """Rows as sets of (name, low 32 bits): herd7 gives registers no sign."""
    return {frozenset((names[name] if names else name, int(value) % 2**32)
                      for name, value in re.findall(r"(\S+)=(-?\d+);", row)) for row in rows}


def source_names(compiled):
    return dict(pair.split("->") for pair in re.search("^Names=(.*)", compiled, re.M)[1].split())


class ArchitectureTest(CliTest):
    def allowed(self, path, backend, *flags, code=0):
        return self.fenceline("verify", "--allowed", path, "--backend", backend, *flags,
                              code=code).stdout

    def test_the_cycles_give_the_recorded_sets(self):
        for backend in ("x86-tso", "x86-c11", "power", "arm64", "arm64-c11", "arm32"):
            with self.subTest(backend):
                expected = read_log((CYCLES / "expected" / f"{backend}.log").read_text())
                self.assertEqual(len(expected), 300)
                self.assertEqual(read_log(self.allowed(CYCLES, backend)), expected)

    def test_undef_is_reached_only_where_the_architecture_reorders(self):
        test = self.write("t.litmus", """C t
            {}
            P0(atomic_int *x, atomic_int *y) {
              atomic_store_explicit(x, 1, memory_order_relaxed);
              atomic_store_explicit(y, 1, memory_order_relaxed);
            }
            P1(atomic_int *x, atomic_int *y) {
              if (atomic_load_explicit(y, memory_order_relaxed))
                if (!atomic_load_explicit(x, memory_order_relaxed))
                  undef();
            }""")
        self.assertNotIn("Flag *undef*", self.allowed(test, "x86-tso"))
        self.assertIn("Flag *undef*", self.allowed(test, "power"))

    def test_locks_exclude_on_every_architecture(self):
        counter = shipped("lock+counter")
        expected = read_log(self.fenceline("outcomes", counter, "--model", "sc").stdout)
        for backend in CATS:
            self.assertEqual(read_log(self.allowed(counter, backend)), expected, backend)

    @unittest.skipUnless(shutil.which("herd7"), "herd7 is not on PATH")
    def test_the_shipped_suite_agrees_with_herd7(self):
        tests = sorted(LITMUS.rglob("*.litmus"))
        for backend, cat in CATS.items():
            ours = read_log(self.allowed(LITMUS, backend, code=None))
            compiled = {}
            for test in tests:
                done = self.fenceline("compile", test, "--backend", backend, "--emit", "litmus",
                                      code=None)
                if done.returncode == 0:  # herd7's dialects lack some instructions
                    compiled[test.stem] = done.stdout
            files = [self.write(f"{backend}/{name}.litmus", compiled[name]) for name in compiled]
            # A retry adds no outcome, and would cost herd7 minutes.
            theirs = read_log(subprocess.run(
                ["herd7", "-unroll", "0", "-model", self.write("model.cat", f"model\n{cat}"), *files],
                capture_output=True, text=True, check=True).stdout)
            self.assertGreater(len(compiled), 0.7 * len(tests))
            for name, text in compiled.items():
                with self.subTest(backend=backend, test=name):
                    self.assertEqual(outcomes(ours[name]),
                                     outcomes(theirs[name], source_names(text)))
