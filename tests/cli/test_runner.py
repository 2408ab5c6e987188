"""The runtime on real hardware: through `run`, and as a binary that runs by itself."""

import os
import re
import signal
import subprocess
import time
from pathlib import Path

from tests.cli.support import CYCLES, CliTest, needs_two_cpus, needs_x86, read_log, shipped

CPUS = sorted(os.sched_getaffinity(0))
PATIENCE = 120  # seconds: only a failing test waits this long

# It has one outcome, unless a copy is stale, overlaps another or is read too early.
ARITHMETIC = """C arithmetic
{ int x = 5; int64_t wide = -4294967296; int a[3] = {1, 2, 3}; int zero = 0; }
P0(atomic_int *x, _Atomic int64_t *wide, int *a, atomic_int *zero) {
  atomic_fetch_add_explicit(x, 2, memory_order_relaxed);
  int64_t r0 = atomic_fetch_sub_explicit(wide, 1, memory_order_relaxed);
  a[0] = a[0] - 8;
  atomic_fetch_add_explicit(zero, 1, memory_order_relaxed);
}
P1(atomic_int *x, int *a, atomic_int *zero) {
  atomic_fetch_add_explicit(x, 30, memory_order_relaxed);
  int r0 = -a[2];
  a[2] = 9;
  atomic_fetch_add_explicit(zero, 1, memory_order_relaxed);
}
P2(atomic_int *x) {
  atomic_fetch_add_explicit(x, 100, memory_order_relaxed);
}
locations [0:r0; 1:r0; x; wide; a[0]; a[2]; zero]
"""
ARITHMETIC_OUTCOME = "0:r0=-4294967296; 1:r0=-3; a[0]=-7; a[2]=9; wide=-4294967297; x=137; zero=2;"

SETTINGS = (
    "copies=64,group=1", "copies=8192,group=2048", "layout=aliased,stride=512,order=shuffled",
    "layout=together,order=leaping", "reset=writer,cache=touched", "reset=slices,cache=flushed",
    "reset=any,cache=mixed,pattern=7", "release=fenced,skew=64,lag=64",
    "release=timebase,group=4,period=4096", "stress=snoop", "stress=stream")

DEADLOCK = """C deadlock
{ }
P0(mtx_t *m, int *x) { mtx_lock(m); *x = 1; }
P1(mtx_t *m, int *x) { mtx_lock(m); *x = 2; }
exists (x=1)
"""

FILTERED = """C filtered
{ }
P0(atomic_int *x, atomic_int *y) {
  atomic_store_explicit(x, 1, memory_order_relaxed);
  int r0 = atomic_load_explicit(y, memory_order_relaxed);
}
P1(atomic_int *x, atomic_int *y) {
  atomic_store_explicit(y, 1, memory_order_relaxed);
  int r0 = atomic_load_explicit(x, memory_order_relaxed);
}
filter (1:r0=1)
exists (0:r0=0)
"""

WAITING = """C waiting
{ }
P0(atomic_int *x) { atomic_store_explicit(x, 1, memory_order_relaxed); }
P1(atomic_int *x) {
  int r0 = 0;
  while (r0 == 0) r0 = atomic_load_explicit(x, memory_order_relaxed);
}
exists (1:r0=1)
"""


def on_cpus(count):
    return ("taskset", "-c", ",".join(map(str, CPUS[-count:])))


def histogram(output):
    return {state: int(count) for count, state in re.findall(r"^(\d+) *[*:]>(.*)", output, re.M)}


def states(record):
    return {row["state"] for row in record["histogram"]}


def wait_until(happened):
    deadline = time.monotonic() + PATIENCE
    while not happened():
        if time.monotonic() > deadline:
            raise AssertionError("waited in vain")
        time.sleep(0.01)


def thread_count(pid):
    """0 once the process has ended."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return 0
    return 0 if "zombie" in status else int(re.search(r"Threads:\s*(\d+)", status)[1])


class RunTest(CliTest):
    def run_one(self, source, iterations, cpus, code=0):
        self.fenceline("run", self.write("test.litmus", source), "--iterations", iterations,
                       prefix=on_cpus(cpus), code=code)
        (record,) = self.records()
        return record

    def check_cycles(self, cpus, iterations):
        allowed = read_log((CYCLES / "expected" / "x86-tso.log").read_text())
        self.fenceline("run", CYCLES, "--iterations", iterations, prefix=on_cpus(cpus))
        records = self.records()
        self.assertEqual(len(records), len(allowed))
        for record in records:
            self.assertEqual(record["iterations"], iterations, record["test"])
            self.assertLessEqual(states(record), allowed[record["test"]], record["test"])
        return {record["evidence"] for record in records}

    @needs_x86
    @needs_two_cpus
    def test_cycles_on_two_cpus_show_only_what_x86_allows(self):
        self.assertEqual(self.check_cycles(2, 50_001), {"native", "folded"})

    @needs_x86
    def test_cycles_on_one_cpu_show_only_what_x86_allows(self):
        self.assertEqual(self.check_cycles(1, 20_001), {"folded"})

    @needs_x86
    @needs_two_cpus
    def test_folding_never_forwards_a_store_between_threads(self):
        self.fenceline("run", shipped("IRIW+acq-rlx"), "--model", "sc", "--iterations", "20M",
                       prefix=on_cpus(2))
        (record,) = self.records()
        self.assertEqual((record["verdict"], record["evidence"]), ("conforms", "folded"))

    def test_folding_varies_the_order_of_threads(self):
        record = self.run_one(shipped("SB").read_text(), "1M", cpus=1)
        self.assertEqual(states(record), {"0:r1=0; 1:r2=1;", "0:r1=1; 1:r2=0;"})

    def test_a_filter_discards_iterations(self):
        record = self.run_one(FILTERED, 1_000_003, cpus=1)
        self.assertEqual(states(record), {"0:r0=0;"})
        self.assertGreater(record["discarded"]["filter"], 0)
        self.assertEqual(record["iterations"] + record["discarded"]["filter"], 1_000_003)

    def test_passing_a_loop_bound_is_no_outcome(self):
        record = self.run_one(WAITING, "1M", cpus=1)
        self.assertEqual(states(record), {"1:r0=1;"})
        self.assertEqual(record["iterations"] + record["discarded"]["loop_bound"], 1_000_000)

    def test_a_deadlock_is_given_up(self):
        for cpus in (1, 2):
            record = self.run_one(DEADLOCK, "100k", cpus, code=None)
            self.assertEqual((record["iterations"], record["discarded"]["lock"]), (0, 100_000))


class BinaryTest(CliTest):
    def build(self, test):
        self.binary = self.folder / "test.exe"
        self.fenceline("compile", test, "--emit", "exe", "-o", self.binary)

    def execute(self, *arguments, code=0):
        done = subprocess.run([self.binary, *map(str, arguments)], capture_output=True, text=True,
                              timeout=PATIENCE)
        self.assertEqual(done.returncode, code, done.stdout + done.stderr)
        return done

    def test_with_no_arguments_it_runs_a_million_iterations(self):
        self.build(shipped("SB"))
        output = self.execute().stdout
        self.assertEqual(sum(histogram(output).values()), 1_000_000)
        self.assertRegex(output, r"^Test SB Allowed\nHistogram \(\d states\)\n")
        self.assertRegex(output, r"Condition exists \(0:r1=0 /\\ 1:r2=0\) is")
        self.assertRegex(output, r"\nObservation SB (Sometimes|Never) \d+ \d+\n")
        self.assertIn("--iterations", self.execute("--help").stdout)

    def test_it_stops_at_the_first_limit(self):
        self.build(shipped("SB"))
        for count in (1, 33, 8193):
            output = self.execute("--iterations", count, "--time", "1h").stdout
            self.assertEqual(sum(histogram(output).values()), count)
        self.assertTrue(histogram(self.execute("--iterations", "9000G", "--time", "1ms").stdout))

    def test_every_setting_runs_each_copy_once_on_fresh_memory(self):
        self.build(self.write("test.litmus", ARITHMETIC))
        runs = [("--fixed", "--setting", setting) for setting in SETTINGS]
        for arguments in (*runs, ("--cpus", CPUS[0]), ("--instances", 1), ()):
            with self.subTest(arguments):
                output = self.execute("--iterations", 20_011, *arguments).stdout
                self.assertEqual(histogram(output), {ARITHMETIC_OUTCOME: 20_011})

    @needs_two_cpus
    def test_instances_share_the_iterations_or_leave_a_cpu_to_stress(self):
        self.build(self.write("test.litmus", "C lone\n{ x = 1; }\nP0(int *x) { *x = *x + 1; }\n"))
        cpus = f"{CPUS[0]},{CPUS[1]}"
        for instances, setting in ((2, ""), (1, "stress=snoop"), (1, "stress=stream")):
            output = self.execute("--cpus", cpus, "--instances", instances, "--iterations",
                                  1_000_001, "--fixed", "--setting", setting).stdout
            self.assertEqual(histogram(output), {"x=2;": 1_000_001})
            self.assertIn(f"; {instances} instance", output)

    def test_mistakes_are_named(self):
        self.build(shipped("SB"))
        for flag, value, cause in (
                ("--iterations", "0", "positive"), ("--iterations", "-5", "positive"),
                ("--iterations", "99999999999G", "too large"), ("--time", "soon", "10s"),
                ("--seed", "1x", "'1x'"), ("--setting", "colour=red", "colour=red"),
                ("--setting", "cache=warm", "touched"), ("--cpus", "1,1", "twice"),
                ("--cpus", "", "--cpus"), ("--colour", "red", "--help")):
            with self.subTest(flag=flag, value=value):
                self.assertIn(cause, self.execute(flag, value, code=2).stderr)

    def test_a_failed_pin_is_an_error(self):
        self.build(shipped("SB"))
        done = self.execute("--cpus", f"{CPUS[0]},16000", code=3)
        self.assertIn("cannot pin a thread to CPU 16000", done.stderr)
        self.assertEqual(done.stdout, "")

    def test_a_signal_ends_it_with_the_histogram_so_far(self):
        self.build(shipped("SB"))
        with subprocess.Popen([self.binary, "--time", "5m"], stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE, text=True) as process:
            wait_until(lambda: thread_count(process.pid) > 1)
            process.send_signal(signal.SIGTERM)
            output, complaint = process.communicate()
        self.assertEqual(process.returncode, 3)
        self.assertIn("Histogram", output)
        self.assertIn("stopped early", complaint)

    def test_it_does_not_outlive_its_parent(self):
        self.build(shipped("SB"))
        script = '"$0" --time 5m >/dev/null 2>&1 & echo $!; wait'
        with subprocess.Popen(["sh", "-c", script, self.binary], stdout=subprocess.PIPE,
                              preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
                              ) as parent:
            pid = int(parent.stdout.readline())
            wait_until(lambda: thread_count(pid) > 1)
            parent.kill()
        wait_until(lambda: thread_count(pid) == 0)
