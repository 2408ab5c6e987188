"""Runs the cmocka programs named on the command line, then tests/cli, and prints one total."""

import argparse
import os
import re
import subprocess
import sys
import time
import unittest
from collections import Counter
from pathlib import Path


def run_unit(program):
    started = time.monotonic()
    done = subprocess.run([program], stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True, errors="replace")
    passed = len(re.findall(r"^\[       OK \]", done.stdout, re.M))
    skipped = sorted(set(re.findall(r"^\[  SKIPPED \] (\w+)$", done.stdout, re.M)))
    failed = done.returncode != 0 or passed + len(skipped) == 0
    if failed:
        print(done.stdout)
    print(f"{'FAIL' if failed else 'ok  '} {program}: {passed} passed"
          f" in {time.monotonic() - started:.1f} s", flush=True)
    for name in skipped:
        print(f"     skipped {name}")
    return Counter(passed=passed, failed=int(failed), skipped=len(skipped))


def run_folder(folder, only):
    suite = unittest.defaultTestLoader.discover(folder, f"test_*{only}*.py", top_level_dir=".")
    if suite.countTestCases() == 0:
        return Counter()
    result = unittest.TextTestRunner(stream=sys.stdout, verbosity=2).run(suite)
    failed = len(result.failures) + len(result.errors)
    skipped = len(result.skipped)
    return Counter(passed=max(0, result.testsRun - failed - skipped), failed=failed,
                   skipped=skipped)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", required=True)
    parser.add_argument("--only", default="", help="run the files whose names hold this word")
    parser.add_argument("--folder", default="tests/cli")
    parser.add_argument("programs", nargs="*")
    arguments = parser.parse_args()
    os.environ["FENCELINE_BUILD"] = str(Path(arguments.build).resolve())

    total = Counter()
    for program in arguments.programs:
        if arguments.only in program:
            total += run_unit(program)
    total += run_folder(arguments.folder, arguments.only)
    print(f"{total['passed']} passed, {total['failed']} failed, {total['skipped']} skipped")
    return 1 if total["failed"] or not total["passed"] else 0


if __name__ == "__main__":
    sys.exit(main())
