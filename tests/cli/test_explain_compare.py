"""`explain`, and `compare` on models and programs."""

import subprocess

from tests.cli.support import CliTest, read_table, shipped

MP = shipped("MP+rlx-rel+acq-rlx")
MODELS = ["bubbly", "sc", "c11", "rc11", "womm", "ecmascript", "jmm2003", "rao"]


class Explain(CliTest):
    def assert_draws(self, *arguments):
        drawing = self.fenceline("explain", *arguments, "--dot").stdout
        rendered = subprocess.run(["dot", "-Tsvg"], input=drawing, capture_output=True, text=True)
        self.assertEqual((rendered.returncode, rendered.stderr), (0, ""))
        self.assertIn("<svg", rendered.stdout)

    def test_every_model_gives_a_witness_with_source_lines(self):
        for model in MODELS:
            with self.subTest(model):
                arguments = (shipped("SB"), "0:r1=0; 1:r2=1;", "--model", model)
                text = self.fenceline("explain", *arguments).stdout
                self.assertIn(f"{model} permits 0:r1=0; 1:r2=1;", text)
                self.assertIn("line", text)
                self.assert_draws(*arguments)

    def test_a_forbidden_outcome_lists_the_weakenings_that_permit_it(self):
        text = self.fenceline("explain", MP).stdout
        self.assertIn("The search was exhaustive", text)
        weakenings = [line.split(": ")[1].split(" in ")[0] for line in text.splitlines()
                      if line.startswith("  P")]
        self.assertEqual(weakenings, ["relaxed instead of release", "relaxed instead of acquire"])
        self.assert_draws(MP)

    def test_only_the_strongest_sufficient_weakening_is_listed(self):
        text = self.fenceline("explain", shipped("SB+fences")).stdout
        self.assertEqual(text.count("acq_rel instead of seq_cst"), 2)
        self.assertNotIn("remove", text)

    def test_no_weakening_permits_thin_air(self):
        self.assertIn("No weakening", self.fenceline("explain", shipped("LB+datas")).stdout)

    def test_an_undefined_program_says_why(self):
        self.assertRegex(self.fenceline("explain", shipped("undefined")).stdout,
                         r"is undefined.*line \d+")

    def test_an_outcome_that_does_not_fit_is_bad_input(self):
        self.assertIn("r9", self.fenceline("explain", MP, "--outcome", "0:r9=1", code=2).stderr)


class Compare(CliTest):
    def test_one_test_gives_outcomes_by_model(self):
        table = read_table(self.fenceline("compare", shipped("LB")).stdout)
        self.assertEqual(list(table["the condition"]), MODELS)
        weak = table["0:r1=42; 1:r2=42;"]
        self.assertEqual([weak[model] for model in ("bubbly", "sc", "c11", "rc11")],
                         ["allowed", "forbidden", "allowed", "forbidden"])

    def test_two_files_under_two_models_give_a_matrix(self):
        done = self.fenceline("compare", shipped("SB"), MP, "--model", "sc", "--model", "bubbly")
        self.assertEqual(read_table(done.stdout), {
            "SB": {"sc": "forbidden", "bubbly": "allowed"},
            MP.stem: {"sc": "forbidden", "bubbly": "forbidden"}})

    def test_weakening_adds_behaviour_and_strengthening_does_not(self):
        done = self.fenceline("compare", MP, shipped("MP"), code=1)
        self.assertIn("new outcome: 1:r1=1; 1:r2=0;", done.stdout)
        self.assertIn("adds no behaviour", self.fenceline("compare", shipped("MP"), MP).stdout)
        self.fenceline("compare", MP, shipped("MP"), "--model", "sc")

    def test_undefined_behaviour_includes_every_other(self):
        quiet = self.write("quiet.litmus", "C quiet\n{}\nP0(int *x) { *x = 1; }\nexists (x=1)")
        racy = self.write("racy.litmus", quiet.read_text().replace(
            "exists", "P1(int *x) { *x = 1; }\nexists"))
        self.assertIn("it is undefined", self.fenceline("compare", quiet, racy, code=1).stdout)
        self.fenceline("compare", racy, quiet)

    def test_programs_with_nothing_in_common_are_refused(self):
        done = self.fenceline("compare", shipped("2+2W+rlx-rel+rlx-rel"), MP, code=2)
        self.assertIn("no register or location in common", done.stderr)

    def test_each_optimisation_is_validated(self):
        self.assertIn("adds no behaviour",
                      self.fenceline("compare", shipped("LB"), "--optimise").stdout)
        self.fenceline("compare", shipped("LB"), "--optimise", "--model", "sc", code=1)
