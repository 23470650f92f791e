"""What the links cost, and how soon a trip changes the setpoints: `python -m benchmarks.scada`.

`trip` runs the real daemon. `links` reads 2,000 points from each peer in turn. `hour` plays an
hour of such readings on a fast clock.
"""

import json
import random
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from subprocess import CalledProcessError

import psutil

from benchmarks.peers import PEERS, Mosquitto, Peer, free_port, mbpoll
from benchmarks.rig import running_daemon
from daemon.common.clock import Clock, system_clock
from daemon.config import read_config
from daemon.database import Database, DatabaseReader
from daemon.planning import Site
from daemon.scada.collector import Collector
from daemon.scada.links.interface import Sample
from daemon.scada.points import read_points

POINTS, EVERY_S, ROUNDS = 2_000, 2.0, 8


def write_site(folder: Path, links: Mapping[str, tuple[dict, list[str]]], more: str = "") -> Path:
    """Each link has its keys and its points. Each point is the power of a unit that runs."""
    fleet = ["name,min_mw,max_mw,cost_linear,must_run,initial_on,initial_h,initial_mw"]
    config = ['[fleet]\nfile = "fleet.csv"\n[load]\nsource = "simulated"', more]
    for name, (keys, points) in links.items():
        names = [f"{name}{index}" for index in range(len(points))]
        fleet += [f"{unit},10,100,10,0,1,9,100" for unit in names]
        rows = (f"{point},{unit},power_mw" for point, unit in zip(points, names, strict=True))
        (folder / f"{name}.csv").write_text("\n".join(["point,type,resource,quantity", *rows]))
        keys = {"name": name, "points": f"{name}.csv", **keys}
        config += ["[[scada]]", *(f"{key} = {json.dumps(value)}" for key, value in keys.items())]
    (folder / "fleet.csv").write_text("\n".join([*fleet, "utility,0,9000,90,0,1,9,500"]))
    (folder / "config.toml").write_text("\n".join(config))
    return folder / "config.toml"


def link_of(peer: Peer, points: int, every_s: float) -> tuple[dict, list[str]]:
    rows = [f"{peer.address(index)},{peer.point_type}" for index in range(points)]
    return peer.keys | {"every_s": every_s}, rows


def trip_delays(folder: Path, peers: Mapping[str, Peer], every_s: float) -> dict[str, tuple]:
    """By link, the seconds until both clients see the tripped unit at 0, and those of the run."""
    broker, port, delays = peers["mqtt"], free_port(), {}
    assert isinstance(broker, Mosquitto)
    more = (
        f'[publish]\nmqtt = "{broker.keys["url"]}/trips"\nmodbus = "{port}"\n'
        '[solver]\nworkers = 0\nmax_restarts = 1\n[http]\nlisten = "127.0.0.1:0"\n'
        "[planning]\nhorizon_h = 4"
    )
    config = write_site(folder, {n: link_of(p, 1, every_s) for n, p in peers.items()}, more)
    database = DatabaseReader(folder / "state")

    def setpoints_mw(name: str) -> set[float | None]:
        message, register = broker.retained(f"trips/setpoints/{name}0") or {}, None
        with suppress(CalledProcessError):
            slot = sorted(peers).index(name)
            register = float(*mbpoll(port, "-t", "4:float", "-r", 10 + 5 * slot))
        return {message.get("mw"), register}

    for peer in peers.values():
        peer.write(0, [100])
    with running_daemon(config) as daemon:
        for name, peer in peers.items():
            daemon.wait_for(lambda name=name: setpoints_mw(name) == {100})
            began_s = time.monotonic()
            peer.write(0, [0])
            daemon.wait_for(lambda name=name: setpoints_mw(name) == {0})
            delays[name] = time.monotonic() - began_s, database.covering(system_clock()).seconds
        daemon.stop()
    return delays


def collector_of(config: Path, database: Database, clock: Clock = system_clock) -> Collector:
    site = Site.from_config(read_config(config))
    return Collector(site.config, site.read_resources(clock()), database, clock)


def share_of_a_core(folder: Path, name: str, peer: Peer) -> tuple[float, int]:
    """This process's CPU time for a round of readings, less that of writing them, over 2 s."""
    config = write_site(folder, {name: link_of(peer, POINTS, EVERY_S)})
    with Database(folder / "state") as database:
        collector = collector_of(config, database)
        [connection], status = collector.connections, collector.links[name]
        for turn in range(-2, ROUNDS):
            if turn == 0:
                began_s, before = time.process_time() - time.thread_time(), status.good_values
                spent_s = 0.0
            values = [round(random.uniform(50, 100), 2) for _ in range(POINTS)]
            publish_many(peer, values) if name == "mqtt" else peer.write(0, values)
            reading_s = time.thread_time()
            collector.read(connection, connection.read)
            collector.save(only_if_due=True)
            if turn >= 0:
                spent_s += time.thread_time() - reading_s
        spent_s += time.process_time() - time.thread_time() - began_s
        connection.close(wait_s=2)
    return spent_s / (ROUNDS * EVERY_S), (status.good_values - before) // ROUNDS


def publish_many(peer: Peer, values: list[float]) -> None:
    """mosquitto_pub takes one topic at a time. These go out on this thread, spread over 2 s."""
    from paho.mqtt.client import CallbackAPIVersion, Client

    client = Client(CallbackAPIVersion.VERSION2)
    client.connect("127.0.0.1", peer.port)
    for index, value in enumerate(values):
        client.publish(peer.address(index), value)
        time.sleep(EVERY_S / 20 * (index % (POINTS // 20) == 0))
    client.loop(0.1)
    client.disconnect()


def play_an_hour(folder: Path) -> None:
    """The recorder and the database as the daemon drives them, with no peer."""
    points = [f"P{index}," for index in range(POINTS)]
    config = write_site(folder, {"fast": ({"url": "unread.csv"}, points)})
    now = datetime(2026, 1, 5, tzinfo=UTC)
    with Database(folder / "state") as database:
        collector, began_s = collector_of(config, database, lambda: now), time.process_time()
        resources = Site.from_config(read_config(config)).read_resources(now)
        points, sizes = read_points(folder / "fast.csv", resources)[0], []
        for turn in range(1, int(3600 / EVERY_S) + 1):
            now += timedelta(seconds=EVERY_S)
            samples = [Sample(p, now.timestamp(), 50 + 50 * random.random()) for p in points]
            collector.read(collector.connections[0], lambda _, samples=samples: samples)
            collector.save(only_if_due=True)
            if turn * EVERY_S % 900 == 0:
                sizes.append(database.path.stat().st_size)
                print(f"{now:%H:%M} {psutil.Process().memory_info().rss / 1e6:.1f} MB of memory")
    print(f"{(time.process_time() - began_s) / 3600:.1%} of a core")
    print(f"The database grows by {(sizes[-1] - sizes[0]) / 0.75 * 24 / 1e6:.1f} MB a day")


def main(part: str) -> None:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        if part == "hour":
            return play_an_hour(Path(folder))
        peers = {name: stack.enter_context(closing(kind(POINTS))) for name, kind in PEERS.items()}
        if part == "trip":
            for name, (delay_s, run_s) in trip_delays(Path(folder), peers, EVERY_S).items():
                print(f"{name}: {delay_s:.1f} s, of which the run took {run_s:.1f} s")
            return None
        for name, peer in peers.items():
            (own := Path(folder, name)).mkdir()
            share, values = share_of_a_core(own, name, peer)
            print(f"{name}: {share:.1%} of a core, for {values} values in {EVERY_S:g} s")
    return None


if __name__ == "__main__":
    for part in sys.argv[1:] or ("trip", "links", "hour"):
        main(part)
