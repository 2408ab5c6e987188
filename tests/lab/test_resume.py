"""Runs that are killed at random moments."""

import json
import random
import shutil
import signal
import subprocess
import time
import xml.etree.ElementTree as xml
from pathlib import Path

from tests.cli.support import FENCELINE, CliTest, read_records, shipped
from tests.lab.servers import eventually

TESTS = ["CoRR", "LB", "MP", "R", "SB", "SB+fences"]
KILLS = 50


class KilledRunsTest(CliTest):
    def left_running(self):
        """The processes that work in this test's folder, as all that fenceline starts do."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            try:
                if (process / "cwd").readlink().is_relative_to(self.folder):
                    found.append((process / "cmdline").read_text())
            except OSError:
                pass
        return found

    def finished_lines(self):
        lines = [line for path in self.results.glob("*/results.jsonl")
                 for line in path.read_text().splitlines(keepends=True)]
        return [line for line in lines if line.endswith("\n")]

    def kill_a_run(self, arguments, seconds, number):
        """False if the run was over first."""
        shutil.rmtree(self.results, ignore_errors=True)
        with subprocess.Popen([FENCELINE, *arguments], cwd=self.folder, env=self.env,
                              stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            time.sleep(seconds)
            process.send_signal(number)
        eventually(lambda: self.assertEqual(self.left_running(), []), 30)
        return not any(json.loads(path.read_text())["status"] == "finished"
                       for path in self.results.glob("*/run.json"))

    def assert_whole(self, kept):
        (run,) = (path.parent for path in self.results.glob("*/run.json"))
        self.assertEqual(self.finished_lines()[:len(kept)], kept)
        self.assertEqual(sorted((item["test"], item["verdict"]) for item in read_records(run)),
                         [(name, "conforms") for name in TESTS])
        self.assertEqual(json.loads((run / "run.json").read_text())["status"], "finished")
        self.assertEqual((run / "histograms.log").read_text().count("Histogram"), len(TESTS))
        self.assertEqual(len(xml.parse(run / "junit.xml").findall(".//testcase")), len(TESTS))

    def test_fifty_killed_runs_resume_to_one_record_for_each_test(self):
        arguments = ["run", *(str(shipped(name)) for name in TESTS), "--time", "20ms"]
        self.fenceline(*arguments)  # fills the cache
        started = time.monotonic()
        self.fenceline(*arguments)
        duration, generator, progress = time.monotonic() - started, random.Random(6), []
        while len(progress) < KILLS:
            number = generator.choice([signal.SIGKILL] * 4 + [signal.SIGINT, signal.SIGTERM])
            if not self.kill_a_run(arguments, generator.uniform(0, duration), number):
                duration *= 0.95
                continue
            kept = self.finished_lines()
            self.fenceline(*arguments, "--resume")
            self.assert_whole(kept)
            progress.append(len(kept))
        self.assertGreater(len(set(progress)), 1, "every kill came at the same point")
