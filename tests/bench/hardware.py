"""What the hardware benchmarks share: runs of fenceline and of litmus7 on the same two CPUs."""

import os
import platform
import re
import subprocess
import tempfile
import time
from collections import namedtuple
from pathlib import Path

from tests.cli.support import FENCELINE, read_records

CPUS = sorted(os.sched_getaffinity(0))[:2]
CPU_LIST = ",".join(map(str, CPUS))
ON_TWO_CPUS = ("taskset", "-c", CPU_LIST)

Run = namedtuple("Run", "records seconds megabytes")
# `counts` is by outcome: a tuple of values, in the order of the test's condition.
Sample = namedtuple("Sample", "counts seconds")


def can_measure():
    """Whether this is a machine that the targets are for; says so when it is not."""
    suitable = platform.machine() == "x86_64" and len(CPUS) == 2
    if not suitable:
        print("  skipped: these need two x86-64 CPUs")
    return suitable


def run_fenceline(bench, *arguments, codes=(0,)):
    results = Path(tempfile.mkdtemp(dir=bench.folder))
    timed = bench.time(*ON_TWO_CPUS, FENCELINE, "run", *arguments, "--results", results,
                       codes=codes)
    (manifest,) = results.glob("*/run.json")
    return Run(read_records(manifest.parent), timed.seconds, timed.megabytes)


def report_coverage(bench, suite, records):
    for evidence in ("native", "folded"):
        known = [record["coverage"] for record in records
                 if record["evidence"] == evidence and "coverage" in record]
        if known:
            share = sum(c["seen"] for c in known) / sum(c["allowed"] for c in known)
            bench.figure(f"{suite}, {len(known)} {evidence} tests: allowed outcomes seen",
                         100 * share, "%")


def assignments(text):
    return re.findall(r"([\w:]+)\]?=(-?\d+)", text)


def condition(path):
    """The names and values in a litmus file's condition. Compiling keeps their order."""
    return assignments(path.read_text().rsplit("exists", 1)[1])


def as_outcome(state, path):
    values = dict(assignments(state))
    return tuple(values[name] for name, _ in condition(path))


def compile_for_litmus7(bench, test):
    """The very instructions that fenceline runs, as an X86_64 litmus file."""
    compiled = bench.folder / test.name
    bench.time(FENCELINE, "compile", test, "--emit", "litmus", "-o", compiled)
    return compiled


def build_litmus7(bench, compiled, *flags):
    """Builds the tests, and returns the folder of their binaries."""
    folder = Path(tempfile.mkdtemp(dir=bench.folder))
    bench.time("litmus7", *flags, "-o", folder, *compiled)
    bench.time("make", "-s", "-j2", cwd=folder)
    return folder


def run_litmus7(folder, compiled, *flags):
    started = time.perf_counter()
    done = subprocess.run([*ON_TWO_CPUS, folder / f"{compiled.stem}.exe", *map(str, flags)],
                          capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - started
    rows = re.findall(r"^(\d+) *[*:]>(.*)", done.stdout, re.MULTILINE)
    return Sample({as_outcome(state, compiled): int(count) for count, state in rows}, seconds)
