"""The bubbly engine: beside herd7, as threads are added, and past its budget."""

from tests.cli.large_programs import far_too_large, litmus, load, store
from tests.cli.support import CYCLES, FENCELINE, PUBLIC, read_log

OUTCOMES = (FENCELINE, "outcomes", "--no-cache", "--jobs", 1)


def ring(threads, body):
    """Each thread uses its own location and the next one's."""
    names = [f"x{number}" for number in range(threads)]
    return litmus("ring", names, [body(names[i], names[(i + 1) % threads]) for i in range(threads)])


def independent_reads(threads):
    writers = [[store("x", 1)], [store("y", 1)]]
    readers = [[f"int a = {load('xy'[i % 2], 'acquire')};", f"int b = {load('yx'[i % 2])};"]
               for i in range(threads - 2)]
    return litmus("iriw", "xy", writers + readers)


FAMILIES = {
    "load buffering": lambda n: ring(n, lambda own, other: [
        f"int a = {load(own)};", store(other, 1)]),
    "store buffering, seq_cst": lambda n: ring(n, lambda own, other: [
        store(own, 1, "seq_cst"), f"int a = {load(other, 'seq_cst')};"]),
    "independent reads": independent_reads,
    "one counter": lambda n: litmus("counter", "x", [["int a = atomic_fetch_add(x, 1);"]] * n),
}


def measure_cycles(bench):
    ours = bench.median_seconds(*OUTCOMES, CYCLES, runs=5)
    bench.figure("the 300 cycles, one core, no cache", ours, "s")
    bench.figure("the 300 cycles, peak memory", bench.time(*OUTCOMES, CYCLES).megabytes, "MB",
                 at_most=200)
    if bench.peer("herd7"):
        theirs = bench.time("herd7", "-model", "rc11.cat", *sorted(CYCLES.glob("*.litmus"))).seconds
        bench.figure("herd7 -model rc11.cat, the 300 cycles", theirs, "s")
        bench.figure("bubbly against herd7, the 300 cycles", theirs / ours, "times", at_least=10)


def measure_public(bench):
    if not PUBLIC.is_dir():
        print(f"  {PUBLIC} is absent, so the public tests are not measured")
        return
    for name, limit in (("oota-mult3-0", 1), ("fig6", 2)):
        (path,) = PUBLIC.rglob(f"{name}.litmus")
        bench.figure(name, bench.median_seconds(*OUTCOMES, path), "s", at_most=limit)
    bench.figure("every public file, exactly", bench.median_seconds(*OUTCOMES, PUBLIC), "s")


def measure_growth(bench):
    path = bench.folder / "family.litmus"
    for family, text in FAMILIES.items():
        for threads in range(2, 9):
            path.write_text(text(threads))
            done = bench.time(*OUTCOMES, path)
            (outcomes,) = read_log(done.output).values()
            name = f"{family}, {threads} threads, {len(outcomes)} outcomes"
            bench.figure(name, bench.median_seconds(*OUTCOMES, path) * 1000, "ms")
            bench.figure(f"{name}, memory", done.megabytes, "MB")


def measure_budget(bench):
    path = bench.folder / "large.litmus"
    for threads, accesses in ((8, 10), (32, 200)):
        path.write_text(far_too_large(threads, accesses))
        done = bench.time(*OUTCOMES, path, "--model-time", "2s", "--model-memory", "100M",
                          codes=(3,))
        name = f"{threads} threads of {accesses} accesses, given 2 s and 100 MB"
        bench.figure(name, done.seconds, "s", at_most=2.5)
        bench.figure(f"{name}, memory", done.megabytes, "MB", at_most=100)
        bench.figure(f"{name}, lower bound", len(read_log(done.output)["large"]), "outcomes",
                     at_least=1)


def main(bench):
    measure_cycles(bench)
    measure_public(bench)
    measure_growth(bench)
    measure_budget(bench)
