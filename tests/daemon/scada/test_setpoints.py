"""Setpoints, as mosquitto_sub and mbpoll see them."""

import subprocess
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from benchmarks.peers import PEERS, free_port, mbpoll
from benchmarks.scada import trip_delays
from daemon.common.clock import iso
from daemon.config import read_config
from daemon.publish import Publisher
from tests.daemon.scada.rig import check
from tests.daemon.sites import at, dear_spare, unit


@contextmanager
def offering(site, now):
    clock = SimpleNamespace(now=now)
    publisher = Publisher(lambda: clock.now)
    publisher.resume(site.database, read_config(site.config))
    try:
        yield publisher, clock
    finally:
        publisher.finish(2)


def test_they_follow_steps_and_replans_and_expire(small_site, started, until):
    broker, port = started("mqtt"), free_port()
    started("modbus")
    small_site.configure(
        publish={"mqtt": f"{broker.keys['url']}/steps", "modbus": str(port)},
        planning={"horizon_h": 2, "step_min": 15},
    )
    rows = (f"{iso(at(0, 15 * step))},{100 + step}" for step in range(16))
    small_site.write("load.csv", "time,value", *rows)
    first = small_site.run(0)

    def retained():
        return broker.retained("steps/setpoints/A") or {}

    def seen(run, minute):
        until(lambda: {"run": run, "from": iso(at(0, minute))}.items() <= retained().items())
        until(lambda: publisher.deliveries["modbus"].successes)
        return retained(), *mbpoll(port, "-t", "4:float", "-r", 10), mbpoll(port, "-r", 1, "-c", 4)

    with offering(small_site, at(0, 5)) as (publisher, clock):
        message, power_mw, header = seen(first.id, 0)
        assert (message["mw"], message["on"], message["valid_until"]) == (100, True, iso(at(0, 15)))
        assert (power_mw, header) == ("100", ["1", "600", "0", str(first.id)])
        assert broker.retained("steps/status")["status"] == "online"
        with pytest.raises(subprocess.CalledProcessError) as refusal:
            mbpoll(port, "-r", 12, values=[0])
        assert "Illegal function" in refusal.value.stderr

        small_site.outages(("A", 0, 9, 0))
        publisher.publish(small_site.run(1), read_config(small_site.config))
        clock.now = at(0, 20)
        assert seen(first.id, 15)[1] == "101", "the next hour's plan is not yet in force"
        replan = small_site.run(at(0, 15), now=at(0, 20), rewind=True)
        publisher.publish(replan, read_config(small_site.config))
        message, power_mw, _ = seen(replan.id, 15)
        assert (message["mw"], message["on"], power_mw) == (0, False, "0")

        clock.now = at(0, 135)
        message, power_mw, header = seen(None, 135)
        assert (message["mw"], message["valid"], power_mw, header) == (
            None,
            False,
            "nan",
            ["0"] * 4,
        )
    until(lambda: broker.retained("steps/status") == {"status": "offline", "valid": False})


def test_registers_stay_and_old_topics_lapse_when_the_fleet_changes(small_site, started, until):
    broker, port = started("mqtt"), free_port()
    started("modbus")
    small_site.configure(
        publish={"mqtt": f"{broker.keys['url']}/fleet", "modbus": f"127.0.0.1:{port}"}
    )

    def valid_slots(hour, *, has_b):
        small_site.run(hour)
        with offering(small_site, at(hour)) as (publisher, _):
            until(lambda: all(each.successes for each in publisher.deliveries.values()))
            until(lambda: (broker.retained("fleet/setpoints/B") or {}).get("valid") == has_b)
            return mbpoll(port, "-t", 3, "-r", 10, "-c", 15)[3::5]

    assert valid_slots(0, has_b=True) == ["1", "1", "0"]
    small_site.fleet(unit("Z", 10, 200, 10, on_at=100), dear_spare() | {"name": "1/2 #"})
    small_site.configure(fleet={"renamed": {"A": "Z"}})
    assert valid_slots(1, has_b=False) == ["1", "0", "1"]
    assert broker.retained("fleet/setpoints/1%2F2 %23")["valid"]
    printed = [line.split(": ")[1] for line in check(small_site).found if "curtailed:" in line]
    assert printed == ["Z", "B, which has left", "1/2 #"]


def test_a_broker_that_was_down_gets_them_when_it_is_back(small_site, started, until):
    broker = started("mqtt")
    small_site.configure(publish={"mqtt": broker.keys["url"]})
    small_site.run(0)
    with offering(small_site, at(0)) as (publisher, _):
        until(lambda: broker.retained("windcommit/setpoints/A"))
        broker.stop()
        until(lambda: publisher.deliveries["mqtt"].problem)
        broker.start()
        assert until(lambda: broker.retained("windcommit/setpoints/A"))["mw"] == 100


def test_with_the_real_daemon_a_trip_on_each_link_changes_the_setpoints(tmp_path, started):
    peers = {protocol: started(protocol) for protocol in PEERS}
    # It raises unless both clients see each unit at 100 MW, and at 0 after its trip.
    assert trip_delays(tmp_path, peers, every_s=0.2).keys() == peers.keys()
