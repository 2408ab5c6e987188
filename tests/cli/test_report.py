"""What `report` puts in the page, and `compare` on two runs. tests/lab opens it in a browser."""

import json
import os
import re
import shutil

from tests.cli.stored_runs import DAY, FORBIDDEN, outcome, record, write_run
from tests.cli.support import CliTest

START = 1767232800


class ReportTest(CliTest):
    def night(self, number, records, hours=0, **more):
        return write_run(self.results, records, started=START + number * DAY + hours * 3600, **more)

    def shard(self, night, index, group="", **more):
        self.night(night, [record(f"test-{index}")], machine=f"node-{index}",
                   shard={"index": index, "count": 4, "group": group}, **more)

    def report(self):
        """Returns what it printed, and keeps the page's data."""
        output = self.fenceline("report").stdout
        self.page = (self.results / "report.html").read_text()
        self.survey = json.loads(re.search(r'application/json">(.*?)</script>', self.page, re.S)[1])
        self.cells = {self.survey["shown"][cell["latest"]]["record"]["id"]: cell
                      for cell in self.survey["cells"]}
        return output

    def test_it_keeps_the_latest_record_its_source_and_the_trend(self):
        self.night(0, [record("SB")], source="old")
        self.night(1, [record("SB", "violation")], source="new")
        self.assertIn("report.html", self.report())
        (shown,) = self.survey["shown"]
        self.assertEqual(shown["record"], record("SB", "violation"))
        self.assertEqual(self.survey["sources"][shown["source"]]["source"], "new")
        self.assertEqual(self.cells["SB"]["trend"], "0,0,1000,0,10,1,6,1000,10,0")

    def test_machines_models_and_back_ends_are_kept_apart(self):
        self.night(0, [record("SB"), record("SB", model="sc"), record("SB", backend="power")])
        self.night(0, [record("SB")], machine="beta")
        self.report()
        self.assertEqual(len(self.survey["cells"]), 4)

    def test_a_violation_is_new_when_an_outcome_is(self):
        other = [outcome(FORBIDDEN, 1, False), outcome("0:r1=2;", 1, False)]
        self.night(0, [record("first"), record("again", "violation"), record("wider", "violation"),
                       record("gone", "violation")])
        self.night(1, [record("first", "violation"), record("again", "violation"),
                       record("wider", "violation", other), record("gone")])
        self.report()
        self.assertEqual([self.cells[name]["isNew"] for name in ("first", "again", "wider")],
                         [True, False, True])
        earlier = self.survey["shown"][self.cells["gone"]["violation"]]
        self.assertEqual(earlier["record"]["verdict"], "violation")

    def test_only_the_latest_night_of_a_machine_needs_attention(self):
        self.night(0, [record("SB", "violation")], blind=True)
        self.night(1, [record("SB")])
        self.assertNotIn("Attention", self.report())
        self.night(1, [record("SB")], machine="beta", blind=True, status="running", planned=5)
        self.night(-5, [record("SB", "violation")], machine="gamma")
        output = self.report()
        for words in ("on beta was blind", "1 of 5 results", "gamma last ran 6 days",
                      "on gamma has 1 violation"):
            self.assertIn(words, output)

    def test_a_missing_shard_is_named_until_it_arrives(self):
        for index in (1, 2, 4):
            self.shard(0, index, "77")
        self.assertIn("shard 3 of 4 is missing from the array 77", self.report())
        self.shard(2, 3, "77")
        self.assertNotIn("missing", self.report())
        self.assertEqual(len({run["leader"] for run in self.survey["overview"]["runs"]}), 1)

    def test_a_shard_of_another_night_array_or_suite_fills_no_gap(self):
        for index in (1, 2, 3, 4):
            self.shard(0, index)
        self.shard(1, 1)
        self.shard(1, 4, hours=1)
        self.shard(1, 2, "78", hours=2)
        self.shard(1, 3, hours=3, suite={"digest": "other"})
        self.assertIn("shards 2, 3 of 4 are missing", self.report())

    def test_the_fullest_copy_of_a_run_counts_once(self):
        run = self.night(0, [record("SB"), record("MP")])
        shutil.copytree(run, self.results / "gathered" / "copy")
        (run / "results.jsonl").write_text("")
        self.assertIn("Report of 1 run:", self.report())
        self.assertCountEqual(self.cells, ["SB", "MP"])

    def test_damage_is_named_and_costs_nothing_else(self):
        path = self.night(0, [record("SB"), record("MP")]) / "results.jsonl"
        path.write_text("{]\n" + path.read_text() + '{"test": "tor')
        self.night(0, [record("LB")], hours=1, planned=2)
        self.write(os.fsdecode(b"results/caf\xe9/run.json"), "")
        self.write("results/future/run.json", '{"format": 99}')
        self.write("results/bare/run.json", '{"format": 1}')
        output = self.report()
        self.assertEqual(output.count("Attention"), 5, output)
        self.assertCountEqual(self.cells, ["SB", "MP", "LB"])

    def test_stored_text_cannot_end_the_data(self):
        text = "</script><!--<script>/* script */"
        self.night(0, [record(text, "error", reason=text)], machine=text, source=text)
        self.report()
        self.assertEqual(list(self.cells), [text])
        self.assertEqual(self.page.count("</script>"), 2)

    def test_the_page_goes_where_it_is_told(self):
        self.night(0, [record("SB")])
        self.fenceline("report", "-o", "www/index.html")
        self.assertIn("<!DOCTYPE html>", (self.folder / "www/index.html").read_text())
        self.assertIn("config.yaml", self.fenceline("report", "-o", "config.yaml/a", code=3).stderr)

    def test_a_folder_with_no_run_is_an_error(self):
        self.assertIn("results", self.fenceline("report", code=2).stderr)
        self.results.mkdir()
        self.assertIn("no run", self.fenceline("report", code=2).stderr)


class CompareRunsTest(CliTest):
    def compare(self, before, after, code=0):
        runs = [write_run(self.results, records) for records in (before, after)]
        return self.fenceline("compare", *runs, code=code).stdout

    def test_counts_that_merely_vary_are_no_change(self):
        before, after = ([record("SB", histogram=[outcome("a", 1000), outcome("b", n, weak=True)])]
                         for n in (200, 500))
        self.assertIn("0 changed, 0 added, 0 removed, 1 unchanged", self.compare(before, after))

    def test_it_lists_what_changed(self):
        plain = outcome("x=1;", 10**6)
        output = self.compare(
            [record("worse"), record("dropped"), record("edited"),
             record("rarer", histogram=[plain, outcome("x=2;", 10**4, weak=True)]),
             record("narrower", histogram=[plain, outcome("x=3;", 5)])],
            [record("worse", "violation"), record("fresh"), record("edited", hash="1"),
             record("rarer", histogram=[plain, outcome("x=2;", 10, weak=True)]),
             record("narrower", histogram=[plain])], code=1)
        for words in ("worse\n  verdict: conforms -> violation", "fresh\n  added: conforms",
                      f"only after: {FORBIDDEN}  forbidden, 10 of 1000", "dropped\n  removed",
                      "edited\n  the test's file changed", "weak outcomes: 0.99% -> 0.001%",
                      "narrower\n  only before: x=3;", "4 changed, 1 added, 1 removed"):
            self.assertIn(words, output)

    def test_only_a_new_and_unknown_violation_fails(self):
        self.compare([record("SB", "violation")], [record("SB", "violation")])
        self.compare([record("SB", "violation")], [record("SB")])
        self.compare([record("SB")], [record("SB", "violation", known="an erratum")])
        self.compare([], [record("SB", "violation")], code=1)
        self.compare([record("SB")], [record("SB", "violation", [outcome("x=1;", 5)])], code=1)

    def test_runs_under_different_mappings_are_matched_by_test(self):
        output = self.compare([record("SB")], [record("SB", backend="x86-c11")])
        self.assertIn("backend: x86-tso -> x86-c11", output)
        self.assertIn("1 unchanged", output)

    def test_runs_with_several_models_are_matched_by_model(self):
        output = self.compare([record("SB"), record("SB", model="sc")],
                              [record("SB", "error", model="sc"), record("SB")])
        self.assertIn("SB [sc]\n  verdict: conforms -> error", output)

    def test_a_damaged_run_is_an_error(self):
        good, bad = (write_run(self.results, [record("SB")]) for _ in range(2))
        (bad / "results.jsonl").write_text("{]\n")
        self.assertIn("results.jsonl", self.fenceline("compare", good, bad, code=2).stderr)
