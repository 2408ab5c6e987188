"""--optimise, and checking a transformation with compare."""

from tests.cli.support import LITMUS, CliTest, needs_two_cpus, needs_x86, shipped


class Transformations(CliTest):
    def test_merging_two_rmws_is_unsound(self):
        two, one = shipped("speculation+two-rmws"), shipped("speculation+one-rmw")
        done = self.fenceline("compare", two, one, code=1)
        self.assertIn("unsound", done.stdout)
        self.assertIn("0:r1=2; 1:r2=2;", done.stdout)

    def test_swapping_two_loads_is_unsound_in_one_direction(self):
        original, swapped = shipped("raise-load+load"), shipped("raise-load+load+raised")
        done = self.fenceline("compare", original, swapped, code=1)
        self.assertIn("0:r1=1; 0:r2=1; 1:r3=1;", done.stdout)
        self.assertIn("adds no behaviour", self.fenceline("compare", swapped, original).stdout)

    def test_each_application_to_the_shipped_tests_is_sound(self):
        folders = [LITMUS / name for name in ("thesis", "locks", "races", "optimisations")]
        done = self.fenceline("compare", "--optimise", *folders)
        for name in ("common subexpression elimination", "constant propagation", "reordering",
                     "dead code elimination", "overwritten write elimination",
                     "irrelevant read introduction"):
            self.assertIn(name, done.stdout)

    def test_the_optimised_code_has_only_permitted_outcomes(self):
        for backend in ("x86-tso", "power"):
            self.fenceline("verify", "--optimise", "--backend", backend, LITMUS / "thesis")


@needs_x86
@needs_two_cpus
class LoadBuffering(CliTest):
    def weak_rows(self, *flags):
        self.fenceline("run", shipped("LB"), "--iterations", "1M", "--results", self.results,
                       *flags)
        (record,) = self.records()
        self.assertEqual(record["verdict"], "conforms")
        return [row for row in record["histogram"] if row["state"] == "0:r1=42; 1:r2=42;"]

    def test_x86_never_shows_it_as_written(self):
        self.assertEqual(self.weak_rows(), [])

    def test_x86_shows_it_once_optimised_and_bubbly_permits_it(self):
        (row,) = self.weak_rows("--optimise")
        self.assertTrue(row["permitted"])
