"""The report over 30 and 300 nights of 3 machines with 1,000 tests."""

import random
import statistics
import time

from tests.cli.stored_runs import DAY, outcome, record, write_run
from tests.cli.support import FENCELINE, shipped
from tests.lab.browser import CHROMIUM, Browser

MACHINES, TESTS = 3, 1000


def made_up_record(number, generator):
    """With 3 to 8 outcomes, and the fields that a real record has."""
    histogram = [{**outcome(f"0:r1={i & 1}; 1:r2={i >> 1 & 1}; x={i >> 2};",
                            generator.randrange(1, 10**6), weak=i == 0),
                  "setting": "copies=64,group=64,stride=1,barrier=spin", "seed": 123456789,
                  "placements": {"package": 1000}} for i in range(3 + number % 6)]
    return record(f"test-{number}", histogram=histogram, path=f"litmus/test-{number}.litmus",
                  finished="2026-01-01T02:00:00Z", seed=number, instances=1, exact=True,
                  unseen=[{"state": "0:r1=1; 1:r2=1; x=2;", "allowed": False}], unseen_count=1,
                  unseen_rate_bound=3e-6, coverage={"seen": 3, "allowed": 4})


def write_nights(results, nights):
    """A machine's nights share their large files through hard links, to spare the disk."""
    generator = random.Random(1)
    for machine in range(MACHINES):
        records = [made_up_record(number, generator) for number in range(TESTS)]
        for night in range(nights):
            run = write_run(results, [] if night else records, f"machine-{machine}",
                            1767232800 + night * DAY, shipped("SB").read_text(), planned=TESTS)
            if night == 0:
                first = run
                continue
            for name in ("results.jsonl", "sources.jsonl"):
                (run / name).unlink()
                (run / name).hardlink_to(first / name)


def seconds_to_open(page):
    with Browser() as browser:
        started = time.perf_counter()
        browser.open(page)
        seconds = time.perf_counter() - started
        if browser.problems or len(browser.texts("#matrix td a")) != MACHINES * TESTS:
            raise RuntimeError(f"the page is broken: {browser.problems}")
        return seconds


def main(bench):
    month, year = bench.folder / "30", bench.folder / "300"
    write_nights(month, 30)
    write_nights(year, 300)
    command = FENCELINE, "report", "--results"
    # Ten short builds around one long one, so that a drift in the machine's speed touches both.
    short = [bench.time(*command, month) for _ in range(5)]
    longer = bench.time(*command, year)
    short += [bench.time(*command, month) for _ in range(5)]
    seconds = statistics.mean(timed.seconds for timed in short)
    bench.figure("30 nights: build", seconds, "s", at_most=10)
    bench.figure("30 nights: memory", short[0].megabytes, "MB", at_most=500)
    bench.figure("30 nights: page", (month / "report.html").stat().st_size / 2**20, "MB")
    bench.figure("300 nights: build, against 30", longer.seconds / seconds, "times", at_most=10)
    bench.figure("300 nights: memory", longer.megabytes, "MB")
    if not CHROMIUM:
        print("  chromium is not on PATH, so the page is not opened")
        return
    opening = seconds_to_open(month / "report.html")
    bench.figure("30 nights: open in Chromium", opening, "s", at_most=3)
    bench.figure("300 nights: open, against 30", seconds_to_open(year / "report.html") / opening,
                 "times", at_most=10)
