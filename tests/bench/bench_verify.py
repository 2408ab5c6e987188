"""verify, beside herd7 on the same compiled tests."""

from tests.cli.support import CYCLES, FENCELINE

CATS = {"x86-tso": "x86tso-mixed.cat", "power": "ppc.cat", "arm64": "aarch64.cat",
        "arm32": "arm.cat"}
ONE_CORE = ("--jobs", 1, "--no-cache")


def compile_cycles(bench, backend):
    folder = bench.folder / backend
    folder.mkdir()
    for test in CYCLES.glob("*.litmus"):
        bench.time(FENCELINE, "compile", test, "--backend", backend, "--emit", "litmus",
                   "-o", folder / test.name)
    return sorted(folder.iterdir())


def main(bench):
    has_herd7 = bench.peer("herd7")
    for backend, cat in CATS.items():
        ours = bench.median_seconds(FENCELINE, "verify", CYCLES, "--backend", backend, *ONE_CORE,
                                    runs=5)
        bench.figure(f"verify, 300 cycles, {backend}, one core, no cache", ours, "s")
        if has_herd7:
            theirs = bench.time("herd7", "-model", cat, *compile_cycles(bench, backend)).seconds
            bench.figure(f"herd7 -model {cat}, the same compiled tests", theirs, "s")
            bench.figure(f"verify against herd7, {backend}", theirs / ours, "times", at_least=10)
