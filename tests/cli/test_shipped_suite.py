"""Every shipped test carries its own verdicts, on its second line."""

import re
from collections import defaultdict

from tests.cli.support import LITMUS, CliTest, read_table

VERDICT = re.compile(r"([a-z][\w:-]*): (allowed|forbidden|undefined)\b")


class ShippedSuite(CliTest):
    def test_each_stated_verdict_holds(self):
        stated = defaultdict(dict)
        for path in LITMUS.rglob("*.litmus"):
            verdicts = VERDICT.findall(re.split(r"\. |\.$", path.read_text().splitlines()[1])[0])
            self.assertTrue(verdicts, f"{path} states no verdict")
            for model, verdict in verdicts:
                stated[model][path] = verdict
        for model, verdicts in stated.items():
            listing = self.write("list", "".join(f"{path}\n" for path in verdicts))
            table = read_table(self.fenceline("compare", f"@{listing}", "--model", model,
                                              "--model-time", "10m").stdout)
            self.assertEqual({name: row[model] for name, row in table.items()},
                             {path.stem: verdict for path, verdict in verdicts.items()}, model)

    def test_names_are_unique_and_match_their_files(self):
        paths = list(LITMUS.rglob("*.litmus"))
        self.assertEqual(len({path.stem for path in paths}), len(paths))
        for path in paths:
            self.assertEqual(path.read_text().splitlines()[0], f"C {path.stem}")

    def test_the_suite_conforms_with_no_arguments(self):
        done = self.fenceline("run", "--iterations", "20k", "--model-time", "10m")
        records = self.records()
        self.assertEqual(done.stderr, "")
        self.assertEqual(len(records), len(list(LITMUS.rglob("*.litmus"))))
        for record in records:
            self.assertIn(record["verdict"], ("conforms", "undefined", "skipped"), record)
            self.assertEqual(sum(row["count"] for row in record["histogram"]),
                             record["iterations"])
            self.assertNotIn("beyond", record.get("coverage", {}), record["test"])
