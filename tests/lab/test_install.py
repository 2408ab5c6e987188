"""`make install` from a clone, and the .deb, each used by an ordinary user far from the source."""

import os
import pwd
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from tests.cli.support import ROOT, read_records
from tests.lab.servers import PATH, needs

IS_ROOT = os.geteuid() == 0
USER = pwd.getpwnam("nobody") if IS_ROOT else pwd.getpwuid(os.geteuid())


def files_in(folder):
    return [path for path in folder.rglob("*") if not path.is_dir()]


@needs("git", "man")
@unittest.skipUnless((ROOT / ".git").exists(), "this is not a git checkout")
class InstallTest(unittest.TestCase):
    @classmethod
    def as_user(cls, *command, cwd=None):
        identity = {"user": USER.pw_uid, "group": USER.pw_gid, "extra_groups": []}
        env = {"PATH": "/usr/bin:/bin", "HOME": cls.home, "TMPDIR": cls.home, "LANG": "C.UTF-8",
               "FENCELINE_LOCK_DIR": cls.home}
        done = subprocess.run(command, cwd=cwd or cls.home, env=env, capture_output=True, text=True,
                              timeout=1800, **(identity if IS_ROOT else {}))
        if done.returncode != 0:
            raise AssertionError(f"{command} exited with {done.returncode}:\n"
                                 f"{done.stdout}{done.stderr}")
        return done

    @classmethod
    def make(cls, *arguments):
        """Unoptimised, which builds much sooner and installs the same files."""
        return cls.as_user("make", "CFLAGS=-O0", *arguments, cwd=cls.home / "clone")

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="fenceline-install-")
        cls.addClassCleanup(folder.cleanup)
        cls.home = Path(folder.name)
        origin = cls.home / "origin.git"
        subprocess.run(["git", "clone", "--quiet", "--bare", "--depth=1", ROOT.as_uri(), origin],
                       check=True)
        if IS_ROOT:
            for path in [cls.home, *cls.home.rglob("*")]:
                os.chown(path, USER.pw_uid, USER.pw_gid)
        cls.as_user("git", "clone", origin.as_uri(), "clone")

    def assert_runs_the_main_job(self, program, work):
        """With the clone out of the way, so that nothing can come from it."""
        clone, away = self.home / "clone", self.home / "away"
        self.as_user("mkdir", work)
        clone.rename(away)
        try:
            # Generous, so that a busy machine leaves no spin loop or search undecided.
            self.as_user(program, "run", "--iterations", "100k", "--model-time", "10m", "--report",
                         cwd=self.home / work)
        finally:
            away.rename(clone)
        results = self.home / work / "results"
        (run,) = results.glob("*/run.json")
        self.assertEqual(len(read_records(run.parent)), len(list(clone.glob("litmus/**/*.litmus"))))
        self.assertTrue((results / "report.html").exists())

    def test_make_install(self):
        prefix = self.home / "a prefix"
        self.make("install", f"PREFIX={prefix}")
        self.assert_runs_the_main_job(prefix / "bin" / "fenceline", "from-install")
        self.assertEqual(len(files_in(prefix / "share/doc/fenceline/docs")),
                         len(files_in(self.home / "clone" / "docs")))
        page = self.as_user("man", "--warnings", "-l", prefix / "share/man/man1/fenceline.1")
        self.assertIn("--shard I/N", page.stdout)
        self.assertEqual(page.stderr, "")
        self.make("uninstall", f"PREFIX={prefix}")
        self.assertEqual(files_in(prefix), [])

    def test_destdir_only_stages(self):
        stage = self.home / "stage"
        self.make("install", f"DESTDIR={stage}", "PREFIX=/opt/lab")
        self.assertEqual([path for path in files_in(stage) if "/opt/lab/" not in str(path)], [])
        for name in ("lib/systemd/system/fenceline.service", "share/fenceline/fenceline.cron"):
            text = (stage / "opt/lab" / name).read_text()
            self.assertRegex(text, "[= ]/opt/lab/bin/fenceline run")

    @needs("systemd-analyze")
    def test_the_systemd_units_and_the_cron_line(self):
        prefix = self.home / "nightly"
        self.make("install", f"PREFIX={prefix}")
        units = files_in(prefix / "lib/systemd/system")
        self.assertNotIn("fenceline",
                         self.as_user("systemd-analyze", "verify", "--man=no", *units).stderr)

        config = self.home / ".config" / "fenceline" / "config.yaml"
        config.parent.mkdir(parents=True)
        self.addCleanup(shutil.rmtree, self.home / ".config")
        config.write_text(f"suites: [{prefix}/share/fenceline/litmus/thesis/MP.litmus]\n")
        line = (prefix / "share/fenceline/fenceline.cron").read_text().splitlines()[-1]
        self.assertEqual(self.as_user("sh", "-c", line.split(maxsplit=5)[5]).stdout, "")
        self.assertTrue((self.home / "fenceline-results" / "report.html").exists())

    def dpkg(self, *arguments):
        return subprocess.run(["dpkg", *arguments], env={"PATH": PATH}, capture_output=True,
                              text=True)

    @needs("dpkg-shlibdeps")
    def test_the_deb(self):
        self.make("deb")
        (package,) = self.home.glob("clone/build/fenceline_*.deb")
        self.assertIn("libhwloc", self.dpkg("--field", package, "Depends").stdout)
        root = Path("/")
        if IS_ROOT and not shutil.which("fenceline") and self.dpkg("-s", "fenceline").returncode:
            self.addCleanup(self.dpkg, "--purge", "fenceline")
            done = self.dpkg("--install", package)
        else:  # It cannot be installed, or would replace the one that is.
            root = self.home / "unpacked"
            done = self.dpkg("--extract", package, root)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assert_runs_the_main_job(root / "usr/bin/fenceline", "from-deb")
