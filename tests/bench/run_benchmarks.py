"""Runs each tests/bench/bench_*.py, whose main() takes a Bench, and fails if a target is missed."""

import argparse
import importlib
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import namedtuple
from pathlib import Path

Timed = namedtuple("Timed", "seconds megabytes code output")


class Bench:
    """A scratch folder, a stopwatch and the table of figures."""

    def __init__(self, folder):
        self.folder = folder
        self.missed = []
        self.env = dict(os.environ, XDG_CACHE_HOME=str(folder / "cache"))
        (folder / "config.yaml").touch()

    def peer(self, name):
        """Whether herd7 or litmus7 is on PATH; says so when it is not."""
        if not shutil.which(name):
            print(f"  {name} is not on PATH, so nothing is measured beside it")
        return shutil.which(name) is not None

    def time(self, *command, cwd=None, codes=(0,)):
        """Wall time, and the peak memory of the largest process."""
        peak = self.folder / "peak"
        started = time.perf_counter()
        done = subprocess.run(["time", "-f", "%M", "-o", peak, *map(str, command)],
                              cwd=cwd or self.folder, env=self.env, capture_output=True,
                              text=True, errors="replace")
        seconds = time.perf_counter() - started
        if done.returncode not in codes:
            raise RuntimeError(f"{command} exited with {done.returncode}:\n"
                               f"{done.stdout[-2000:]}{done.stderr[-2000:]}")
        return Timed(seconds, int(peak.read_text().split()[-1]) / 1024, done.returncode,
                     done.stdout)

    def median_seconds(self, *command, runs=3, **options):
        return statistics.median(self.time(*command, **options).seconds for _ in range(runs))

    def figure(self, name, value, unit="", at_least=None, at_most=None):
        met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
        target = "".join(f"  (target: {word} {bound:g})" for word, bound in
                         (("at least", at_least), ("at most", at_most)) if bound is not None)
        number = value if isinstance(value, int) else f"{value:.4g}"
        print(f"  {name:<64} {number:>10} {unit}{target}{'' if met else '  MISSED'}", flush=True)
        if not met:
            self.missed.append(name)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", required=True)
    parser.add_argument("--only", default="", help="run the files whose names hold this word")
    arguments = parser.parse_args()
    os.environ["FENCELINE_BUILD"] = str(Path(arguments.build).resolve())
    here = Path(__file__).resolve().parent
    sys.path.insert(0, str(here.parents[1]))

    missed = []
    for path in sorted(here.glob(f"bench_*{arguments.only}*.py")):
        module = importlib.import_module(f"tests.bench.{path.stem}")
        print(f"{path.stem}: {module.__doc__.splitlines()[0]}", flush=True)
        with tempfile.TemporaryDirectory(prefix="fenceline-bench-") as folder:
            bench = Bench(Path(folder))
            module.main(bench)
            missed += bench.missed
    print(f"missed: {'; '.join(missed)}" if missed else "every measured target was met")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
