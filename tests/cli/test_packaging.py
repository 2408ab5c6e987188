"""The man page, the completion and the Slurm script. tests/lab installs and submits them."""

import re
import subprocess

from tests.cli.support import FENCELINE, ROOT, CliTest

PACKAGING = ROOT / "packaging"


class HelpTest(CliTest):
    def setUp(self):
        super().setUp()
        commands = self.fenceline("--help").stdout.split("Commands:")[1].split("\n\n")[0]
        self.flags = {}
        for command in re.findall(r"^  (\w+)", commands, re.M):
            text = self.fenceline(command, "--help").stdout
            self.flags[command] = re.findall(r"^  (?:-\w, )?(--[\w-]+)",
                                             text.split("Flags:")[1].split("\n\n")[0], re.M)
        self.assertIn("--url", self.flags["upload"])

    def complete(self, *words):
        script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
                  '_fenceline "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"')
        return subprocess.check_output(
            ["bash", "-c", script, "bash", PACKAGING / "completion.bash", FENCELINE, *words],
            text=True).split()

    def test_the_man_page_has_every_command_and_flag(self):
        page = subprocess.check_output([PACKAGING / "man" / "make-page", FENCELINE, "1"], text=True)
        sections = {part.split()[0]: part for part in page.replace("\\-", "-").split(".SS ")[1:]}
        self.assertEqual(list(sections), list(self.flags))
        for command, flags in self.flags.items():
            for flag in flags:
                self.assertRegex(sections[command], rf"\.TP\n\\fB(-\w, )?{flag}\b")

    def test_completion_offers_every_command_and_flag(self):
        self.assertLessEqual(set(self.flags), set(self.complete("")))
        for command, flags in self.flags.items():
            self.assertLessEqual(set(flags), set(self.complete(command, "--")))

    def test_completion_offers_values_and_leaves_paths_to_bash(self):
        self.assertEqual(self.complete("run", "--model", "bub"), ["bubbly"])
        self.assertCountEqual(self.complete("run", "--backend", "x86"), ["x86-tso", "x86-c11"])
        self.assertEqual(self.complete("run", "--results", ""), [])
        self.assertEqual(self.complete("run", "lit"), [])


class SbatchTest(CliTest):
    def task(self, task, first, last, count, **more):
        """What the script runs for one task of an array, or None if it refuses."""
        self.write("show", '#!/bin/sh\necho "$SLURM_ARRAY_JOB_ID" "$@"\n').chmod(0o755)
        array = {"JOB_ID": 9, "TASK_ID": task, "TASK_MIN": first, "TASK_MAX": last,
                 "TASK_COUNT": count}
        env = {f"SLURM_ARRAY_{name}": str(value) for name, value in array.items()}
        done = subprocess.run([PACKAGING / "fenceline.sbatch", "suite"], capture_output=True,
                              text=True, env={**env, "FENCELINE": self.folder / "show", **more})
        return done.stdout.strip() if done.returncode == 0 else None

    def test_shards_count_from_one_wherever_the_array_starts(self):
        self.assertEqual(self.task(1, 1, 4, 4), "9 run --shard 1/4 suite")
        self.assertEqual(self.task(3, 0, 3, 4), "9 run --shard 4/4 suite")

    def test_an_array_with_gaps_is_refused(self):
        self.assertIsNone(self.task(3, 1, 7, 4))

    def test_one_shard_can_be_made_up_for(self):
        self.assertEqual(self.task(3, 3, 3, 1, FENCELINE_SHARDS="16", FENCELINE_ARRAY="5"),
                         "5 run --shard 3/16 suite")
