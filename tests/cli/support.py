"""What the command-line tests and the benchmarks share."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("FENCELINE_BUILD", ROOT / "build"))
FENCELINE = BUILD / "fenceline"
LITMUS = ROOT / "litmus"
CYCLES = ROOT / "tests" / "fixtures" / "cycles"
# Other people's tests, which are not part of the project.
PUBLIC = ROOT.parent / "shared" / "public"

needs_public = unittest.skipUnless(PUBLIC.is_dir(), f"{PUBLIC} is absent")
needs_x86 = unittest.skipUnless(os.uname().machine == "x86_64", "needs an x86 machine")
needs_two_cpus = unittest.skipUnless(len(os.sched_getaffinity(0)) >= 2, "needs two CPUs")


def shipped(name):
    """The shipped test in the file of this name."""
    (path,) = LITMUS.rglob(f"{name}.litmus")
    return path


def read_log(text):
    """A herd7 log as {test name: set of rows}, with locations unbracketed."""
    sets, lines = {}, iter(text.splitlines())
    for line in lines:
        if line.startswith("Test "):
            count = int(next(lines).split()[1])
            rows = [next(lines).strip() for _ in range(count)]
            sets[line.split()[1]] = {
                " ".join(item[1:].replace("]=", "=") if item.startswith("[") else item
                         for item in row.split()) for row in rows}
    return sets


def read_table(text):
    """A table that `compare` printed, as {first cell: {column: cell}}."""
    heading, _, *rows = [[cell.strip() for cell in line.split("|")[1:-1]]
                         for line in text.splitlines() if line.startswith("|")]
    return {row[0]: dict(zip(heading[1:], row[1:])) for row in rows}


def read_records(run):
    return [json.loads(line) for line in (run / "results.jsonl").read_text().splitlines()]


class CliTest(unittest.TestCase):
    """Runs fenceline in a folder of its own, which also holds its cache and its results."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="fenceline-test-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.results = self.folder / "results"
        self.env = dict(os.environ, XDG_CACHE_HOME=str(self.folder / "cache"),
                        XDG_CONFIG_HOME=str(self.folder / "config"), TMPDIR=folder.name,
                        FENCELINE_LOCK_DIR=folder.name)
        self.write("config.yaml", "")

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def fenceline(self, *arguments, code=0, prefix=(), stdin=""):
        """Asserts the exit code, unless `code` is None."""
        done = subprocess.run([*prefix, FENCELINE, *map(str, arguments)], cwd=self.folder,
                              env=self.env, input=stdin, capture_output=True, text=True,
                              errors="replace", timeout=1800)
        if code is not None:
            self.assertEqual(done.returncode, code, done.stdout[-3000:] + done.stderr[-3000:])
        return done

    def start(self, *arguments, **options):
        """Runs it in the background, until the test ends at the latest."""
        options = dict(stdout=subprocess.PIPE, stderr=subprocess.PIPE) | options
        process = subprocess.Popen([FENCELINE, *map(str, arguments)], cwd=self.folder,
                                   env=self.env, text=True, **options)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def last_run(self):
        return max(self.results.glob("*/run.json"), key=lambda p: p.stat().st_mtime_ns).parent

    def records(self):
        return read_records(self.last_run())
