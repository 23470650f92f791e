"""A daemon, a Ray head and two workers on hosts of their own, and faults that they must outlive.

python -m benchmarks.cluster [--seconds-per-hour N] [--short]

The hosts run the commands of deploy/compose, with the image's variables. It needs Linux, iproute2,
and root or user namespaces. It fails if a run is missed, or if a node does not come back.
"""

import argparse
import os
import re
import secrets
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import httpx

from benchmarks.hosts import Host, make_hosts, sealed, why_not
from benchmarks.inputs import extra_libraries
from benchmarks.rig import parse_metrics, seam_faults
from daemon.database import DatabaseReader

with extra_libraries():
    import yaml

T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[1]
DEPLOY = ROOT / "deploy"
SERVICES = {
    "ray-head": "ray-head",
    "worker-1": "ray-worker",
    "worker-2": "ray-worker",
    "windcommit": "windcommit",
}
PATIENCE_S = 300
BUSY_ACTOR = "ray::SolverActor.run"  # Ray titles a process by the method that it runs.
# Every run searches to its limit, so that a fault can fall into one.
SEARCH = "time_limit_s = 3\ngap_tolerance = 0\n"


class Cluster:
    def __init__(self, folder: Path, seconds_per_hour: float) -> None:
        self.hosts = make_hosts(list(SERVICES), folder)
        self.database = DatabaseReader(folder / "state")
        self._token = secrets.token_hex(32)
        secret = {"RAY_AUTH_TOKEN": secrets.token_hex(32), "WINDCOMMIT_HTTP_TOKEN": self._token}
        services = yaml.safe_load((DEPLOY / "compose/compose.yaml").read_text())["services"]
        start_daemon = ["sh", str(DEPLOY / "docker/start-daemon"), "--config", _write_site(folder)]
        start_daemon += ["--seconds-per-hour", str(seconds_per_hour)]
        for name, host in self.hosts.items():
            service = services[SERVICES[name]]
            given = {key: secret.get(key, value) for key, value in service["environment"].items()}
            host.environment = _image_variables() | given
            host.command = shlex.split(service.get("command", "")) or start_daemon
            host.power_on()

    def metrics(self) -> dict[str, float]:
        url = f"http://{self.hosts['windcommit'].address}:9464/metrics"
        with suppress(httpx.TransportError):
            reply = httpx.get(url, auth=("", self._token), timeout=30, trust_env=False)
            return parse_metrics(reply.raise_for_status().text)
        return {}

    def wait_for(self, what: str, condition: Callable[[], T], pause_s: float = 0.5) -> T:
        deadline = time.monotonic() + PATIENCE_S
        while not (found := condition()):
            if time.monotonic() > deadline:
                logs = (f"--- {name}\n{host.log[-3000:]}" for name, host in self.hosts.items())
                sys.exit("\n".join([f"Gave up waiting for {what}.", *logs]))
            time.sleep(pause_s)
        return found

    def wait_for_workers(self, count: int) -> None:
        self.wait_for(f"{count} workers", lambda: self.metrics().get("workers_alive") == count)

    def wait_for_job_on(self, host: Host) -> None:
        self.wait_for(f"a job on {host.name}", lambda: host.processes(BUSY_ACTOR), 0.02)

    def wait_for_new_raylet(self, host: Host, old: Sequence[object]) -> None:
        self.wait_for(f"a new raylet on {host.name}", lambda: set(_raylets(host)) - set(old))

    def wait_for_plan(self) -> None:
        before = self.database.latest()
        self.wait_for("a plan", lambda: self.database.latest() != before)


def cut_a_worker_off(cluster: Cluster) -> Callable[[], None]:
    """Pull its cable in the middle of a job, and plug it in when the daemon has given it up."""
    worker = cluster.hosts["worker-1"]
    cluster.wait_for_job_on(worker)
    worker.plug(is_in=False)
    cluster.wait_for_plan()
    cluster.wait_for_workers(1)
    return lambda: worker.plug(is_in=True)


def cut_a_worker_off_for_long(cluster: Cluster) -> Callable[[], None]:
    """The same, until the head has given it up too."""
    plug_in = cut_a_worker_off(cluster)
    cluster.wait_for("the head to notice", lambda: cluster.metrics()["workers_wanted"] == 1)
    return plug_in


def kill_agents(cluster: Cluster) -> Callable[[], None]:
    """One on a worker and one beside the daemon. Their raylets then end in an orderly way."""
    old = {name: _raylets(cluster.hosts[name]) for name in ("worker-2", "windcommit")}
    for name in old:
        (agent,) = cluster.hosts[name].processes("ray::RuntimeEnvAgent")
        agent.kill()
    cluster.wait_for("the loss", lambda: cluster.metrics()["workers_alive"] < 2, 0.1)

    def see_both_back() -> None:
        for name, raylets in old.items():
            cluster.wait_for_new_raylet(cluster.hosts[name], raylets)

    return see_both_back


def restart_the_head(cluster: Cluster) -> Callable[[], None]:
    """Cut its power in the middle of a run, and leave it off until that run has ended."""
    head, lost = cluster.hosts["ray-head"], cluster.metrics()["workers_lost_total"]
    cluster.wait_for_job_on(cluster.hosts["worker-2"])
    head.power_off()
    cluster.wait_for_plan()

    def power_on() -> None:
        head.power_on()
        cluster.wait_for("the loss", lambda: cluster.metrics()["workers_lost_total"] >= lost + 2)

    return power_on


# Each makes a fault, and gives what ends it.
FAULTS = {
    "A worker is cut off in mid-run": cut_a_worker_off,
    "The same, until the head gives it up": cut_a_worker_off_for_long,
    "Agents are killed": kill_agents,
    "The head loses power in mid-run": restart_the_head,
}
SHORT_FAULTS = (cut_a_worker_off, kill_agents, restart_the_head)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds-per-hour", type=float, default=20)
    parser.add_argument("--short", action="store_true", help="leave out the long cut")
    parser.add_argument("--folder", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.folder:
        try_faults(Cluster(options.folder, options.seconds_per_hour), options.short)
    elif reason := why_not():
        sys.exit(reason)
    else:
        import solver

        solver.compile_kernels()
        # Ray's sockets need a short path.
        with tempfile.TemporaryDirectory(prefix="", dir="/tmp") as folder:
            again = [sys.executable, "-m", __spec__.name, *sys.argv[1:], "--folder", folder]
            sys.exit(subprocess.run(sealed(again), cwd=ROOT).returncode)


def try_faults(cluster: Cluster, is_short: bool) -> None:
    cluster.wait_for_workers(2)
    # The fast clock starts at the time of day, so the start-up run may outlast its hour.
    cluster.wait_for("two plans", lambda: cluster.metrics()["runs_total[success]"] >= 2)
    missed_before = cluster.metrics()["missed_runs_total"]
    print("| Fault | Lasted, s | Both workers back after, s |\n| --- | ---: | ---: |")
    for title, fault in FAULTS.items():
        if is_short and fault not in SHORT_FAULTS:
            continue
        began = time.monotonic()
        end_it = fault(cluster)
        ended = time.monotonic()
        end_it()
        cluster.wait_for_workers(2)
        print(f"| {title} | {ended - began:.0f} | {time.monotonic() - ended:.0f} |", flush=True)
    for name in ("worker-1", "worker-2"):
        cluster.wait_for_job_on(cluster.hosts[name])
    metrics, hours = cluster.metrics(), list(cluster.database.binding_hours())
    failed, missed = metrics["runs_total[failure]"], metrics["missed_runs_total"] - missed_before
    faults = seam_faults(hours)
    print(f"\n{len(hours)} hours planned, {missed:g} runs missed, {failed:g} failed.")
    if failed or missed or faults:
        sys.exit("\n".join([*faults, cluster.hosts["windcommit"].log]))


def _raylets(host: Host) -> Sequence[object]:
    return host.processes("raylet/raylet")


def _image_variables() -> dict[str, str]:
    """Ray's are the image's, and the install is this one."""
    dockerfile = (DEPLOY / "docker/Dockerfile").read_text()
    own = {key: value for key, value in os.environ.items() if key.startswith(("NUMBA_", "PYTHON"))}
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return {**own, **dict(re.findall(r"(RAY_\w+)=(\S+)", dockerfile)), "PATH": path}


def _write_site(folder: Path) -> str:
    text = (DEPLOY / "compose/site/config.toml").read_text()
    text = text.replace("/var/lib/windcommit", str(folder / "state"))
    text = text.replace("/usr/share/windcommit", str(ROOT / "daemon/template"))
    (folder / "config.toml").write_text(text.replace("[solver]\n", f"[solver]\n{SEARCH}"))
    return str(folder / "config.toml")


if __name__ == "__main__":
    main()
