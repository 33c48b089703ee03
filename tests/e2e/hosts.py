"""Several hosts on one machine, for Open MPI: network namespaces on a bridge of their own. Each has
its own name, its own clock, and its own contents in the folder `Hosts.private`. It takes root."""

import contextlib
import functools
import os
import shutil
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from harness import LAUNCHER, is_open_mpi, rank_environment

NETWORK = "10.77.0"  # exists only within the namespaces
CLOCK_STEP = 1000  # seconds by which each host's clock is ahead of the one before

AGENT = """#!/bin/sh
# Stands in for ssh.
host=$1; shift
exec ip netns exec "{prefix}-$host" unshare --uts --time --fork \\
    --monotonic $((${{host#host}} * {step})) sh -c \\
    "hostname $host && mount --bind '{folder}/$host' '{folder}/private' && $*"
"""


@functools.cache
def lacking(delays: bool = False) -> str:
    """Why there can be no hosts here; empty where there can."""
    for tool in ["ip", "unshare", *(["vde_switch", "wirefilter"] if delays else [])]:
        if not shutil.which(tool):
            return f"needs {tool}"
    if not is_open_mpi():
        return "needs Open MPI"
    words = ["unshare", "--net", "--mount", "--uts", "--time", "--fork", "ip", "link", "add"]
    made = subprocess.run([*words, "type", "veth"], capture_output=True).returncode == 0
    return "" if made else "needs root, and namespaces for networks and clocks"


class Hosts:
    def __init__(self, folder: Path, count: int) -> None:
        self.folder, self.private = folder, folder / "private"
        self.names = [f"host{i}" for i in range(count)]
        self.prefix = f"rewarp{os.getpid()}"

    def within(self, name: str) -> list[str]:
        return ["ip", "netns", "exec", f"{self.prefix}-{name}"]

    def ip(self, name: str, *commands: str) -> None:
        words = ["ip", "-n", f"{self.prefix}-{name}", "-batch", "-"]
        subprocess.run(words, input="\n".join(commands), text=True, check=True)

    def mpirun(self, ranks_per_host: int, *options: str) -> list[str]:
        """The words that start a program on all hosts."""
        settings = {
            "plm_rsh_agent": str(self.folder / "agent"),
            "plm_rsh_no_tree_spawn": "1",
            "orte_leave_session_attached": "1",  # so that they keep the caller's priority
            "pml": "ob1",
            "btl": "self,vader,tcp",
            "btl_tcp_if_include": f"{NETWORK}.0/24",
            "oob_tcp_if_include": f"{NETWORK}.0/24",
            "rtc": "^hwloc",  # its daemons would share one segment's address
        }
        words = [*self.within("switch"), *LAUNCHER, "--allow-run-as-root", "--bind-to", "none"]
        words += ["--host", ",".join(f"{name}:{ranks_per_host}" for name in self.names)]
        words += [word for setting in settings.items() for word in ("--mca", *setting)]
        return [*words, *options, *rank_environment()]


def connect(hosts: Hosts) -> None:
    address = f"address add {NETWORK}.254/24 dev lan"
    hosts.ip("switch", "link set lo up", "link add lan up type bridge", address)
    for number, name in enumerate(hosts.names, 1):
        peer = f"peer name eth0 netns {hosts.prefix}-{name}"
        hosts.ip("switch", f"link add {name} up master lan type veth {peer}")
        address = f"address add {NETWORK}.{number}/24 dev eth0"
        hosts.ip(name, "link set lo up", address, "link set eth0 up")
        (hosts.folder / name).mkdir()
    hosts.private.mkdir()
    agent = hosts.folder / "agent"
    agent.write_text(AGENT.format(prefix=hosts.prefix, step=CLOCK_STEP, folder=hosts.folder))
    agent.chmod(0o755)


def delay_last_link(hosts: Hosts, milliseconds: int, stack: contextlib.ExitStack) -> None:
    """The link then passes through two daemons, which take precedence over spinning ranks."""
    hosts.ip(
        "switch",
        *(f"tuntap add {tap} mode tap" for tap in ("near", "far")),
        "link add detour up type bridge",
        f"link set {hosts.names[-1]} master detour",
        "link set near up master detour",
        "link set far up master lan",
    )
    socket = hosts.folder / "vde"
    for words in (
        ["vde_switch", "--hub", "--tap", "near", "--sock", str(socket)],
        ["wirefilter", "-v", f"{socket}:tap://far", "-d", str(milliseconds)],
    ):
        words = [*hosts.within("switch"), "chrt", "--fifo", "1", *words]
        quiet = subprocess.DEVNULL
        daemon = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
        stack.enter_context(daemon)
        stack.callback(daemon.kill)
        while not (socket / "ctl").exists() and daemon.poll() is None:
            time.sleep(0.01)


@contextlib.contextmanager
def several_hosts(folder: Path, count: int, delay_ms: int = 0) -> Iterator[Hosts]:
    """`delay_ms` is added each way between the last host and the others."""
    hosts = Hosts(folder, count)
    with contextlib.ExitStack() as stack:
        for name in ["switch", *hosts.names]:
            namespace = f"{hosts.prefix}-{name}"
            subprocess.run(["ip", "netns", "add", namespace], check=True)
            stack.callback(subprocess.check_call, ["ip", "netns", "delete", namespace])
        connect(hosts)
        if delay_ms:
            delay_last_link(hosts, delay_ms, stack)
        yield hosts
