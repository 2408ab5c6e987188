"""c11 and rc11 against herd7's results on other people's tests."""

import re
import shutil
import subprocess
import unittest

from tests.cli.support import PUBLIC, CliTest, needs_public, read_log


def blocks(log):
    """A herd7 log as {test name: (rows, whether it is flagged undefined)}."""
    found = {}
    for block in re.split(r"^(?=Test )", log, flags=re.M)[1:]:
        ((name, rows),) = read_log(block).items()
        found[name] = (rows, "Flag *undef*" in block)
    return found


@needs_public
class PublicTest(CliTest):
    def answer(self, path, model):
        (answer,) = blocks(self.fenceline("outcomes", path, "--model", model).stdout).values()
        return answer

    def assert_matches(self, ours, theirs):
        # With no condition, herd7's outcomes hold nothing; the last test here gives it one.
        self.assertEqual(({""}, ours[1]) if theirs[0] == {""} and ours[0] else ours, theirs)

    def test_c11_matches_herd7(self):
        compared = 0
        for expected in sorted(PUBLIC.rglob("*.litmus.expected")):
            for wanted in blocks(expected.read_text()).values():
                with self.subTest(expected.name):
                    self.assert_matches(self.answer(expected.with_suffix(""), "c11"), wanted)
                compared += 1
        self.assertGreater(compared, 250)

    def test_rc11_matches_herd7(self):
        compared = 0
        for log in sorted(PUBLIC.glob("*/herd7-rc11.log")):
            ours = blocks(self.fenceline("outcomes", log.parent, "--model", "rc11").stdout)
            for name, wanted in blocks(log.read_text()).items():
                with self.subTest(name):
                    self.assert_matches(ours[name], wanted)
                compared += 1
        self.assertGreater(compared, 80)

    @unittest.skipUnless(shutil.which("herd7"), "herd7 is not on PATH")
    def test_with_no_condition_the_sets_match_once_herd7_observes_as_much(self):
        compared = 0
        for path in sorted(PUBLIC.rglob("*.litmus")):
            if re.search(rb"\b(exists|forall|locations)\b", path.read_bytes()):
                continue
            log = self.fenceline("outcomes", path, "--model", "rc11").stdout
            ((name, ours),) = blocks(log).items()
            condition = " /\\ ".join(re.findall(r"(\S+);", min(ours[0])))
            conditions = self.write("conditions", f'{name} "exists ({condition})"\n')
            done = subprocess.run(["herd7", "-model", "rc11.cat", "-conds", conditions, path],
                                  capture_output=True, text=True, check=True)
            for theirs in blocks(done.stdout).values():
                with self.subTest(name):
                    self.assertEqual(ours, theirs)
                compared += 1
        self.assertGreater(compared, 10)
