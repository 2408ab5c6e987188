"""Nothing that finished is lost: signals, a full disk, --resume, shards and the stored format."""

import calendar
import json
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

from tests.cli.stored_runs import DAY, change_run
from tests.cli.support import ROOT, CliTest, read_records, shipped

NAMES = ["CoRR", "LB", "MP", "R", "SB", "SB+fences"]
TIME = "%Y-%m-%dT%H:%M:%SZ"
STORED = ROOT / "tests" / "fixtures" / "stored-run-1"


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, "waited five minutes"
        time.sleep(0.01)


class SuiteTest(CliTest):
    def setUp(self):
        super().setUp()
        for name in NAMES:
            self.write(f"suite/{name}.litmus", shipped(name).read_text())

    def stored_lines(self):
        return sum(p.read_text().count("\n") for p in self.results.glob("*/results.jsonl"))

    def binaries_running(self):
        def is_ours(process):
            try:
                return (process / "cmdline").read_bytes().startswith(bytes(self.folder))
            except OSError:
                return False
        return any(map(is_ours, Path("/proc").glob("[0-9]*")))

    def forget_all_but(self, count, torn=""):
        run = self.last_run()
        lines = (run / "results.jsonl").read_text().splitlines(keepends=True)
        (run / "results.jsonl").write_text("".join(lines[:count]) + torn)
        change_run(run, status="running")

    def assert_whole(self):
        (run,) = self.results.iterdir()
        self.assertEqual([r["test"] for r in read_records(run)], sorted(NAMES, key="{}.".format))
        self.assertEqual(json.loads((run / "run.json").read_text())["status"], "finished")
        self.assertEqual((run / "histograms.log").read_text().count("\nObservation "), len(NAMES))
        self.assertEqual(len(list(ElementTree.parse(run / "junit.xml").iter("testcase"))),
                         len(NAMES))


class Resume(SuiteTest):
    def stop_midway(self, number):
        """The first test is quick, and the run is stopped in one that would take an hour."""
        self.fenceline("run", "suite", "--iterations", "1k", "--seed", "5")
        self.forget_all_but(1)
        process = self.start("run", "--resume", "--time", "1h", "--no-control")
        wait_for(self.binaries_running)
        process.send_signal(number)
        process.communicate()
        wait_for(lambda: not self.binaries_running())
        return process.returncode

    def test_each_signal_leaves_a_run_that_resumes(self):
        for number, code in ((signal.SIGINT, 3), (signal.SIGTERM, 3), (signal.SIGKILL, -9)):
            with self.subTest(number):
                shutil.rmtree(self.results, ignore_errors=True)
                self.assertEqual(self.stop_midway(number), code)
                (first,) = self.records()
                self.fenceline("run", "--resume")
                self.assert_whole()
                self.assertEqual(self.records()[0], first)
                self.assertEqual({r["iterations"] for r in self.records()}, {1000})

    def test_a_torn_last_line_is_done_again(self):
        self.fenceline("run", "suite", "--iterations", "1k")
        self.forget_all_but(2, torn='{"test": "MP", "mod')
        self.fenceline("run", "suite", "--resume")
        self.assert_whole()

    def test_a_full_disk_loses_nothing_that_finished(self):
        process = self.start("run", "suite", "--time", "200ms", "--no-control")
        wait_for(self.binaries_running)  # so that the binaries are built before the disk fills
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (3000, 3000))
        _, complaints = process.communicate()
        self.assertEqual(process.returncode, 3)
        self.assertIn("cannot write", complaints)
        self.assertLess(len(self.records()), len(NAMES))
        self.fenceline("run", "--resume", "--iterations", "1k")
        self.assert_whole()

    def test_a_disk_too_full_to_build_on_is_no_tests_error(self):
        linker = self.write("bin/cc", f"""#!/bin/sh
case "$*" in *test-3*) prlimit --pid $PPID --fsize=50000; exit 1;; esac
exec {shutil.which("cc")} "$@"
""")
        linker.chmod(0o755)
        path = self.env["PATH"]
        self.env["PATH"] = f"{linker.parent}:{path}"
        done = self.fenceline("run", "suite", "--iterations", "1k", "--jobs", "1", code=3)
        self.assertIn("cannot write", done.stderr)
        self.env["PATH"] = path
        self.fenceline("run", "--resume")
        self.assert_whole()

    def test_a_disk_too_full_to_start_on_is_no_usage_error(self):
        self.fenceline("run", "suite", code=3, prefix=("prlimit", "--fsize=1000"))

    def test_thousands_of_paths_and_a_label_are_restored(self):
        self.fenceline("run", *["suite"] * 2000, "--iterations", "1k", "--label", "bench-3")
        self.forget_all_but(1)
        self.fenceline("run", "--resume")
        self.assert_whole()

    def test_resuming_nothing_starts_and_resuming_again_adds_nothing(self):
        for _ in range(2):
            self.fenceline("run", "suite", "--iterations", "1k", "--resume")
            self.assert_whole()

    def test_a_changed_run_is_not_mixed_into_the_old_one(self):
        self.fenceline("run", "suite", "--iterations", "1k")
        self.forget_all_but(1)
        self.assertIn("its models and today's differ",
                      self.fenceline("run", "--resume", "--model", "sc", code=2).stderr)
        self.write("suite/MP.litmus", shipped("R").read_text())
        self.assertIn("its tests and today's differ",
                      self.fenceline("run", "--resume", code=2).stderr)
        self.assertEqual(self.stored_lines(), 1)


class AlwaysResuming(SuiteTest):
    """A nightly job that passes --resume whatever happened before."""

    def night(self, *arguments, path="suite", code=0):
        done = self.fenceline("run", path, "--iterations", "1k", "--no-control", "--resume",
                              *arguments, code=code)
        return done.stdout + done.stderr

    def let_a_day_pass(self):
        for run in self.results.iterdir():
            started = json.loads((run / "run.json").read_text())["started"]
            moment = calendar.timegm(time.strptime(started, TIME)) - DAY
            change_run(run, started=time.strftime(TIME, time.gmtime(moment)))

    def sizes(self):
        return [len(read_records(run)) for run in sorted(self.results.iterdir())]

    def test_last_nights_run_does_not_pass_for_tonights(self):
        self.night()
        self.assertIn("finished already", self.night())
        self.let_a_day_pass()
        self.night()
        self.assertEqual(self.sizes(), [6, 6])

    def test_last_nights_unfinished_run_is_finished(self):
        self.night()
        self.forget_all_but(2)
        self.let_a_day_pass()
        self.night()
        self.assert_whole()

    def test_a_run_that_cannot_go_on_holds_up_no_later_night(self):
        self.night()
        self.forget_all_but(2)
        (self.folder / "suite/MP.litmus").unlink()
        self.let_a_day_pass()
        self.assertIn("not resuming", self.night())
        self.let_a_day_pass()
        self.assertNotIn("not resuming", self.night())
        self.assertEqual(self.sizes(), [2, 5, 5])

    def test_each_of_two_jobs_finds_its_own_run(self):
        for _ in range(2):
            for path in ("suite", shipped("CoRR2")):
                self.night(path=path)
                if len(self.sizes()) == 1:
                    self.forget_all_but(2)
        self.assertEqual(self.sizes(), [6, 1])

    def test_a_runs_own_folder_is_resumed_at_any_age_and_never_holds_another(self):
        self.night()
        run = self.last_run()
        self.let_a_day_pass()
        self.assertIn("finished already", self.night("--results", run))
        self.night("--results", run, "--model", "sc", code=2)
        self.night("--results", run, "--label", "another", code=2)
        self.fenceline("run", "suite", "--results", run, code=2)
        self.assertEqual(list(run.glob("*/run.json")), [])


class Sharing(SuiteTest):
    def test_shards_cover_the_suite_once(self):
        for index in range(1, 5):
            self.fenceline("run", "suite", "--iterations", "1k", "--shard", f"{index}/4")
        names = [r["test"] for run in self.results.iterdir() for r in read_records(run)]
        self.assertEqual(sorted(names), NAMES)

    def test_a_second_run_waits_for_the_cpus_and_says_so(self):
        first = self.start("run", "suite", "--time", "1h", stdout=subprocess.DEVNULL)
        wait_for(self.binaries_running)
        refused = self.fenceline("run", "suite", "--cpu-wait", "100ms", code=3)
        self.assertIn(f"another run (process {first.pid})", refused.stderr)
        second = self.start("run", "suite", "--iterations", "1k")
        self.assertIn("waiting", second.stderr.readline())
        first.kill()
        second.communicate()
        self.assertEqual(second.returncode, 0)


class StoredFormat(CliTest):
    """The fixture is a real run in format 1. It must open whole in every later release."""

    def test_a_stored_run_opens_whole(self):
        shutil.copytree(STORED, self.results / "old")
        self.fenceline("report")
        page = (self.results / "report.html").read_text()
        records = read_records(STORED)
        self.assertEqual({r["verdict"] for r in records},
                         {"conforms", "violation", "undefined", "skipped", "error"})
        for record in records:
            self.assertIn(record["id"], page)
            for row in record["histogram"]:
                self.assertIn(str(row["count"]), page)

    def test_a_newer_format_is_refused_by_name(self):
        self.write("results/new/run.json", '{"format": 2}')
        self.assertIn("a newer Fenceline", self.fenceline("report").stdout)
