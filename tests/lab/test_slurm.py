"""The shipped sbatch script, on a real Slurm cluster of one node."""

import getpass
import ipaddress
import json
import os
import shutil
import socket
import subprocess
import unittest

from tests.cli.support import FENCELINE, LITMUS, ROOT, CliTest, read_records
from tests.lab.servers import Daemon, eventually, free_ports, needs


def own_address():
    """Slurm's daemons bind to every address, or else to the one of the host's name."""
    try:
        return ipaddress.ip_address(socket.gethostbyname(socket.gethostname()))
    except OSError:
        return ipaddress.ip_address("0.0.0.0")


@needs("munged", "slurmctld", "slurmd", "sbatch")
@unittest.skipUnless(own_address().is_loopback, "the host's name is not a loopback address")
class SlurmTest(CliTest):
    def slurm(self, *command):
        return subprocess.run(command, cwd=self.folder, env=self.env, capture_output=True,
                              text=True, timeout=120).stdout.strip()

    def configure(self):
        host, folder, user = socket.gethostname().split(".")[0], self.folder, getpass.getuser()
        controller_port, node_port = free_ports(2)
        settings = f"""
            ClusterName=lab SlurmctldHost={host}({own_address()})
            SlurmctldPort={controller_port} SlurmdPort={node_port}
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
            SlurmUser={user} SlurmdUser={user} AuthInfo=socket={folder}/munge.socket
            StateSaveLocation={folder}/state SlurmdSpoolDir={folder}/spool
            SlurmctldPidFile={folder}/slurmctld.pid SlurmdPidFile={folder}/slurmd.pid
            ProctrackType=proctrack/pgid TaskPlugin=task/none MpiDefault=none MailProg=/bin/true
            SelectType=select/cons_tres SelectTypeParameters=CR_CPU ReturnToService=2
            SchedulerParameters=batch_sched_delay=0,sched_interval=1
            SlurmdParameters=config_overrides
            """.split()
        self.env["SLURM_CONF"] = str(self.write("slurm.conf", "\n".join([
            *settings, f"NodeName={host} NodeAddr={own_address()} CPUs=4",
            "PartitionName=all Nodes=ALL Default=YES State=UP\n"])))
        for name in ("state", "spool"):
            (folder / name).mkdir()

    def setUp(self):
        super().setUp()
        self.configure()
        key = self.write("munge.key", os.urandom(64))
        key.chmod(0o600)
        # --force lets the socket be in a private folder, where only this user can reach it.
        files = [f"--{name}-file={self.folder}/munge.{name}" for name in ("key", "pid", "seed")]
        Daemon(self, "munged", "--foreground", "--force", f"--socket={self.folder}/munge.socket",
               *files).start((self.folder / "munge.socket").exists)
        Daemon(self, "slurmctld", "-D").start(lambda: "UP" in self.slurm("scontrol", "ping"))
        Daemon(self, "slurmd", "-D").start(lambda: self.slurm("sinfo", "-ho", "%t") == "idle")
        self.addCleanup(self.wait_for_jobs)
        self.addCleanup(self.slurm, "scancel", "--name=fenceline")

    def wait_for_jobs(self):
        eventually(lambda: self.assertEqual(self.slurm("squeue", "-h"), ""), 600)

    def test_an_array_of_four_shards_covers_the_suite_exactly_once(self):
        suite = sorted(LITMUS.glob("thesis/[A-Z]*.litmus"))
        self.env["FENCELINE"] = str(FENCELINE)
        array = self.slurm("sbatch", "--parsable", ROOT / "packaging" / "fenceline.sbatch",
                           "--iterations", "10k", "--no-control", *suite)
        self.assertTrue(array.isdigit(), array)
        self.wait_for_jobs()
        jobs = self.slurm("scontrol", "show", "job")
        logs = "".join(path.read_text() for path in self.folder.glob("fenceline-*.log"))
        self.assertEqual(jobs.count("JobState=COMPLETED"), 4, logs)
        self.assertEqual(jobs.count("NumCPUs=4"), 4, "each shard has the whole node")

        runs = {}
        for path in self.results.glob("*/run.json"):
            shard = json.loads(path.read_text())["shard"]
            self.assertEqual((shard["count"], shard["group"]), (4, array))
            runs[shard["index"]] = path.parent
        self.assertCountEqual(runs, [1, 2, 3, 4])
        self.assertCountEqual([item["test"] for run in runs.values() for item in read_records(run)],
                              [path.stem for path in suite])

        self.assertNotIn("missing", self.fenceline("report").stdout)
        shutil.rmtree(runs[3])
        self.assertIn("shard 3 of 4 is missing", self.fenceline("report").stdout)
