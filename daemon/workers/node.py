"""One node of a Ray cluster, started with `ray start` and kept running.

`ray start --block` is not enough for that. It goes on blocking after its raylet has ended in an
orderly way, as a raylet does when one of its agents dies, so nothing would restart the node.
"""

import ipaddress
import logging
import os
import socket
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from daemon.common.errors import UsageError
from daemon.workers import sandbox

log = logging.getLogger(__name__)

# Sleeps for some seconds, or less if the node is to stop, and tells whether it is.
Pause = Callable[[float], bool]

WATCH_INTERVAL_S = 0.5
RETRY_S = 2.0
REACH_TIMEOUT_S = 2.0
START_TIMEOUT_S = 120.0
LEAVE_WAIT_S = 3.0


@dataclass(frozen=True)
class Node:
    head_host: str
    head_port: int
    is_head: bool
    cpus: int

    @property
    def head(self) -> str:
        host = f"[{self.head_host}]" if ":" in self.head_host else self.head_host
        return f"{host}:{self.head_port}"


def keep_running(node: Node, pause: Pause) -> None:
    """Run the node until told to stop, and start it afresh whenever it ends or cannot start."""
    if not sandbox.cluster_token_setting():
        raise UsageError(
            "whoever reaches a Ray node can run code on it, so it needs the cluster's token: "
            "set RAY_AUTH_TOKEN or RAY_AUTH_TOKEN_PATH, or write ~/.ray/auth_token"
        )
    last_trouble = None
    while True:
        try:
            trouble = _run_once(node, pause)
        except OSError as error:
            trouble = f"{node.head}: {error.strerror or error}"
        if pause(0):
            return
        if trouble and trouble != last_trouble:
            log.warning("The node cannot start, and keeps trying: %s", trouble)
        last_trouble = trouble
        if pause(RETRY_S):
            return


def _run_once(node: Node, pause: Pause) -> str | None:
    """Why the node could not start, if it did not. Each start has a new folder for its logs."""
    address = _own_address(node)
    folder, claim = sandbox.claim_folder()
    output = folder / "start.log"
    with output.open("wb") as file:
        starter = subprocess.Popen(
            [sys.executable, "-m", "ray.scripts.scripts", *_ray_arguments(node, address, folder)],
            env=sandbox.node_environment(folder),
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        if not _has_started(starter, pause):
            return _last_line(output) if starter.returncode else "Ray gave no answer"
        log.info("The node is up at %s, with %d CPUs", address, node.cpus)
        if ended := _watch(node, starter.pid, pause):
            log.warning("Ray's %s has ended: starting the node again", ended)
        return None
    finally:
        sandbox.clear(starter.pid, folder)
        starter.wait()
        os.close(claim)


def _ray_arguments(node: Node, address: str, folder: Path) -> list[str]:
    head = ["--head", f"--port={node.head_port}", "--include-dashboard=false", "--no-monitor"]
    return [
        "start",
        *(head if node.is_head else [f"--address={node.head}"]),
        f"--node-ip-address={address}",
        f"--num-cpus={node.cpus}",
        "--num-gpus=0",
        f"--object-store-memory={sandbox.OBJECT_STORE_BYTES}",
        f"--temp-dir={folder}",
        "--include-log-monitor=false",
    ]


def _own_address(node: Node) -> str:
    """Where the other nodes reach this one. Left to guess, Ray takes the way to the internet."""
    if node.is_head:
        family, *_, place = socket.getaddrinfo(node.head_host, 0, type=socket.SOCK_STREAM)[0]
        with socket.socket(family) as own:
            own.bind(place)
    else:
        with socket.create_connection((node.head_host, node.head_port), REACH_TIMEOUT_S) as link:
            place = link.getsockname()
    address = ipaddress.ip_address(place[0])
    if address.is_loopback or address.is_unspecified:
        raise UsageError(
            f"{node.head_host} is {address} here, which other hosts cannot reach: "
            "name the head by its address on the cluster's network"
        )
    return str(address)


def _has_started(starter: subprocess.Popen[bytes], pause: Pause) -> bool:
    for _ in range(round(START_TIMEOUT_S / WATCH_INTERVAL_S)):
        if starter.poll() is not None or pause(WATCH_INTERVAL_S):
            break
    return starter.poll() == 0


def _watch(node: Node, session_id: int, pause: Pause) -> str | None:
    """Wait until a process that the node needs has ended, and name it; or until told to stop."""
    names = ("gcs_server", "raylet") if node.is_head else ("raylet",)
    running = {}
    for pid in sandbox.session_members(session_id):
        with suppress(psutil.Error):
            running[psutil.Process(pid).name()] = psutil.Process(pid)
    while not (ended := [name for name in names if not _is_alive(running.get(name))]):
        if pause(WATCH_INTERVAL_S):
            # A raylet that leaves in order tells the head, which would else wait for it.
            with suppress(psutil.Error):
                running["raylet"].terminate()
                running["raylet"].wait(LEAVE_WAIT_S)
            return None
    return ended[0]


def _is_alive(process: psutil.Process | None) -> bool:
    try:
        return bool(process and process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


def _last_line(output: Path) -> str:
    lines = output.read_text(errors="replace").strip().splitlines()
    # A traceback's message may run over several lines.
    start = max((n for n, line in enumerate(lines) if "Error: " in line), default=len(lines) - 1)
    return " ".join(" ".join(lines[start:]).split())[:400] or "`ray start` failed"
