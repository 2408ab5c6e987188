"""Help, flags, paths and `outcomes`."""

import os
import re

from tests.cli.support import ROOT, CliTest, read_log, shipped

SB = shipped("SB")


class Usage(CliTest):
    def commands(self):
        listing = self.fenceline("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
        return [line.split()[0] for line in listing.splitlines()]

    def test_every_command_has_help_with_examples(self):
        self.assertEqual(len(self.commands()), 10)
        for command in self.commands():
            text = self.fenceline(command, "--help").stdout
            self.assertIn(f"fenceline {command}", text.split("Examples:")[1])
            self.assertEqual(text, self.fenceline("help", command).stdout)

    def test_the_docs_name_every_command_and_flag(self):
        docs = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
        for command in self.commands():
            self.assertIn(f"`{command}", docs)
            flags = self.fenceline(command, "--help").stdout.split("Flags:")[1]
            for flag in re.findall(r"^  (?:-\w, )?(--[\w-]+)", flags, re.M):
                self.assertTrue(flag in docs, f"{command} {flag} is in no page")

    def test_bad_usage_names_the_cause(self):
        for arguments, message in [
                ((), "Usage:"),
                (("rnu",), "did you mean 'run'"),
                (("run", "--iteration", "5"), "did you mean '--iterations'"),
                (("run", "--iterations"), "--iterations needs a value"),
                (("run", "--iterations=1x"), "--iterations: '1x' is not a whole number"),
                (("run", "--time", "0"), "--time: '0' is not a time"),
                (("run", "--resume=yes"), "--resume takes no value"),
                (("run", "--model", "tso"), "unknown model 'tso'; the models are bubbly"),
                (("run", "--backend", "sparc"), "sparc"),
                (("run", "--shard", "5/4"), "I from 1 to N"),
                (("run", "--config", "absent.yaml"), "absent.yaml: cannot read"),
                (("run", "absent.litmus"), "absent.litmus: cannot read"),
                (("compile", SB, "--emit", "elf"), "'elf' is not asm"),
                (("compile", SB, "--emit", "exe", "-o", "-"), "writes a file"),
                (("doctor", "now"), "takes no argument")]:
            with self.subTest(arguments):
                self.assertIn(message, self.fenceline(*arguments, code=2).stderr)
        self.assertFalse(self.results.exists())

    def test_doctor_reports_the_machine(self):
        text = self.fenceline("doctor").stdout
        self.assertRegex(text, rf"usable CPUs +{len(os.sched_getaffinity(0))} ")
        self.assertIn("native, toolchain", text)
        self.write("config.yaml", "suites: [absent]\n")
        self.assertRegex(self.fenceline("doctor", code=2).stdout, "suites +PROBLEM")


class Outcomes(CliTest):
    def names(self, *paths, code=0):
        return list(read_log(self.fenceline("outcomes", *paths, code=code).stdout))

    def test_a_block_is_in_herd7s_format(self):
        self.assertEqual(self.fenceline("outcomes", SB, "--model", "sc").stdout, (
            "Test SB Allowed\nStates 3\n0:r1=0; 1:r2=1;\n0:r1=1; 1:r2=0;\n0:r1=1; 1:r2=1;\n"
            "No\nWitnesses\nPositive: 0 Negative: 3\nCondition exists (0:r1=0 /\\ 1:r2=0)\n"
            "Observation SB Never 0 3\n\n"))

    def test_each_quantifier_is_judged_as_herd7_does(self):
        for quantifier, kind, result in [("exists", "Allowed", "Ok\nWitnesses\nPositive: 1 Neg"),
                                         ("~exists", "Forbidden", "No\nWitnesses\nPositive: 3 Neg"),
                                         ("forall", "Required", "No\nWitnesses\nPositive: 1 Neg")]:
            path = self.write("t.litmus", SB.read_text().replace("\nexists", f"\n{quantifier}"))
            text = self.fenceline("outcomes", path).stdout
            self.assertIn(f"Test SB {kind}\n", text)
            self.assertIn(result, text)

    def test_flags_override_the_file(self):
        self.write("config.yaml", "model: sc\n")
        self.assertIn("States 3", self.fenceline("outcomes", SB).stdout)
        self.assertIn("States 4", self.fenceline("outcomes", SB, "--model=bubbly").stdout)

    def test_folders_and_lists_give_each_file_once_and_in_order(self):
        for name in ("LB", "MP", "R"):
            self.write(f"suite/{name}/t.litmus", shipped(name).read_text())
        self.write("suite/notes.txt", "not a test")
        (self.folder / "suite/loop").symlink_to(".")
        self.write("lists/a", "\ufeff# a comment\r\n\r\n ../suite/R \r\n@b\r\n")
        self.write("lists/b", "@a\n../suite")
        self.write("suite/@all", "MP/t.litmus\n")
        self.assertEqual(self.names("suite"), ["LB", "MP", "R"])
        self.assertEqual(self.names("@lists/a"), ["R", "LB", "MP"])
        self.assertEqual(self.names("suite/@all"), ["MP"])

    def test_one_bad_file_stops_no_other(self):
        bad = self.write("bad.litmus", "C bad\n{}\nP0() { int r = ; }\n")
        done = self.fenceline("outcomes", bad, "absent", SB, code=2)
        self.assertEqual(list(read_log(done.stdout)), ["SB"])
        self.assertIn("bad.litmus:3:16", done.stderr)
        self.assertIn("absent: cannot read", done.stderr)

    def test_an_empty_folder_is_incomplete(self):
        (self.folder / "empty").mkdir()
        self.assertIn("no .litmus file", self.fenceline("outcomes", "empty", code=3).stderr)

    def test_a_lower_bound_never_reads_as_a_proof(self):
        threads = "".join(f"P{t}(atomic_int *x) {{ {'atomic_fetch_add(x, *x + 1);' * 6} }}\n"
                          for t in range(12))
        path = self.write("large.litmus", f"C large\n{{}}\n{threads}exists (x=-1)\n")
        text = self.fenceline("outcomes", path, "--model", "sc", "--model-memory", "1M",
                              code=3).stdout
        self.assertIn("Flag lower-bound", text)
        self.assertIn("Observation large Undecided", text)
        self.write("large.litmus", f"C large\n{{}}\n{threads}P12() {{ undef(); }}\n")
        text = self.fenceline("outcomes", path, "--model", "sc", "--model-memory", "1M").stdout
        self.assertIn("Flag *undef*\nFlag lower-bound", text)

    def test_output_that_cannot_be_written_is_incomplete(self):
        with open("/dev/full", "w") as full:
            self.assertEqual(self.start("outcomes", SB, stdout=full).wait(), 3)
