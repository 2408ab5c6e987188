"""Self-tuning, beside the best of a sweep of litmus7's flags; folding; a busy CPU; coverage."""

import itertools
import statistics
import subprocess
import sys

from tests.bench.hardware import (CPU_LIST, CPUS, Sample, as_outcome, build_litmus7, can_measure,
                                  compile_for_litmus7, condition, report_coverage, run_fenceline,
                                  run_litmus7)
from tests.cli.support import CYCLES, LITMUS, ROOT, shipped

SECONDS = 1  # of each run that counts
RUNS = 3
FINALISTS = 3
SWEEP_ITERATIONS = 200_000

BARRIERS = ("user", "userfence", "timebase", "none")
MEMORIES = ("direct", "indirect")
STRIDES = (1, 17, 133)
SIZES = (1000, 100_000)
DELAYS = (128, 512, 2048)


def weak_tests():
    """Each one's condition names its only weak outcome on x86."""
    others = (ROOT / "tests" / "fixtures" / "weak-on-x86").glob("*.litmus")
    return [shipped("SB"), shipped("R"), *sorted(others)]


def weak_rate(sample, path):
    return sample.counts.get(tuple(value for _, value in condition(path)), 0) / sample.seconds


class Litmus7Setting:
    def __init__(self, folder, built_with, size, flags):
        self.folder, self.size, self.flags = folder, size, flags
        self.name = " ".join(map(str, (*built_with, "-s", size, *flags)))

    def run(self, compiled, iterations):
        return run_litmus7(self.folder, compiled, "-s", self.size, "-r",
                           max(round(iterations / self.size), 1), *self.flags)


def litmus7_settings(bench, compiled):
    settings = []
    for barrier, memory in itertools.product(BARRIERS, MEMORIES):
        flags = ("-barrier", barrier, "-mem", memory)
        folder = build_litmus7(bench, compiled, *flags, "-stride", "1", "-procs", CPU_LIST)
        delays = [("-ta", delay) for delay in DELAYS] if barrier == "timebase" else [()]
        settings += [Litmus7Setting(folder, flags, size, ("-st", stride, *delay))
                     for size, stride, delay in itertools.product(SIZES, STRIDES, delays)]
    return settings


def sweep_litmus7(settings, compiled):
    """Its best median rate, the setting of that, and every outcome that any setting showed."""
    probes = {setting: setting.run(compiled, SWEEP_ITERATIONS) for setting in settings}
    finalists = sorted(settings, key=lambda s: weak_rate(probes[s], compiled))[-FINALISTS:]
    samples, rates = list(probes.values()), {}
    for setting in finalists:
        iterations = SWEEP_ITERATIONS * SECONDS / probes[setting].seconds
        finals = [setting.run(compiled, iterations) for _ in range(RUNS)]
        rates[setting] = statistics.median(weak_rate(sample, compiled) for sample in finals)
        samples += finals
    best = max(rates, key=rates.get)
    return rates[best], best.name, set().union(*(sample.counts for sample in samples))


def sample_fenceline(bench, test):
    (record,) = run_fenceline(bench, test, "--time", f"{SECONDS}s").records
    return Sample({as_outcome(row["state"], test): row["count"] for row in record["histogram"]},
                  record["seconds"])


def measure_weak_outcomes(bench):
    tests = weak_tests()
    compiled = [compile_for_litmus7(bench, test) for test in tests]
    settings = litmus7_settings(bench, compiled) if bench.peer("litmus7") else []
    ratios = []
    for test, peer_test in zip(tests, compiled):
        samples = [sample_fenceline(bench, test) for _ in range(RUNS)]
        rate = statistics.median(weak_rate(sample, test) for sample in samples)
        bench.figure(f"{test.stem}: weak outcomes a second", rate / 1e6, "M")
        if not settings:
            continue
        peer_rate, flags, peer_outcomes = sweep_litmus7(settings, peer_test)
        bench.figure(f"{test.stem}: litmus7's best of {len(settings)} settings", peer_rate / 1e6,
                     f"M ({flags})")
        ratios.append(rate / max(peer_rate, 1))
        bench.figure(f"{test.stem}: times litmus7's best", ratios[-1],
                     at_least=10 if test.stem == "SB" else 1)
        missed = statistics.median(len(peer_outcomes - set(sample.counts)) for sample in samples)
        bench.figure(f"{test.stem}: of the sweep's {len(peer_outcomes)} outcomes, missed in "
                     f"{SECONDS} s", missed, at_most=0)
    if ratios:
        bench.figure("times litmus7's best, geometric mean", statistics.geometric_mean(ratios),
                     at_least=10)


def measure_folding(bench):
    """x86 forbids IRIW's weak outcome, so under sc any violation is a false alarm."""
    (record,) = run_fenceline(bench, shipped("IRIW+acq-rlx"), "--model", "sc", "--iterations",
                              "1000M", codes=(0, 1)).records
    bench.figure("IRIW on two CPUs: iterations a second",
                 record["iterations"] / record["seconds"] / 1e6, "M", at_least=5)
    bench.figure("IRIW on two CPUs: false alarms in a billion",
                 sum(row["count"] for row in record["histogram"] if not row["permitted"]),
                 at_most=0)


def measure_suites(bench):
    report_coverage(bench, "cycles", run_fenceline(bench, CYCLES).records)
    # So that both timed runs find the same cache. One iteration may leave a test undecided.
    run_fenceline(bench, LITMUS, "--iterations", 1, codes=(0, 3))
    quiet = run_fenceline(bench, LITMUS)
    report_coverage(bench, "shipped suite", quiet.records)
    with subprocess.Popen(["taskset", "-c", str(CPUS[1]), sys.executable, "-c",
                           "while True: pass"]) as busy_loop:
        try:
            busy = run_fenceline(bench, LITMUS)
        finally:
            busy_loop.kill()
    bench.figure("shipped suite: time", quiet.seconds, "s")
    bench.figure("shipped suite: times as long with a busy loop on one CPU",
                 busy.seconds / quiet.seconds, at_most=5)


def main(bench):
    if can_measure():
        measure_weak_outcomes(bench)
        measure_folding(bench)
        measure_suites(bench)
