"""The report in headless Chromium, offline."""

import unittest

from tests.cli.stored_runs import DAY, FORBIDDEN, outcome, record, write_run
from tests.cli.support import CliTest, shipped
from tests.lab.browser import CHROMIUM, Browser

START = 1767232800
MARKUP = "</script><script>window.ran=1</script><b>x</b>&amp;\"'"


@unittest.skipUnless(CHROMIUM, "chromium is absent")
class PageTest(CliTest):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.__exit__)
        cls.browser.__enter__()
        cls.texts = cls.browser.texts

    def open_report(self):
        self.fenceline("report")
        self.browser.problems.clear()
        self.browser.requests.clear()
        self.browser.open(self.results / "report.html")

    def tearDown(self):
        self.assertEqual(self.browser.problems, [])
        self.assertEqual([url for url in self.browser.requests if not url.startswith("data:")],
                         [(self.results / "report.html").as_uri()])

    def open_a_lab(self):
        for night in range(3):
            last, started = night == 2, START + night * DAY
            write_run(self.results, [
                record("fresh", "violation" if last else "conforms", blame="hardware",
                       unseen=[{"state": "0:r1=1; 1:r2=1;"}], unseen_count=1),
                record("rare", "violation" if night == 1 else "conforms"),
                record("stubborn", "violation"), record("erratum", "violation", known="a reason"),
                record("broken", "error", reason="it crashed"), record("wide", evidence="folded")],
                "alpha", started)
            write_run(self.results, [record("wide", backend="power", evidence="emulated")], "beta",
                      started, blind=last)
        self.open_report()

    def test_it_opens_on_what_needs_attention(self):
        self.open_a_lab()
        self.assertEqual(self.texts("#headline"), [
            "1 new violation, 1 repeated violation, 1 blind run, 1 error, 1 earlier violation"])
        self.assertEqual(self.texts("#findings a"),
                         ["fresh", "stubborn", "broken", "rare", "erratum"])
        self.assertEqual(self.texts("#detail h2"), ["fresh"])
        self.assertIn("The hardware is at fault", self.texts("#detail .callout")[0])

    def test_a_test_has_its_histogram_trend_source_and_assembly(self):
        self.open_a_lab()
        self.assertEqual(self.texts(".histogram .kind"),
                         ["✕ forbidden", "■ permitted", "■ permitted", "○ not seen"])
        self.assertEqual(self.texts(".histogram .forbidden code"), [FORBIDDEN])
        ten, six_hundred, _ = self.browser.evaluate(
            "[...document.querySelectorAll('.bar')].map((bar) => bar.offsetWidth)")
        self.assertAlmostEqual(six_hundred / ten, 2.78, delta=0.1)  # log 600 / log 10
        self.assertEqual([len(self.texts(f".trend .{kind}")) for kind in ("weak", "forbidden")],
                         [2, 1])
        self.assertEqual(self.texts("#detail pre"), ["C test", "mov for fresh"])

    def test_a_violation_that_did_not_recur_can_still_be_seen(self):
        self.open_a_lab()
        self.browser.click("#findings a[href*=rare]")
        self.assertEqual(self.texts(".histogram .forbidden code"), [FORBIDDEN])
        self.browser.click("#detail .callout a")
        self.assertEqual(self.texts(".histogram .weak code"), [FORBIDDEN])

    def test_weaker_evidence_is_marked(self):
        self.open_a_lab()
        self.assertEqual(self.texts("#matrix thead .tag"), ["emulated", "blind"])
        self.assertEqual(self.texts("#matrix tbody .tag"), ["folded"])
        self.browser.click("#matrix a[href*=beta]")
        self.assertIn("no evidence about the target's hardware", self.texts("#detail .callout")[0])

    def test_filters(self):
        self.open_a_lab()
        for name, value, tests in [("text", "ERR", ["erratum"]), ("verdict", "error", ["broken"]),
                                   ("machine", "beta", ["wide"]), ("evidence", "folded", ["wide"]),
                                   ("text", "nothing", [])]:
            self.browser.enter(f"[name={name}]", value)
            self.assertEqual(self.texts("#matrix tbody th"), tests)
            self.browser.enter(f"[name={name}]", "")
        self.assertEqual(self.texts("#matches"), ["6 tests"])

    def test_the_keyboard_reaches_a_test(self):
        self.open_a_lab()
        self.browser.act("#matrix a[tabindex='0']", "node.focus()")
        self.browser.press("ArrowDown", 40)
        self.browser.press("Enter", 13)
        self.assertEqual(self.texts("#detail h2"), ["stubborn"])

    def test_long_lists_unfold(self):
        many = [outcome(f"x={i};", i + 1) for i in range(100)]
        write_run(self.results, [record(f"t{i}", histogram=many[:100 if i == 0 else 1])
                                 for i in range(1200)])
        self.open_report()
        for table, count in (("#matrix", 1200), (".histogram", 100)):
            self.browser.click(f"{table} .more")
            self.assertEqual(len(self.texts(f"{table} tbody th")), count)

    def test_markup_in_any_field_stays_text(self):
        fields = dict.fromkeys(["reason", "known", "command", "path", "model", "backend"], MARKUP)
        marked = record(MARKUP, "violation", [outcome(MARKUP, 1, False)], **fields)
        write_run(self.results, [marked], MARKUP, source=MARKUP, blind=True)
        self.open_report()
        self.assertIsNone(self.browser.evaluate("window.ran"))
        self.assertEqual(self.texts("b"), [])
        self.assertEqual(self.texts("#detail h2") + self.texts(".histogram code"), [MARKUP] * 2)

    def test_a_real_run_with_markup_in_a_name_and_a_comment(self):
        body = shipped("MP").read_text().split("\n", 1)[1]
        test = self.write("a.litmus", f"C <script>ran=1</script>\n(* {MARKUP} *)\n{body}")
        self.fenceline("run", test, "--iterations", "10k", "--no-control")
        self.open_report()
        self.assertIn("Nothing needs attention", self.texts("#headline")[0])
        self.assertEqual(self.texts("#detail h2"), ["<script>ran=1</script>"])
        self.assertEqual(self.texts("#detail pre")[0], test.read_text())
        self.assertIsNone(self.browser.evaluate("window.ran"))

    def test_nothing_but_damage_still_gives_a_page(self):
        self.write("results/broken/run.json", "{")
        self.open_report()
        self.assertEqual(self.texts("#headline"), ["1 damaged run"])

    def test_records_of_the_wrong_shape_do_not_break_it(self):
        run = write_run(self.results, [record("SB")])
        with (run / "results.jsonl").open("a") as lines:
            lines.write('{}\n{"id": 3, "verdict": "violation", "histogram": [null, 1, {}]}\n'
                        '{"id": "x", "verdict": "constructor", "histogram": 7, "unseen": "?"}\n')
        self.open_report()
        for row in range(1, 4):
            self.browser.click(f"#matrix tbody tr:nth-child({row}) a")
        self.assertIn("SB", self.texts("#matrix tbody th"))
