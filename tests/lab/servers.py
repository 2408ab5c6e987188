"""Real servers for a test: on loopback and free ports, in its folder, and stopped when it ends."""

import contextlib
import ctypes
import ipaddress
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
import unittest
import urllib.parse
import urllib.request
from pathlib import Path

PATH = os.environ["PATH"] + ":/usr/sbin:/sbin"
PR_SET_PDEATHSIG = 1
TCP_LISTEN = "0A"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def needs(*programs):
    absent = [name for name in programs if not shutil.which(name, path=PATH)]
    return unittest.skipIf(absent, f"absent: {', '.join(absent)}")


def free_ports(count):
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [held.getsockname()[1] for held in sockets]
    for held in sockets:
        held.close()
    return ports


def eventually(check, seconds=120):
    """Repeats `check` until it raises no AssertionError or OSError, and returns what it returns."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return check()
        except (AssertionError, OSError):
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)


def listening_addresses(pid):
    """Of the process's TCP sockets."""
    process, sockets = Path(f"/proc/{pid}"), set()
    for descriptor in (process / "fd").iterdir():
        with contextlib.suppress(FileNotFoundError):
            sockets.add(os.readlink(descriptor))
    rows = [line.split() for table in process.glob("net/tcp*")
            for line in table.read_text().splitlines()[1:]]
    # The kernel prints an address as 32-bit words in the host's byte order.
    return [ipaddress.ip_address(b"".join(int(word, 16).to_bytes(4, sys.byteorder)
                                          for word in re.findall(r"\w{8}", row[1])))
            for row in rows if row[3] == TCP_LISTEN and f"socket:[{row[9]}]" in sockets]


class Daemon:
    def __init__(self, test, *command):
        self.command, self.env, self.process = command, {**test.env, "PATH": PATH}, None
        self.log = test.folder / f"{command[0]}.log"
        test.addCleanup(self.stop)

    def start(self, is_ready):
        prctl = ctypes.CDLL(None).prctl
        with self.log.open("a") as log:
            # It also stops if the tests are killed.
            self.process = subprocess.Popen(
                self.command, env=self.env, cwd=self.log.parent, stdout=log, stderr=log,
                preexec_fn=lambda: prctl(PR_SET_PDEATHSIG, signal.SIGTERM))

        def check():
            if self.process.poll() is not None:
                raise RuntimeError(f"{self.command[0]} stopped:\n{self.log.read_text()[-3000:]}")
            assert is_ready(), self.log.read_text()[-3000:]
        eventually(check)
        for address in listening_addresses(self.process.pid):
            assert address.is_loopback, f"{self.command[0]} listens on {address}"

    def stop(self):
        if self.process:
            self.process.terminate()
            try:
                self.process.wait(30)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()


class Database:
    """`url` is the server, and `daemon` its process."""

    def start(self):
        self.daemon.start(lambda: self.ask("/ping") is not None)

    def ask(self, path, **form):
        data = urllib.parse.urlencode(form).encode() if form else None
        with DIRECT.open(self.url + path, data, timeout=60) as reply:
            return reply.read().decode()


class InfluxDB(Database):
    def __init__(self, test):
        port, admin_port = free_ports(2)
        self.url = f"http://127.0.0.1:{port}"
        # Debian's build and upstream's spell the first setting differently.
        config = test.write("influxdb.conf", f"""
            reporting-enabled = false
            reporting-disabled = true
            bind-address = "127.0.0.1:{admin_port}"
            [meta]
            dir = "{test.folder}/influxdb/meta"
            [data]
            dir = "{test.folder}/influxdb/data"
            wal-dir = "{test.folder}/influxdb/wal"
            [monitor]
            store-enabled = false
            [http]
            bind-address = "127.0.0.1:{port}"
            """)
        self.daemon = Daemon(test, "influxd", "-config", config)
        self.start()
        self.rows("CREATE DATABASE lab")

    def rows(self, query):
        (result,) = json.loads(self.ask("/query", db="lab", q=query))["results"]
        if "error" in result:
            raise RuntimeError(f"{query}: {result['error']}")
        return [{**series.get("tags", {}), **dict(zip(series["columns"], values))}
                for series in result.get("series", []) for values in series["values"]]

    def counts(self):
        rows = self.rows('SELECT sum("count") FROM fenceline_outcome GROUP BY *')
        return {(row["machine"], row["test"], row["outcome"]): row["sum"] for row in rows}


class VictoriaMetrics(Database):
    def __init__(self, test):
        (port,) = free_ports(1)
        self.url = f"http://127.0.0.1:{port}"
        self.daemon = Daemon(test, "victoria-metrics", f"-httpListenAddr=127.0.0.1:{port}",
                             f"-storageDataPath={test.folder}/victoria-metrics",
                             "-search.latencyOffset=1ms", "-search.disableCache")
        self.start()

    def rows(self, query):
        self.ask("/internal/force_flush")
        return json.loads(self.ask("/api/v1/query", query=query))["data"]["result"]

    def counts(self):
        """Sums every stored sample, so that one which was sent twice counts twice."""
        rows = self.rows("sum_over_time(fenceline_outcome_count[7d])")
        return {(row["metric"]["machine"], row["metric"]["test"], row["metric"]["outcome"]):
                int(row["value"][1]) for row in rows}
