"""Writes made-up runs in the stored format, for tests of what reads them."""

import json
import time

DAY = 24 * 3600
FORBIDDEN = "0:r1=0; 1:r2=0;"


def outcome(state, count, permitted=True, weak=False):
    return {"state": state, "count": count, "permitted": permitted, "weak": weak}


def record(test, verdict="conforms", histogram=None, **more):
    if histogram is None and verdict in ("error", "skipped"):
        histogram = []
    elif histogram is None:
        histogram = [outcome("0:r1=0; 1:r2=1;", 600), outcome("0:r1=1; 1:r2=0;", 390),
                     outcome(FORBIDDEN, 10, permitted=verdict != "violation", weak=True)]
    return {"test": test, "id": test, "hash": "0", "model": "bubbly", "backend": "x86-tso",
            "verdict": verdict, "evidence": "native" if histogram else "none", "seconds": 0.02,
            "iterations": sum(entry["count"] for entry in histogram), "histogram": histogram,
            **more}


def write_lines(path, objects):
    path.write_text("".join(json.dumps(item) + "\n" for item in objects))


def write_run(results, records, machine="alpha", started=None, source="C test", **more):
    """Returns the run's folder. `started` is in seconds since 1970; by default, an hour ago."""
    moment = time.gmtime(started or time.time() - 3600)
    results.mkdir(parents=True, exist_ok=True)
    name = f"{time.strftime('%Y%m%dT%H%M%SZ', moment)}-{len(list(results.iterdir())):04x}"
    folder = results / name
    folder.mkdir()
    (folder / "run.json").write_text(json.dumps({
        "format": 1, "id": name, "version": "0.1.0", "status": "finished",
        "started": time.strftime("%Y-%m-%dT%H:%M:%SZ", moment),
        "machine": {"label": machine, "host": machine, "cpu": "a processor"},
        "suite": {"digest": "0"}, "planned": len(records), "blind": False, **more}))
    write_lines(folder / "results.jsonl", records)
    write_lines(folder / "sources.jsonl",
                ({"id": item["id"], "backend": item["backend"], "source": source,
                  "assembly": f"mov for {item['id']}"} for item in records))
    return folder


def change_run(folder, **fields):
    path = folder / "run.json"
    path.write_text(json.dumps({**json.loads(path.read_text()), **fields}))


def histogram_counts(records):
    """{(test, outcome): count}, summed over the records."""
    counts = {}
    for item in records:
        for entry in item["histogram"]:
            key = item["id"], entry["state"]
            counts[key] = counts.get(key, 0) + entry["count"]
    return counts
