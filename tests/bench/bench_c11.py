"""c11 and rc11, beside herd7 under rc11.cat."""

import re

from tests.cli.support import CYCLES, FENCELINE, PUBLIC


def answered_by_herd7():
    """The public files that have a recorded result. herd7 takes minutes on some of the others."""
    files = [path.with_suffix("") for path in PUBLIC.rglob("*.expected")
             if "States" in path.read_text()]
    for log in PUBLIC.glob("*/herd7-rc11.log"):
        names = set(re.findall(r"^Test (\S+)", log.read_text(), re.M))
        files += [path for path in log.parent.glob("*.litmus")
                  if path.read_text().split()[1] in names]
    return sorted(files)


def main(bench):
    has_herd7 = bench.peer("herd7")
    suites = {"the 300 cycles": sorted(CYCLES.glob("*.litmus"))}
    if PUBLIC.is_dir():
        suites["the public tests"] = answered_by_herd7()
    else:
        print(f"  {PUBLIC} is absent, so the public tests are not measured")
    for suite, files in suites.items():
        if has_herd7:
            theirs = bench.time("herd7", "-model", "rc11.cat", *files).seconds
            bench.figure(f"herd7 -model rc11.cat, {suite}", theirs, "s")
        for model in ("c11", "rc11"):
            ours = bench.median_seconds(FENCELINE, "outcomes", *files, "--model", model,
                                        "--jobs", 1, "--no-cache", runs=5)
            bench.figure(f"{model}, {suite}, one core, no cache", ours, "s")
            if has_herd7:
                bench.figure(f"{model} against herd7, {suite}", theirs / ours, "times", at_least=10)
