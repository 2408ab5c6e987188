"""What `outcomes` tells of the `ecmascript` model's races."""

from tests.cli.support import CliTest, shipped


class RaceTest(CliTest):
    def log(self, name):
        return self.fenceline("outcomes", shipped(name), "--model", "ecmascript").stdout

    def test_a_race_starts_the_note_and_leaves_the_test_defined(self):
        for source in ("search", "cache"):
            log = self.log("es-thin-air")
            self.assertRegex(log, r"(?m)^Note: data race.*line 6.*line 12.*; thin-air", source)
            self.assertNotIn("undef", log.lower())

    def test_a_race_free_test_has_no_such_note(self):
        self.assertNotIn("data race", self.log("SB+sc-sc+sc-sc"))
