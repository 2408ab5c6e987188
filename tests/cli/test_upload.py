"""`upload`, against a mock. tests/lab has the real servers."""

import base64
import fcntl
import json
import shutil
import signal
import ssl
import subprocess
import unittest

from tests.cli.mock_dashboard import DROP, STALL, Answer, MockDashboard
from tests.cli.stored_runs import change_run, outcome, record, write_lines, write_run
from tests.cli.support import CliTest, shipped

SECRET = "s3cr3t-t0ken"
INFLUX = "/write?db=lab"


class UploadTest(CliTest):
    def setUp(self):
        super().setUp()
        self.env["no_proxy"] = "*"
        self.env.pop("FENCELINE_TOKEN", None)
        self.mock = MockDashboard(self)
        self.stored = [record(f"test-{i}") for i in range(20)]
        self.run_folder = write_run(self.results, self.stored)

    def upload(self, *flags, path="/results", code=0):
        done = self.fenceline("upload", "--url", self.mock.url + path, *flags, code=code)
        return done.stdout + done.stderr

    def start_upload(self, *flags):
        return self.start("upload", "--url", self.mock.url + "/results", *flags)

    def assert_delivered_once(self):
        received = [{key: value for key, value in item.items() if key != "key"}
                    for item in self.mock.records()]
        self.assertCountEqual(received, self.stored)


class FormatTest(UploadTest):
    def test_json_carries_the_run_and_a_key_for_each_record(self):
        self.assertIn("Uploaded 1 run", self.upload())
        (request,) = self.mock.requests
        self.assertEqual(request.headers["Content-Type"], "application/json")
        self.assertEqual(json.loads(request.body)["run"]["id"], self.run_folder.name)
        self.assertEqual(len({item["key"] for item in self.mock.records()}), 20)
        self.assert_delivered_once()

    def test_the_path_chooses_the_format_unless_a_flag_does(self):
        for path, flags, start in [(INFLUX, [], "fenceline_"), ("/influx/write", [], "fenceline_"),
                                   ("/api/v2/write?bucket=b&org=o", [], "fenceline_"),
                                   ("/rewrite", [], "{"), ("/?next=/write", [], "{"),
                                   (INFLUX, ["--format", "json"], "{"),
                                   ("/in", ["--format", "influx"], "fenceline_")]:
            with self.subTest(path=path, flags=flags):
                self.upload(*flags, path=path)
                request = self.mock.requests.pop()
                self.assertEqual(request.path, path)
                self.assertTrue(request.body.startswith(start))

    def test_a_precision_in_the_url_is_not_applied_to_nanoseconds(self):
        self.upload(path="/write?precision=s&db=lab")
        self.assertEqual(self.mock.requests[0].path, INFLUX)

    def test_line_protocol_keeps_names_as_text(self):
        write_lines(self.run_folder / "results.jsonl", [record(
            'a b,c="d"\ne\\f%41\\', histogram=[outcome("x=1;", 2**40)], reason='no\n"way"\\')])
        change_run(self.run_folder, started="2026-01-01T00:00:00Z")
        self.upload(path=INFLUX)
        lines, times = zip(*(line.rsplit(" ", 1) for line in self.mock.lines()))
        tags = ("backend=x86-tso,evidence=native,machine=alpha,model=bubbly,"
                r'test=a\ b\,c\="d"%0Ae\f%2541%5C')
        self.assertEqual(lines, (
            rf"fenceline_outcome,{tags},class=permitted,outcome=x\=1; count={2**40}i",
            f"fenceline_result,{tags},verdict=conforms seconds=0.020000,iterations={2**40}i,"
            r'weak=0i,forbidden=0i,unseen=0i,known=0i,reason="no \"way\"\\"',
            f"fenceline_run,machine=alpha,run={self.run_folder.name} "
            "planned=20i,finished=1i,blind=0i"))
        self.assertEqual([int(time) // 10**9 for time in set(times)], [1767225600])

    def test_very_long_names_are_cut_and_stay_different(self):
        write_lines(self.run_folder / "results.jsonl",
                    [record("x" + "é" * 40000 + end, "error") for end in "ab"])
        self.upload(path=INFLUX)
        first, second, _ = self.mock.lines()
        self.assertNotEqual(first, second)
        self.assertLess(len(first), 4000)

    def test_batches_are_bounded(self):
        for path in (INFLUX, "/results"):
            self.mock.accepted.clear()
            self.upload("--batch-bytes", 2000, path=path)
            self.assertGreater(len(self.mock.accepted), 3)
            self.assertLessEqual(max(len(request.body) for request in self.mock.accepted), 2000)
        self.assert_delivered_once()

    def test_bad_settings_are_named(self):
        self.assertIn("--url", self.fenceline("upload", code=2).stderr)
        self.assertIn("http://", self.fenceline("upload", "--url", "results", code=2).stderr)
        self.assertIn("influx", self.upload("--format", "xml", code=2))
        for flag in ("--token-file", "--ca-file", "--results"):
            self.assertIn("absent", self.upload(flag, "absent", code=2))
        self.assertEqual(self.mock.requests, [])


class QueueTest(UploadTest):
    def test_a_repeat_sends_nothing(self):
        self.upload()
        self.assertIn("Nothing is queued", self.upload())
        self.assertEqual(len(self.mock.requests), 1)

    def test_each_destination_has_its_own_queue(self):
        for query in ("db=a", "db=b", "db=b&u=me&p=new"):
            self.upload(path=f"/write?{query}")
        self.assertEqual([request.path for request in self.mock.requests],
                         ["/write?db=a", "/write?db=b"])

    def test_copies_of_a_run_are_sent_once(self):
        shutil.copytree(self.run_folder, self.results / "later" / "copy")
        self.upload("--results", self.results / "later")
        self.upload()
        shutil.copytree(self.results, self.folder / "moved")
        self.upload("--results", "moved")
        self.assert_delivered_once()

    def test_a_resumed_run_sends_just_the_rest(self):
        change_run(self.run_folder, status="running")
        path = self.run_folder / "results.jsonl"
        whole = path.read_text()
        path.write_text(whole[:len(whole) // 3])
        self.upload()
        self.assertEqual(len(self.mock.records()), 6)
        path.write_text(whole)
        self.upload()
        change_run(self.run_folder, status="finished")
        self.upload()
        self.assert_delivered_once()
        self.assertEqual(json.loads(self.mock.accepted[-1].body)["run"]["status"], "finished")

    def test_uploads_at_once_send_each_record_once(self):
        processes = [self.start_upload("--batch-bytes", "1500") for _ in range(4)]
        self.assertEqual([process.wait() for process in processes], [0] * 4)
        self.assert_delivered_once()

    def test_an_upload_that_holds_a_run_is_not_waited_for_forever(self):
        self.mock.script = [Answer(401)]
        self.upload(code=3)
        (ledger,) = (self.run_folder / "uploads").iterdir()
        with ledger.open() as held:
            fcntl.flock(held, fcntl.LOCK_EX)
            self.assertIn("another upload",
                          self.upload("--timeout", "100ms", "--retries", 0, code=3))

    def test_a_signal_loses_and_repeats_nothing(self):
        for number, code in ((signal.SIGINT, 3), (signal.SIGKILL, -signal.SIGKILL)):
            self.mock.stalled.clear()
            self.mock.script = [Answer(204), STALL]
            process = self.start_upload("--batch-bytes", "1500", "--timeout", "1h")
            self.assertTrue(self.mock.stalled.wait(300))
            process.send_signal(number)
            self.assertEqual(process.wait(300), code)
        self.upload()
        self.assert_delivered_once()

    def test_damage_is_named_and_the_rest_is_sent(self):
        self.write("results/broken/run.json", "{")
        path = self.run_folder / "results.jsonl"
        path.write_text("nonsense\n" + path.read_text())
        output = self.upload(code=3)
        self.assertIn("broken/run.json", output)
        self.assertIn("results.jsonl", output)
        self.assert_delivered_once()


class FaultTest(UploadTest):
    def test_passing_faults_are_retried_with_the_same_body(self):
        self.mock.script = [Answer(500), DROP]
        self.upload()
        self.assertEqual(len({(request.body, request.headers["Idempotency-Key"])
                              for request in self.mock.requests}), 1)
        self.assert_delivered_once()

    def test_lasting_faults_are_named_and_lose_nothing(self):
        for answer, words in [(Answer(401), "HTTP 401"), (Answer(413), "HTTP 413"),
                              (Answer(429), "HTTP 429"), (Answer(500), "HTTP 500"),
                              (Answer(404, body="database not found"), "database not found"),
                              (STALL, "timed out"), (DROP, "Empty reply")]:
            with self.subTest(answer=answer.status):
                self.mock.rule = lambda request, answer=answer: answer
                timeout = "200ms" if answer is STALL else "5m"
                output = self.upload("--retries", 0, "--timeout", timeout, code=3)
                self.assertIn(words, output)
                self.assertIn("1 run is still queued", output)
        self.mock.rule = lambda request: Answer(204)
        self.upload()
        self.assert_delivered_once()

    def test_a_stall_is_tried_again_only_once(self):
        self.mock.rule = lambda request: STALL
        self.assertEqual(self.upload("--timeout", "200ms", code=3).count("trying again in"), 1)

    def test_a_refused_token_is_not_retried(self):
        write_run(self.results, self.stored)
        self.mock.rule = lambda request: Answer(401)
        self.assertIn("2 runs are still queued", self.upload(code=3))
        self.assertEqual(len(self.mock.requests), 1)

    def test_retry_after_is_obeyed(self):
        self.mock.script = [Answer(429, {"Retry-After": 2})]
        self.upload()
        first, second = self.mock.requests
        self.assertGreaterEqual(second.time - first.time, 2)
        self.assert_delivered_once()

    def test_a_very_long_retry_after_is_left_for_next_time(self):
        self.mock.script = [Answer(503, {"Retry-After": 86400})]
        self.assertIn("86400 s", self.upload(code=3))
        self.assertEqual(len(self.mock.requests), 1)

    def test_batches_shrink_until_the_server_takes_them(self):
        self.mock.rule = lambda request: Answer(413 if len(request.body) > 1200 else 204)
        self.upload()
        self.assert_delivered_once()

    def test_a_rejected_run_does_not_hold_up_the_others(self):
        write_run(self.results, [record("poison")])
        self.mock.rule = lambda request: Answer(400 if "poison" in request.body else 204)
        self.assertIn("HTTP 400", self.upload(code=3))
        self.assert_delivered_once()

    def test_a_login_page_is_no_delivery(self):
        self.mock.script = [Answer(200, {"Content-Type": "text/html"}, "<form>Sign in</form>")]
        self.assertIn("web page", self.upload(path=INFLUX, code=3))

    def test_a_dead_dashboard_costs_a_run_no_result(self):
        shutil.rmtree(self.run_folder)
        self.write("config.yaml", f"upload:\n  url: {self.mock.url}/results\n  retries: 0\n")
        self.mock.script = [DROP]
        self.fenceline("run", shipped("MP"), "--iterations", 1000, code=3)
        self.stored = self.records()
        self.assertEqual([item["verdict"] for item in self.stored], ["conforms"])
        self.fenceline("upload")
        self.assert_delivered_once()

    def test_doctor_asks_without_storing(self):
        self.write("config.yaml", f"upload:\n  url: {self.mock.url}{INFLUX}\n")
        self.mock.script = [Answer(404, body="database not found")]
        done = self.fenceline("doctor", code=None)
        self.assertIn("database not found", done.stdout + done.stderr)
        self.assertEqual([request.body for request in self.mock.requests], [""])


class SecretTest(UploadTest):
    def authorization(self):
        return self.mock.requests[-1].headers["Authorization"]

    def test_the_token_comes_from_a_variable_or_a_file(self):
        self.env.update(FENCELINE_TOKEN=SECRET, OTHER="me:word")
        self.upload()
        self.assertEqual(self.authorization(), f"Bearer {SECRET}")
        self.upload("--token-file", self.write("token", "from-file\r\n"), path=INFLUX)
        self.assertEqual(self.authorization(), "Token from-file")
        self.upload("--token-env", "OTHER", path="/write?db=other")
        self.assertEqual(self.authorization(), "Basic " + base64.b64encode(b"me:word").decode())

    def test_run_takes_the_token_as_upload_does(self):
        self.fenceline("run", shipped("MP"), "--iterations", "1k", "--url", self.mock.url + INFLUX,
                       "--token-file", self.write("token", SECRET))
        self.assertEqual(self.authorization(), f"Token {SECRET}")

    def test_a_token_of_two_lines_is_refused_and_not_shown(self):
        self.env["FENCELINE_TOKEN"] = f"{SECRET}\nsecond"
        self.assertNotIn(SECRET, self.upload(code=2))
        self.assertEqual(self.mock.requests, [])

    def test_no_secret_reaches_the_output_or_the_results(self):
        self.mock.rule = lambda request: Answer(
            401, body=f"refused {request.headers['Authorization']} at {request.path}")
        with_password = self.mock.url.replace("//", f"//me:{SECRET}@")
        for url, token in [(self.mock.url, SECRET), (with_password, ""),
                           (f"{self.mock.url}{INFLUX}&p={SECRET}", "")]:
            self.env["FENCELINE_TOKEN"] = token
            self.write("config.yaml", f"upload:\n  url: {url}\n")
            done = self.fenceline("run", shipped("MP"), "--iterations", 1000, "--report", code=3)
            self.assertIn("refused", done.stderr)
            for spelling in (SECRET, base64.b64encode(f"me:{SECRET}".encode()).decode()):
                self.assertNotIn(spelling, done.stdout + done.stderr)
        for path in self.results.rglob("*"):
            if path.is_file():
                self.assertNotIn(SECRET.encode(), path.read_bytes(), path)

    def test_a_redirect_to_another_origin_is_not_followed(self):
        other = MockDashboard(self)
        self.env["FENCELINE_TOKEN"] = SECRET
        self.mock.script = [Answer(307, {"Location": f"{other.url}/results?token={SECRET}"})]
        output = self.upload(code=3)
        self.assertIn(other.url, output)
        self.assertNotIn(SECRET, output)
        self.assertEqual(other.requests, [])

    def test_a_redirect_within_the_origin_stays_a_post(self):
        self.mock.script = [Answer(301, {"Location": "/moved"})]
        self.upload()
        self.assertEqual([(request.method, request.path) for request in self.mock.accepted],
                         [("POST", "/moved")])
        self.assert_delivered_once()

    @unittest.skipUnless(shutil.which("openssl"), "openssl is absent")
    def test_tls_is_verified(self):
        for name, code in (("IP:127.0.0.1", 0), ("DNS:other.example", 3)):
            subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                            "ec_paramgen_curve:prime256v1", "-nodes", "-subj", "/CN=lab", "-addext",
                            f"subjectAltName={name}", "-keyout", "key.pem", "-out", "ca.pem"],
                           cwd=self.folder, check=True, capture_output=True)
            tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            tls.load_cert_chain(self.folder / "ca.pem", self.folder / "key.pem")
            self.mock = MockDashboard(self, tls)
            self.assertIn("upload.ca_file", self.upload(code=3))
            self.upload("--ca-file", "ca.pem", code=code)
            self.assertEqual(len(self.mock.records()), 0 if code else 20)
