"""packaging/install-packages, against a stand-in for apt."""

import shutil
import subprocess

from tests.cli.support import ROOT, CliTest

APT_CACHE = """case "$*" in
policy) echo " 500 file:/mirror stable/main ppc64el Packages" ;;
"show real") echo "Package: real" ;;
"show virtual") ;;
*) exit 100 ;;
esac"""


class InstallPackages(CliTest):
    def install(self, *packages):
        """The calls to apt-get, when all of the packages are missing."""
        log = self.write("log", "")
        for name, body in [("apt-cache", APT_CACHE), ("apt-get", f"echo \"$*\" >>'{log}'"),
                           ("id", "echo 0")]:
            self.write(f"bin/{name}", f"#!/bin/sh\n{body}\n").chmod(0o755)
        self.write("packages/group", "".join(f"file:absent {name} -\n" for name in packages))
        script = shutil.copy(ROOT / "packaging" / "install-packages", self.folder)
        subprocess.run([script, "group"], cwd=self.folder, check=True, capture_output=True,
                       env=dict(self.env, PATH=f"{self.folder / 'bin'}:{self.env['PATH']}"))
        return log.read_text().splitlines()

    def test_root_is_not_needed_for_what_this_machine_cannot_have(self):
        self.assertEqual(self.install("unknown", "virtual"), [])

    def test_the_rest_is_installed(self):
        self.assertEqual(self.install("unknown", "real", "virtual"),
                         ["update -qq", "install -y -qq --no-install-recommends real"])
