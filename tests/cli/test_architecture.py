"""The architecture models against herd7: its recorded sets, and herd7 itself where it is there."""

import re
import shutil
import subprocess
import unittest

from tests.cli.support import CYCLES, LITMUS, CliTest, read_log

CATS = {"x86-tso": "x86tso-mixed.cat", "power": "ppc.cat", "arm64": "aarch64.cat",
        "arm64-c11": "aarch64.cat", "arm32": "arm.cat"}


def in_source_terms(rows, compiled):
    """herd7's rows as sets of items, named by the compiled test's Names line."""
    names = dict(pair.split("->") for pair in re.search("^Names=(.*)", compiled, re.M)[1].split())
    return {frozenset((names[name], int(value) % 2**32)
                      for name, value in re.findall(r"(\S+)=(-?\d+);", row)) for row in rows}


def as_items(rows):
    return {frozenset((name, int(value) % 2**32)
                      for name, value in re.findall(r"(\S+)=(-?\d+);", row)) for row in rows}


class ArchitectureTest(CliTest):
    def allowed(self, path, backend):
        return self.fenceline("verify", "--allowed", path, "--backend", backend, code=None)

    def test_the_cycles_give_the_recorded_sets(self):
        for backend in ("x86-tso", "x86-c11", "power", "arm64", "arm64-c11", "arm32"):
            with self.subTest(backend):
                expected = read_log((CYCLES / "expected" / f"{backend}.log").read_text())
                self.assertEqual(len(expected), 300)
                self.assertEqual(read_log(self.allowed(CYCLES, backend).stdout), expected)
