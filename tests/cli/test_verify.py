"""fenceline verify: which mappings are sound for which models, and what the user is told."""

from tests.cli.support import CYCLES, LITMUS, PUBLIC, ROOT, CliTest, needs_public, shipped

SOUND = "x86-tso,power,arm64,arm32"
FIXTURES = ROOT / "tests" / "fixtures"
SB_SC = shipped("SB+rlx-sc+rlx-sc")


def verdicts(output):
    """{verdict: the tests that got it}."""
    found = {}
    for line in output.splitlines():
        if line[:1].strip():
            name, verdict = line.split()[:2]
            found.setdefault(verdict, []).append(name)
    return found


class VerifyCase(CliTest):
    def verify(self, *arguments, code=0):
        return verdicts(self.fenceline("verify", *arguments, code=code).stdout)

    def assert_sound(self, path, backends, *flags, at_least=1):
        found = self.verify(path, "--backend", backends, *flags, code=None)
        sound = found.pop("sound", [])
        found.pop("skipped", None)
        self.assertEqual(found, {})
        self.assertGreaterEqual(len(sound), at_least * len(backends.split(",")))

    def unsound(self, *arguments):
        return self.verify(*arguments, code=1)["unsound"]


class MappingsTest(VerifyCase):
    def test_the_sound_mappings_on_the_shipped_suite(self):
        self.assert_sound(LITMUS, SOUND, at_least=200)
        self.assert_sound(FIXTURES / "mappings", SOUND, at_least=2)

    def test_the_sound_mappings_on_optimised_code(self):
        self.assert_sound(LITMUS, SOUND, "--optimise", at_least=200)

    def test_the_sound_mappings_on_the_cycles(self):
        self.assert_sound(CYCLES, SOUND, at_least=300)

    @needs_public
    def test_the_sound_mappings_on_the_public_tests(self):
        self.assert_sound(PUBLIC, SOUND, at_least=374)

    def test_the_sound_mappings_on_generated_tests(self):
        self.fenceline("generate", "-o", "generated")
        self.assert_sound("generated", SOUND, "--no-cache", at_least=10000)

    def test_what_compilers_emit_is_unsound_for_bubbly(self):
        self.assertEqual(self.unsound(CYCLES, "--backend", "x86-c11"),
                         ["cycle-153", "cycle-215", "cycle-261", "cycle-291"])
        self.assertEqual(self.unsound(CYCLES, "--backend", "arm64-c11"), ["cycle-210", "cycle-291"])

    def test_trailing_sync_is_unsound_for_bubbly(self):
        tests = [SB_SC, shipped("IRIW+trailing-sync")]
        self.assertEqual(self.unsound(*tests, "--backend", "power-trailing-sync"),
                         [test.stem for test in tests])

    def test_what_compilers_emit_is_sound_for_c11(self):
        for path in (CYCLES, LITMUS):
            self.assert_sound(path, "x86-c11,arm64-c11,power,power-trailing-sync", "--model", "c11",
                              at_least=200)

    def test_power_is_unsound_for_rc11_on_load_buffering(self):
        self.assertEqual(self.unsound(shipped("LB"), "--backend", "power", "--model", "rc11"),
                         ["LB"])
        self.assert_sound(shipped("LB"), "x86-tso", "--model", "rc11")

    def test_mixed_sizes_are_sound_for_ecmascript_on_x86_and_armv8(self):
        self.assert_sound(LITMUS / "ecmascript", "x86-tso,x86-c11,arm64,arm64-c11", "--model",
                          "ecmascript", at_least=30)

    def test_the_known_limit_of_arm32(self):
        test = FIXTURES / "ARMv7-exchange.litmus"
        self.assertEqual(self.unsound(test, "--backend", "arm32"), ["ARMv7-exchange"])
        self.assert_sound(test, "x86-tso,power,arm64")


class ReportTest(VerifyCase):
    def test_an_unsound_test_shows_the_outcome_and_the_instructions(self):
        done = self.fenceline("verify", SB_SC, shipped("SB"), "--backend", "x86-c11", code=1)
        self.assertEqual(done.stdout.splitlines()[:2], [
            "SB+rlx-sc+rlx-sc unsound (x86-c11, bubbly): "
            "x86-TSO allows 1 outcome that bubbly forbids",
            "    forbidden: 0:r1=0; 1:r2=0;"])
        self.assertRegex(done.stdout, r"(?s)P0:.*movl \$1,.*P1:.*movl \$1,")
        self.assertEqual(done.stderr, "Summary: 1 sound, 1 unsound\n")

    def test_a_user_may_ask_whether_a_fence_can_go(self):
        self.write("config.yaml", "mappings:\n  no-isync:\n    base: power\n    rows:\n"
                                  "      load.acquire: ld; cmp; bc\n")
        self.assertEqual(self.unsound(shipped("MP+rlx-rel+acq-rlx"), shipped("LB+acq-rlx+acq-rlx"),
                                      "--backend", "no-isync"), ["MP+rlx-rel+acq-rlx"])

    def test_an_undefined_program_is_sound_and_says_why(self):
        output = self.fenceline("verify", shipped("race+write-read"), "--backend", "power").stdout
        self.assertRegex(output, r"^race\+write-read sound .*undefined.*race")

    def test_reaching_undef_is_unsound_when_the_model_does_not(self):
        source = shipped("MP").read_text().replace("}\n\nexists", "if (r1 > r2) undef();}\nexists")
        done = self.fenceline("verify", self.write("t.litmus", source), "--model", "sc",
                              "--backend", "power", code=1)
        self.assertIn("Power lets the code reach undefined behaviour", done.stdout)

    def test_a_lower_bound_is_undecided(self):
        done = self.fenceline("verify", shipped("es-compose"), "--model", "ecmascript",
                              "--backend", "power", code=3)
        self.assertRegex(done.stdout, r"^es-compose undecided .*mixed-size")
        body = "".join(f"int r{i} = atomic_fetch_add(x, 1);" for i in range(6))
        huge = self.write("huge.litmus", "C huge\n{}\n" + "".join(
            f"P{thread}(atomic_int *x) {{ {body} }}\n" for thread in range(8)))
        self.assertEqual(self.verify(huge, "--model", "sc", "--model-time", "50ms", code=3),
                         {"undecided": ["huge"]})

    def test_a_skip_names_the_construct_and_verifies_nothing(self):
        done = self.fenceline("verify", shipped("es-compose"), "--model", "c11", code=3)
        self.assertRegex(done.stdout, r"^es-compose skipped .*mixed-size")
        self.assertIn("nothing was verified", done.stderr)

    def test_with_no_path_it_takes_the_configured_suites(self):
        self.write("config.yaml", f"suites: ['{SB_SC}']\nbackends: [power, cc, arm64]\n")
        self.assertEqual(self.verify(), {"sound": [SB_SC.stem] * 2})

    def test_bad_input(self):
        self.assertIn("compiler chooses",
                      self.fenceline("verify", SB_SC, "--backend", "cc", code=2).stderr)
        self.assertIn("sparc", self.fenceline("verify", SB_SC, "--backend", "sparc", code=2).stderr)
        broken = self.write("broken.litmus", "C broken\n{}\nP0() { int r = ; }\n")
        self.assertEqual(self.verify(broken, SB_SC, code=2), {"sound": [SB_SC.stem]})
        self.assertEqual(self.unsound(broken, SB_SC, "--backend", "x86-c11"), [SB_SC.stem])
