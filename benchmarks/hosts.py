"""Hosts on one machine: network namespaces on a bridge, inside a sealed one with no route out.

Each host also has its own name, processes and temporary folder, as a container has.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

SUBNET = "10.77.0"
# The end of a namespace's first process ends all of the others, and the shell reaps orphans.
OWN_PROCESSES = ("--pid", "--fork", "--kill-child", "--mount-proc")
AS_NAMED_HOST = 'hostname "$0" && "$@"; exit'


def sealed(command: Sequence[str]) -> list[str]:
    """The command, run with no network. All that it starts ends with it."""
    as_root = ["--map-root-user"] if os.geteuid() else []
    return ["unshare", *as_root, "--net", *OWN_PROCESSES, "sh", "-c", '"$@"; exit', "sh", *command]


def why_not() -> str | None:
    """Why hosts cannot be made on this machine, if they cannot."""
    if sys.platform != "linux":
        return "network namespaces need Linux"
    if missing := [name for name in ("unshare", "ip") if not shutil.which(name)]:
        return f"`{missing[0]}` is not on PATH: install util-linux and iproute2"
    trial = "mount -t tmpfs none /run && ip netns add far && ip link add lan type bridge"
    command = sealed(["sh", "-c", f"{trial} && ip link add near type veth peer name far netns far"])
    done = subprocess.run(command, capture_output=True, text=True)
    return f"namespaces cannot be made: {done.stderr.strip()}" if done.returncode else None


@dataclass
class Host:
    name: str
    address: str
    folder: Path
    command: Sequence[str] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    _root: subprocess.Popen[bytes] | None = None

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def power_on(self) -> None:
        inside = ["ip", "netns", "exec", self.name, "unshare", "--uts", *OWN_PROCESSES]
        home = {"HOME": str(self.folder), "TMPDIR": str(self.folder)}
        with (self.folder / "log").open("ab") as log:
            self._root = subprocess.Popen(
                [*inside, "sh", "-c", AS_NAMED_HOST, self.name, *self.command],
                env={**self.environment, **home},
                cwd=self.folder,
                stdout=log,
                stderr=log,
            )

    def power_off(self) -> None:
        if self._root:
            # Only the first process is waited for, which is the last of its namespace to go.
            for first in psutil.Process(self._root.pid).children():
                first.kill()
            self._root.wait()
            self._root = None

    def plug(self, *, is_in: bool) -> None:
        _ip(f"link set {self.name} {'up' if is_in else 'down'}")

    def processes(self, title: str) -> list[psutil.Process]:
        """Those whose program or script has this in its name."""
        assert self._root
        found = []
        for process in psutil.Process(self._root.pid).children(recursive=True):
            with suppress(psutil.Error):
                if title in " ".join(process.cmdline()[:3]):
                    found.append(process)
        return found


def make_hosts(names: Sequence[str], folder: Path) -> dict[str, Host]:
    """Hosts that know each other by name, and that this process can reach."""
    if set(psutil.net_if_addrs()) - {"lo"} or os.getppid() != 1:
        raise RuntimeError("hosts are made only by a command that was started through `sealed`")
    subprocess.run(["mount", "-t", "tmpfs", "none", "/run"], check=True)
    _ip("link set lo up", "link add lan type bridge", "link set lan up")
    _ip(f"address add {SUBNET}.1/24 dev lan")
    hosts = {}
    for number, name in enumerate(names, start=2):
        host = hosts[name] = Host(name, f"{SUBNET}.{number}", folder / str(number))
        host.folder.mkdir()
        _ip(f"netns add {name}", f"link add {name} type veth peer name eth0 netns {name}")
        _ip(f"link set {name} master lan up", f"-n {name} address add {host.address}/24 dev eth0")
        _ip(f"-n {name} link set eth0 up", f"-n {name} link set lo up")
    lines = ["127.0.0.1 localhost", *(f"{host.address} {name}" for name, host in hosts.items())]
    (folder / "hosts").write_text("\n".join(lines) + "\n")
    subprocess.run(["mount", "--bind", folder / "hosts", "/etc/hosts"], check=True)
    return hosts


def _ip(*commands: str) -> None:
    for command in commands:
        subprocess.run(["ip", *command.split()], check=True)
