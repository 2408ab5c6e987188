"""A generated suite: verified under the sound mappings, and run a million times a test.

The whole run takes over ten minutes. With BENCH_EVERY=N in the environment, only every Nth test
runs on the hardware.
"""

import os

from tests.bench.hardware import can_measure, report_coverage, run_fenceline
from tests.cli.support import FENCELINE

SOUND_MAPPINGS = ("x86-tso", "power", "arm64", "arm32")


def generate(bench):
    folder = bench.folder / "generated"
    bench.time(FENCELINE, "generate", "-o", folder)
    tests = sorted(folder.glob("*.litmus"))
    bodies = {test.read_text().split("{", 1)[1] for test in tests}
    bench.figure("distinct tests in the standard suite", len(bodies), at_least=5001)
    return folder, tests


def verify(bench, folder, count):
    for mapping in SOUND_MAPPINGS:
        timed = bench.time(FENCELINE, "verify", folder, "--backend", mapping, codes=(0, 1, 3))
        sound = sum(line.split()[1:2] == ["sound"] for line in timed.output.splitlines())
        bench.figure(f"verify {mapping}, in {timed.seconds:.1f} s: tests not shown sound",
                     count - sound, at_most=0)


def run_list(bench, tests):
    listing = bench.folder / "tests.list"
    listing.write_text("".join(f"{test}\n" for test in tests))
    return run_fenceline(bench, f"@{listing}", "--iterations", "1M", codes=(0, 1, 3))


def run(bench, tests):
    whole = run_list(bench, tests)
    conforming = sum(record["verdict"] == "conforms" for record in whole.records)
    bench.figure(f"{len(tests)} tests: that do not conform", len(tests) - conforming, at_most=0)
    bench.figure("tests a second, at a million iterations each", len(tests) / whole.seconds,
                 at_least=5)
    report_coverage(bench, "generated", whole.records)
    bench.figure("peak memory", whole.megabytes, "MB")
    bench.figure("peak memory, times that of a tenth of the tests",
                 whole.megabytes / run_list(bench, tests[::10]).megabytes, at_most=1.5)


def main(bench):
    folder, tests = generate(bench)
    verify(bench, folder, len(tests))
    if can_measure():
        run(bench, tests[::int(os.environ.get("BENCH_EVERY", 1))])
