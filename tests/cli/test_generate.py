"""The `generate` command."""

import collections
import itertools
import re
import shutil
import subprocess
import unittest

from tests.cli.support import CliTest, read_log, shipped


def up_to_symmetry(test):
    """A test's code and condition, whatever the order of its threads and its locations' names."""
    bodies = re.findall(r"^P\d+\(.*?\) \{\n(.*?)^\}", test, re.S | re.M)
    atoms = re.search(r"exists \((.*)\)", test)[1].split(" /\\ ")
    threads = [body + " ".join(atom[2:] for atom in atoms if atom.startswith(f"{number}:"))
               for number, body in enumerate(bodies)]
    finals = [atom for atom in atoms if ":" not in atom]

    def spelled(order):
        names = {}
        code = re.sub(r"(?<=explicit\()\w", lambda m: names.setdefault(m[0], str(len(names))),
                      "|".join(order))
        return code, tuple(sorted(names[atom[0]] + atom[1:] for atom in finals))
    return min(map(spelled, itertools.permutations(threads)))


class Generate(CliTest):
    def listed(self, *arguments):
        lines = self.fenceline("generate", "--list", *arguments).stdout.splitlines()
        return [tuple(line.split(": ")) for line in lines]

    def test_cycles_get_their_conventional_names_in_any_rotation(self):
        for name, cycle in {
            "MP": "PodWW Rfe PodRR Fre", "SB": "PodWR Fre PodWR Fre", "LB": "PodRW Rfe PodRW Rfe",
            "R": "PodWW Coe PodWR Fre", "S": "PodWW Rfe PodRW Wse", "2+2W": "PodWW Coe PodWW Coe",
            "WRC+data+addr": "Rfe DpDatadW Rfe DpAddrdR Fre", "RWC": "Rfe PodRR Fre PodWR Fre",
            "ISA2": "PodWW Rfe PodRW Rfe PodRR Fre", "IRIW": "Rfe PodRR Fre Rfe PodRR Fre",
            "CoRR": "Rfe PosRR Fre", "SB+fences": "FenceScdWR Fre FencedWR Fre",
            "SB+rfi-addrs": "Rfi DpAddrdR Fre PosWR DpAddrdR Fre",
            "MP+rlx-rel+acq-rlx": "PodWW Rel Rfe PodRRAcqRlx Fre",
            "SB+poR-po+po": "PodWR PodRR Fre PodWR Fre",
            "MP+po+acq-rmw-rel-rlx": "PodWW Rfe RmwARAR PodWR Fre",
        }.items():
            words = cycle.split()
            for turn in range(len(words)):
                self.assertEqual(self.listed(*words[turn:], *words[:turn])[0][0], name)
            self.assertEqual(self.listed(name), self.listed(cycle))

    def test_a_generated_test_has_the_outcomes_of_the_shipped_one(self):
        for name in ("MP+rlx-rel+acq-rlx", "SB+fences", "LB+datas", "R+rlx-sc+rlx-sc"):
            path = self.write("test.litmus", self.fenceline("generate", name).stdout)
            ours, theirs = (re.search("Observation.*", self.fenceline("outcomes", test).stdout)[0]
                            for test in (path, shipped(name)))
            self.assertEqual(ours, theirs)

    def test_the_critical_cycles_of_plain_accesses_are_the_known_ones(self):
        names = {name for name, _ in self.listed("--size", 6, "--threads", 3,
                                                 "--edges", "Rfe Fre Coe Pod**")}
        self.assertEqual(names, set("MP SB LB R S 2+2W WRC RWC WWC WRW+WR WRR+2W WRW+2W ISA2 W+RWC "
                                    "3.SB 3.LB 3.2W Z6.0 Z6.1 Z6.2 Z6.3 Z6.4 Z6.5".split()))

    def test_the_default_suite_is_large_distinct_and_forbidden_under_sc(self):
        self.assertIn("Wrote 10286 tests", self.fenceline("generate", "-o", "s").stdout)
        tests = [path.read_text() for path in (self.folder / "s").iterdir()]
        self.assertEqual(len({up_to_symmetry(test) for test in tests}), 10286)
        threads = collections.Counter(test.count("\nP") for test in tests)
        self.assertEqual(set(threads), {2, 3, 4})
        self.assertGreater(min(threads.values()), 1000)
        for edge in "Rfe Rfi Fre Fri Coe Coi Pod Pos DpAddr DpData DpCtrl Fence Rmw AcqRlx".split():
            self.assertTrue(any(edge in test for test in tests), edge)
        log = self.fenceline("outcomes", "--model", "sc", "s").stdout
        self.assertEqual(re.findall(r"Observation \S+ (\w+)", log), ["Never"] * len(tests))

    def test_a_flag_that_is_left_out_has_its_default(self):
        self.assertEqual(self.listed("--threads", 2), self.listed("--threads", 2, "--size", 6))
        self.assertEqual([name for name, _ in self.listed("--edges", "PodWR Fre")], ["SB", "3.SB"])
        self.assertIn("generate -o generated", self.fenceline("generate", code=2).stderr)

    def test_names_and_printed_cycles_lead_back_to_their_cycles(self):
        listing = self.listed("--size", 5, "--threads", 2, "--edges",
                              "Rfe Fre Coe Pod** PodRW** Pos** RmwAcqRel RmwScSc FenceARs** "
                              "FenceAcqdRW DpAddrs* DpCtrldR DpDatasW")
        self.assertEqual(self.listed(*(name for name, _ in listing)), listing)
        for name, cycle in listing[::97]:
            self.assertEqual(self.listed(cycle), [(name, cycle)])

    @unittest.skipUnless(shutil.which("herd7"), "herd7 is not on PATH")
    def test_herd7_reads_the_tests_and_agrees(self):
        names = [name for name, _ in self.listed("--size", 6)]
        self.fenceline("generate", "-o", "s", *names[::131])
        paths = list((self.folder / "s").iterdir())
        theirs = subprocess.check_output(["herd7", "-model", "rc11.cat", *paths], text=True)
        ours = self.fenceline("outcomes", "--model", "rc11", "s").stdout
        self.assertEqual(read_log(ours), read_log(theirs))

    def test_bad_requests_are_explained_and_write_nothing(self):
        for arguments, cause in {
            "--name one": "--name names one test",
            "Rfe Pod Fre": "unknown edge 'Pod'",
            "XYZ+fences": "neither a family",
            "MP+po+po+po": "a word for each thread",
            "PodWW Rfe PodWR Fre": "PodWR cannot follow Rfe",
            "PodWWRlxRel RfeScSc PodRR Fre": "different orders",
            "PodWWRlxAcq Rfe PodRR Fre": "a write cannot acquire",
            "PodWW Rfe PosRR Fre": "only one edge changes the location",
            "PodWR PodRW": "two or more edges between threads",
            "MP+data+po": "a dependency starts at a read",
            "Coe " * 25: "the limit is 24",
            "--size 2": "make no cycle",
            "--size 4 MP": "cannot go with 'MP'",
            "--size 4 --edges Foo*": "unknown edge 'Foo*'",
            "--size 8 --edges Rfe,Fre,Coe,Pod****,FenceScd****": "too many cycles",
            "MP --name ../up": "--name takes letters",
        }.items():
            done = self.fenceline("generate", *arguments.split(), "-o", "out", code=2)
            self.assertIn(cause, done.stderr)
            self.assertFalse((self.folder / "out").exists())
