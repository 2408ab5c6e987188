"""The bubbly model through the command line: known answers, witnesses, stepping and budgets."""

import re
import shutil
import subprocess
import unittest

from tests.cli.support import CYCLES, PUBLIC, CliTest, needs_public, read_log, shipped
from tests.cli.large_programs import far_too_large


class Answers(CliTest):
    def outcomes(self, *arguments, code=0):
        return self.fenceline("outcomes", "--no-cache", "--model-time", "10m", *arguments,
                              code=code).stdout

    def test_the_cycles_have_their_expected_sets(self):
        expected = read_log((CYCLES / "expected" / "bubbly.log").read_text())
        self.assertEqual(len(expected), 300)
        self.assertEqual(read_log(self.outcomes(CYCLES)), expected)

    @needs_public
    def test_every_public_file_gets_an_exact_answer(self):
        log = self.outcomes(PUBLIC)
        self.assertEqual(len(re.findall(r"^Observation ", log, re.M)),
                         len(list(PUBLIC.rglob("*.litmus"))))
        self.assertNotIn("lower-bound", log)

    def test_a_far_too_large_program_is_a_lower_bound(self):
        path = self.write("large.litmus", far_too_large(threads=32, accesses=30))
        log = self.outcomes(path, "--model-memory", "16M", code=3)
        self.assertIn("lower-bound", log)
        self.assertGreater(len(read_log(log)["large"]), 100)


class Witnesses(CliTest):
    def steps(self, name):
        """The witness as (thread, verb, rest) for each step."""
        text = self.fenceline("explain", shipped(name)).stdout
        return re.findall(r"^ *\d+\. (P\d+) +(\w+) +(.*)$", text, re.M)

    def unusual(self, name):
        return [step for step in self.steps(name) if step[1] not in ("execute", "propagate")]

    def test_load_buffering_deorders_once(self):
        self.assertEqual([verb for _, verb, _ in self.unusual("LB")], ["deorder"])

    def test_store_buffering_needs_only_late_propagation(self):
        self.assertEqual([verb for _, verb, _ in self.steps("SB")], ["execute"] * 4)

    def test_one_write_stands_for_both_branches(self):
        self.assertEqual(self.unusual("CSE-trap"), [
            ("P1", "merge", "R rlx y (line 18) into R rlx y (line 16), as Read after Read"),
            ("P1", "deorder", "W rlx x=42 (lines 19, 22) with respect to R rlx y (line 16)")])

    def test_a_merge_into_a_write_names_the_branch_that_its_value_is_from(self):
        merges = [text for _, verb, text in self.unusual("causality-18") if verb == "merge"]
        self.assertTrue(any("as Read after Write, in each branch, such as that of R rlx x=0" in text
                            for text in merges), merges)

    def test_a_merge_can_make_a_speculation_valid(self):
        steps = self.unusual("speculation+overwritten")
        self.assertEqual([step[:2] for step in steps],
                         [("P1", "merge"), ("P0", "speculate"), ("P0", "deorder")])
        self.assertIn("R rlx x=1 (line 8)", steps[1][2])

    def test_a_value_range_is_speculated_only_where_it_is_needed(self):
        self.assertEqual(self.unusual("causality-01")[0], (
            "P0", "speculate",
            "R rlx x (line 8) dead for every value but 0, 1: it can read no other"))
        for name in ("LB+ctrldata+ctrl-double", "causality-17", "two-guards+both"):
            self.assertNotIn("speculate", [verb for _, verb, _ in self.steps(name)])

    def test_a_write_is_propagated_before_another_thread_reads_it(self):
        steps = self.steps("IRIW+acq-rlx")
        for index, (thread, verb, rest) in enumerate(steps):
            if verb == "execute" and "reading W" in rest:
                self.assertEqual(steps[index - 1],
                                 (thread, "propagate", f"{rest.split('reading ')[1]} to {thread}"))
        self.assertEqual([verb for _, verb, _ in steps].count("propagate"), 2)

    @unittest.skipUnless(shutil.which("dot"), "needs Graphviz")
    def test_graphviz_draws_the_structures_and_the_execution(self):
        drawing = self.fenceline("explain", "--dot", shipped("speculation+overwritten")).stdout
        done = subprocess.run(["dot", "-Tsvg"], input=drawing, capture_output=True, text=True,
                              check=True, timeout=600)
        for part in ("Event structures", "Execution", "speculated dead", "merged", "deordered",
                     "coherence"):
            self.assertIn(part, done.stdout)


class Stepping(CliTest):
    def screens(self, name, *keys):
        done = self.fenceline("explain", "--step", shipped(name),
                              stdin="".join(f"{key}\n" for key in keys))
        return done.stdout.split("q to quit: ")[:-1]

    def walk(self, name, *wanted):
        """Picks, each time, the first step that holds the wanted words."""
        keys = []
        for words in wanted:
            screen = self.screens(name, *keys)[-1]
            keys.append(re.search(rf"^ *(\d+)\) .*{re.escape(words)}", screen, re.M)[1])
        return self.screens(name, *keys)[-1]

    def test_a_walk_reaches_an_outcome(self):
        last = self.walk("LB", "P0: deorder", "execute R rlx y=42", "P1: execute W",
                         "execute R rlx x=42")
        self.assertIn("Outcome: 0:r1=42; 1:r2=42;", last)

    def test_a_speculation_is_offered_only_once_it_is_valid(self):
        self.assertNotIn("speculate", self.walk("speculation+overwritten"))
        self.assertIn("P0: speculate", self.walk("speculation+overwritten", "P1: merge"))

    def test_a_race_is_reported(self):
        self.assertIn("Undefined behaviour: data race",
                      self.walk("race+write-write", "P0: execute", "P1: execute"))

    def test_going_back_restores_the_state(self):
        start, _, again, refused = self.screens("LB", "1", "b", "back")
        self.assertEqual(again, start)
        self.assertIn("This is the start", refused)

    def test_bad_input_is_asked_for_again_and_quit_ends_it(self):
        screens = self.screens("LB", "0", "99", "-1", "1x", "", "q", "1")
        self.assertEqual(len(screens), 6)
        for screen in screens[1:]:
            self.assertIn("There is no such step", screen)
