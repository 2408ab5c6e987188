"""c11 and rc11 against herd7's results on other people's tests."""

import re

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
        # With no condition, herd7's outcomes hold nothing and ours hold everything.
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
