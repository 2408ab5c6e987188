"""The slowest answer of each model on the thesis's tests of two and three threads."""

import re
import subprocess

from tests.cli.support import FENCELINE, LITMUS


def registered_models(bench):
    """The error for an unknown model lists them."""
    done = subprocess.run([FENCELINE, "outcomes", "--model", "?", LITMUS], cwd=bench.folder,
                          env=bench.env, capture_output=True, text=True)
    return done.stderr.split("the models are ")[1].strip().split(", ")


def main(bench):
    paths = [path for path in sorted((LITMUS / "thesis").glob("*.litmus"))
             if len(re.findall(r"^P\d+\(", path.read_text(), re.MULTILINE)) <= 3]
    for model in registered_models(bench):
        # A lower bound exits with 3, which fails the benchmark.
        command = (FENCELINE, "outcomes", "--no-cache", "--model", model)
        timings = {path.stem: bench.time(*command, path) for path in paths}
        answered = {name: timed.seconds for name, timed in timings.items()
                    if "States" in timed.output}
        slowest = max(answered, key=answered.get)
        bench.figure(f"{model}: slowest of {len(answered)} ({slowest})", answered[slowest], "s",
                     at_most=5)
