"""The architecture models against herd7: its recorded sets, and herd7 itself where it is there."""

import random
import re
import shutil
import subprocess
import unittest

from tests.cli.support import CYCLES, LITMUS, CliTest, read_log, shipped

# herd7 leaves the read and the write of an xchg unordered, so that the read may take a value from
# a write that comes after its own. The second line closes that hole.
X86_TSO = 'model\ninclude "x86tso-mixed.cat"\nacyclic rmw | rf | co\n'
CATS = {"x86-tso": "./x86.cat", "power": "ppc.cat", "arm32": "arm.cat", "arm64": "aarch64.cat",
        "arm64-c11": "aarch64.cat"}

MIXED_SIZE = ("x86-tso", "arm64", "arm64-c11")


def outcomes(rows, names=None, bits=32):
    """Rows as sets of (name, low bits): herd7 gives registers no sign."""
    return {frozenset((names[name] if names else name, int(value) % 2**bits)
                      for name, value in re.findall(r"(\S+)=(-?\d+);", row)) for row in rows}


def source_names(compiled):
    return dict(pair.split("->") for pair in re.search("^Names=(.*)", compiled, re.M)[1].split())


def mixed_size_test(seed):
    """Two threads on the 64-bit x, its halves and y."""
    pick = random.Random(seed).choice
    places = ["x", "x", "y", "(atomic_uint *)x", "(atomic_uint *)x + 1"]
    threads, observed = [], []
    for thread in range(2):
        lines = []
        for i in range(3):
            place, value = pick(places), 1 + 3 * thread + i
            kind = "long" if place == "x" else "unsigned"
            if pick([True, False]):
                observed.append(f"{thread}:r{i}")
                lines.append(f"{kind} r{i} = atomic_load_explicit({place}, memory_order_"
                             f"{pick(['relaxed', 'relaxed', 'acquire'])});")
            else:
                lines.append(f"atomic_store_explicit({place}, {value}, memory_order_"
                             f"{pick(['relaxed', 'relaxed', 'release'])});")
        threads.append(f"P{thread}(atomic_long *x, atomic_uint *y) {{ {' '.join(lines)} }}")
    return "\n".join([f"C m{seed}", "{}", *threads, f"locations [{'; '.join(['x', *observed])}]"])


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

    def test_a_mixed_size_lower_bound_keeps_the_order_of_merged_bytes(self):
        test = self.write("t.litmus", """C t
            { int a[2]; }
            P0(atomic_int *x, atomic_int *a) {
              atomic_store_explicit(&a[1], 1, memory_order_relaxed);
              atomic_store_explicit((_Atomic uint8_t *)x, 1, memory_order_release);
            }
            P1(atomic_int *x, atomic_int *a) {
              atomic_store_explicit((_Atomic uint8_t *)x + 1, 1, memory_order_relaxed);
              int r = atomic_load_explicit(x, memory_order_relaxed);
              int s = atomic_load_explicit(&a[r & 1], memory_order_relaxed);
            }
            exists (1:r=257 /\\ 1:s=0)""")
        for backend in CATS:
            log = self.allowed(test, backend, code=0 if backend in MIXED_SIZE else 3)
            self.assertEqual(read_log(log), {"t": {"1:r=256; 1:s=0;", "1:r=257; 1:s=1;"}}, backend)

    def test_a_wide_load_may_take_its_own_byte_early(self):
        threads = "".join(f"""P{i}(atomic_short *x) {{
              atomic_store_explicit((atomic_char *)x + {i}, 1, memory_order_relaxed);
              int r = atomic_load_explicit(x, memory_order_relaxed);
            }}""" for i in range(2))
        test = self.write("t.litmus", f"C t\n{{}}\n{threads}")
        expected = {f"0:r={a}; 1:r={b}; x=257;" for a in (1, 257) for b in (256, 257)}
        for backend in MIXED_SIZE:
            self.assertEqual(read_log(self.allowed(test, backend)), {"t": expected}, backend)

    def test_pieces_make_the_values_of_whole_cells(self):
        test = self.write("t.litmus", """C t
            { int a[2] = {-2, 0x01020304}; int64_t x = -1; }
            P0(atomic_int *a, atomic_long *x, atomic_int *i) {
              int r = atomic_fetch_add((atomic_char *)(a + (atomic_load(i) & 1)) + 3, 127);
              short e = -1;
              atomic_compare_exchange_strong((atomic_short *)x + 1, &e, -300);
            }
            P1(atomic_int *a, atomic_long *x, atomic_int *i) {
              atomic_store(i, 1);
              long r = atomic_fetch_add(x, 1);
            }
            filter (x != 0)
            locations [0:r; 0:e; 1:r; a; x]""")
        expected = {f"0:e=-1; 0:r={r}; 1:r=-19595265; a[0]={a}; a[1]={b}; x=-19595264;"
                    for r, a, b in [(-1, 0x7efffffe, 0x01020304), (1, -2, 0x80020304 - 2**32)]}
        for backend in CATS:
            log = self.allowed(test, backend, code=None)
            self.assertEqual(read_log(log), {"t": expected}, backend)

    def test_cells_stay_whole_when_their_pieces_are_too_many(self):
        test = self.write("t.litmus", "C t\n{ int a[200]; }\nP0(int *a, int *i) {"
                                      " *((char *)(a + (*i & 1)) + 1) = 1; }\nlocations [a[0]]")
        self.assertEqual(read_log(self.allowed(test, "x86-tso", code=3)), {"t": {"a[0]=256;"}})

    def test_locks_exclude_on_every_architecture(self):
        counter = shipped("lock+counter")
        expected = read_log(self.fenceline("outcomes", counter, "--model", "sc").stdout)
        for backend in CATS:
            self.assertEqual(read_log(self.allowed(counter, backend)), expected, backend)

    def compile_suite(self, backend):
        """{name: litmus text}, for the tests that herd7's dialect has the instructions for."""
        runs = {test.stem: self.fenceline("compile", test, "--backend", backend, "--emit", "litmus",
                                          code=None) for test in LITMUS.rglob("*.litmus")}
        return {name: done.stdout for name, done in runs.items() if done.returncode == 0}

    def herd7(self, cat, compiled):
        """Leaves out retries, and the few tests that herd7 takes long over even so (CPU time)."""
        self.write("x86.cat", X86_TSO)
        files = [self.write(f"compiled/{name}.litmus", text) for name, text in compiled.items()]
        # x86's multiplication is a loop too, and that one has to be followed.
        multiplies = [file for file in files if "shl $1,%esi" in file.read_text()]
        return read_log("".join(subprocess.run(
            ["herd7", "-unroll", unroll, "-timeout", "0.5", "-model", cat, *group], cwd=self.folder,
            capture_output=True, text=True, check=True).stdout
            for unroll, group in [("0", set(files) - set(multiplies)), ("3", multiplies)] if group))

    @unittest.skipUnless(shutil.which("herd7"), "herd7 is not on PATH")
    def test_the_shipped_suite_agrees_with_herd7(self):
        for backend, cat in CATS.items():
            blocks = self.allowed(LITMUS, backend, code=None).split("\n\n")
            ours = read_log("\n".join(block for block in blocks if "lower-bound" not in block))
            compiled = self.compile_suite(backend)
            theirs = self.herd7(cat, {name: compiled[name] for name in compiled if name in ours})
            self.assertGreater(len(theirs), 0.7 * len(ours), backend)
            for name, rows in theirs.items():
                with self.subTest(backend=backend, test=name):
                    self.assertEqual(outcomes(ours[name]),
                                     outcomes(rows, source_names(compiled[name])))

    @unittest.skipUnless(shutil.which("herd7"), "herd7 is not on PATH")
    def test_random_mixed_sizes_agree_with_herd7(self):
        for backend in MIXED_SIZE:
            tests = [self.write(f"mixed/m{seed}.litmus", mixed_size_test(seed))
                     for seed in range(12)]
            compiled = {test.stem: self.fenceline("compile", test, "--backend", backend, "--emit",
                                                  "litmus").stdout for test in tests}
            ours = read_log(self.allowed("mixed", backend))
            theirs = self.herd7(CATS[backend], compiled)
            self.assertGreater(len(theirs), 0.5 * len(ours), backend)
            for name, rows in theirs.items():
                with self.subTest(backend=backend, test=name):
                    self.assertEqual(outcomes(ours[name], bits=64),
                                     outcomes(rows, source_names(compiled[name]), bits=64))
