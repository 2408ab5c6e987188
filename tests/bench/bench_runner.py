"""The runner on SB, beside litmus7 at its defaults."""

import statistics
import time

from tests.bench.hardware import (build_litmus7, can_measure, compile_for_litmus7, run_fenceline,
                                  run_litmus7)
from tests.cli.support import shipped

RUNS = 5
PAST_32_BITS = 5_000_000_000


def iteration_rate(bench, iterations):
    records = (run_fenceline(bench, shipped("SB"), "--iterations", iterations).records[0]
               for _ in range(RUNS))
    return statistics.median(record["iterations"] / record["seconds"] for record in records)


def litmus7_defaults(bench):
    """Its seconds from the file to the verdict, and its iterations a second."""
    compiled = compile_for_litmus7(bench, shipped("SB"))
    totals, rates = [], []
    for _ in range(RUNS):
        started = time.perf_counter()
        sample = run_litmus7(build_litmus7(bench, [compiled]), compiled)
        totals.append(time.perf_counter() - started)
        rates.append(sum(sample.counts.values()) / sample.seconds)
    return statistics.median(totals), statistics.median(rates)


def measure_speed(bench):
    first = run_fenceline(bench, shipped("SB")).seconds
    bench.figure("SB, file to verdict with an empty cache", first, "s")
    seconds = statistics.median(run_fenceline(bench, shipped("SB")).seconds for _ in range(RUNS))
    bench.figure("SB, file to verdict at a million iterations", seconds, "s")
    rates = {size: iteration_rate(bench, size) for size in ("1M", "100M")}
    for size, rate in rates.items():
        bench.figure(f"SB, iterations a second in a run of {size}", rate / 1e6, "M")
    if not bench.peer("litmus7"):
        return
    peer_seconds, peer_rate = litmus7_defaults(bench)
    bench.figure("litmus7, file to verdict", peer_seconds, "s")
    bench.figure("litmus7, iterations a second", peer_rate / 1e6, "M")
    bench.figure("file to verdict, as a share of litmus7's time", seconds / peer_seconds,
                 at_most=0.1)
    for size, rate in rates.items():
        bench.figure(f"iterations a second in a run of {size}, times litmus7's", rate / peer_rate,
                     at_least=5)


def measure_long_run(bench):
    run = run_fenceline(bench, shipped("SB"), "--iterations", PAST_32_BITS)
    counted = sum(row["count"] for row in run.records[0]["histogram"])
    bench.figure("SB, five billion iterations: time", run.seconds, "s")
    bench.figure("SB, five billion iterations: peak memory", run.megabytes, "MB", at_most=100)
    bench.figure("SB, five billion iterations: miscounted", abs(counted - PAST_32_BITS), at_most=0)


def main(bench):
    if can_measure():
        measure_speed(bench)
        measure_long_run(bench)
