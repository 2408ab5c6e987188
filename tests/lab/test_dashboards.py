"""Uploads to real InfluxDB and VictoriaMetrics servers, read back with their own queries."""

import json
import shutil
import time
from collections import Counter

from tests.cli.stored_runs import DAY, record, write_run
from tests.cli.support import ROOT, CliTest, read_records, shipped
from tests.cli.test_upload import FaultTest  # noqa: F401 (the mock's faults run here too)
from tests.lab.servers import InfluxDB, VictoriaMetrics, eventually, needs

AWKWARD = ['a b,c="d"', "it's=1,", '"quoted"', "#hash é\\x"]


class DashboardChecks:
    """For either server. A subclass gives `server_type`, `write_path` and `dashboard`."""

    def setUp(self):
        super().setUp()
        self.env["no_proxy"] = "*"
        self.server = self.server_type(self)
        self.write("config.yaml", f"label: 'rack 1, \"top\"=a'\nupload:\n  retries: 0\n"
                                  f"  url: {self.server.url}{self.write_path}\n")

    def run_tests(self, code=0):
        named = self.write("named.litmus", shipped("SB").read_text().replace("SB", 'S,B="x"', 1))
        self.fenceline("run", named, shipped("MP"), shipped("R"), "--iterations", "20k", code=code)

    def assert_counts_equal_the_results(self):
        expected = Counter()
        for path in self.results.glob("*/run.json"):
            machine = json.loads(path.read_text())["machine"]["label"]
            for item in read_records(path.parent):
                expected.update({(machine, item["id"], entry["state"]): entry["count"]
                                 for entry in item["histogram"]})
        self.assertTrue(expected)
        eventually(lambda: self.assertEqual(self.server.counts(), dict(expected)))

    def test_counts_survive_an_outage_and_a_repeat(self):
        self.run_tests()
        self.assert_counts_equal_the_results()
        self.server.daemon.stop()
        self.run_tests(code=3)
        self.server.start()
        self.fenceline("upload")
        shutil.copytree(self.results, self.folder / "copy")
        self.fenceline("upload")
        self.fenceline("upload", "--results", "copy")
        self.run_tests()
        self.assert_counts_equal_the_results()

    def test_awkward_names_come_back_as_they_were(self):
        for name in AWKWARD:
            write_run(self.results, [record(test, reason=test) for test in AWKWARD], name)
        self.fenceline("upload", "--batch-bytes", "1k")
        self.assert_counts_equal_the_results()

    def test_names_that_the_protocol_cannot_carry_stay_apart(self):
        names = ["a\\", "a%5C", "a\\\\", "a\\,", "a\n", "a" * 70000, "a" * 70001]
        write_run(self.results, [record(name, reason=name) for name in names])
        self.fenceline("upload")
        eventually(lambda: self.assertEqual(sorted(self.server.counts().values()),
                                            sorted([10, 390, 600] * len(names))))

    def test_the_grafana_dashboard_finds_rows(self):
        for night in range(3):
            write_run(self.results, [record("SB"), record("LB", "violation"), record("R", "error")],
                      started=time.time() - 3600 - night * DAY, blind=True)
        self.fenceline("upload")
        board = json.loads((ROOT / "packaging" / "grafana" / self.dashboard).read_text())
        queries = [self.variable_query(variable["query"])
                   for variable in board["templating"]["list"] if variable["type"] == "query"]
        queries += [target.get("query") or target["expr"]
                    for panel in board["panels"] for target in panel["targets"]]
        self.assertEqual(len(queries), 9)
        for query in queries:
            for variable, value in self.variables.items():
                query = query.replace(variable, value)
            with self.subTest(query):
                eventually(lambda query=query: self.assertTrue(self.server.rows(query)), 30)


@needs("influxd")
class InfluxDBTest(DashboardChecks, CliTest):
    server_type, write_path, dashboard = InfluxDB, "/write?db=lab", "influxdb.json"
    variables = {"${machine:regex}": "alpha", "${test:regex}": "SB",
                 "$timeFilter": "time >= now() - 30d"}
    variable_query = str

    def test_points_that_are_sent_again_replace_themselves(self):
        runs = [write_run(self.results, [record("SB")], started=1767232800) for _ in range(2)]
        self.fenceline("upload")
        shutil.rmtree(runs[0] / "uploads")
        self.assertIn("Uploaded 1 run", self.fenceline("upload").stdout)
        self.assert_counts_equal_the_results()

    def test_a_missing_database_is_named(self):
        write_run(self.results, [record("SB")])
        done = self.fenceline("upload", "--url", self.server.url + "/write?db=typo", code=3)
        self.assertIn("database not found", done.stderr)


@needs("victoria-metrics")
class VictoriaMetricsTest(DashboardChecks, CliTest):
    server_type, dashboard = VictoriaMetrics, "victoriametrics.json"
    write_path = "/api/v2/write?org=lab&bucket=lab"
    variables = {"$machine": "alpha", "$test": "SB", "$__range": "30d"}

    @staticmethod
    def variable_query(query):
        """label_values() is Grafana's own; this asks the server the same."""
        metric, label = query.removeprefix("label_values(").rstrip(")").split(", ")
        return f'last_over_time({metric}{{{label}!=""}}[30d])'

    def test_the_v1_endpoint(self):
        write_run(self.results, [record("SB")])
        self.fenceline("upload", "--url", self.server.url + "/write")
        self.assert_counts_equal_the_results()
