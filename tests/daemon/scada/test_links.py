"""Each link against a peer that shares no code with its library."""

import json
import logging
import random
import signal
import socket
import threading
import zipfile
from contextlib import suppress
from datetime import timedelta

import pytest

from benchmarks.peers import PASSWORD, PEERS, make_certificate, mbpoll
from daemon.backup import back_up_site
from daemon.common.clock import iso, system_clock
from daemon.scada import calls
from tests.daemon.scada.rig import QUERY, check, collect, collecting, link, link_to, telemetry
from tests.daemon.sites import unit

SCHEMES = {"sql": "postgresql", "mqtt": "mqtt", "modbus": "modbus", "opcua": "opc.tcp"}


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(calls, "LONGEST_PAUSE_S", 0.2)


@pytest.mark.parametrize("protocol", PEERS)
def test_a_peer_that_is_down_hangs_and_restarts_costs_only_its_readings(
    small_site, started, until, protocol
):
    peer = started(protocol)
    link_to(small_site, peer, timeout_s=1)

    def carries(power_mw):
        until(lambda: links.power_mw() == power_mw, lambda: peer.write(0, [power_mw]))
        until(lambda: links.status.is_up)

    peer.stop()
    with collecting(small_site) as links:
        until(lambda: links.status.failures > 1)
        assert links.power_mw() is None
        assert list(telemetry(small_site).links_down) == ["plant"]
        peer.start()
        carries(101)
        peer.send_signal(signal.SIGSTOP)
        try:
            until(lambda: links.status.problem)
        finally:
            peer.send_signal(signal.SIGCONT)
        carries(102)
        peer.stop()
        until(lambda: links.status.problem)
        peer.start()
        carries(103)
        bad_values = links.status.bad_values
        rubbish = 1e30 if protocol == "modbus" else "rubbish"
        until(lambda: links.status.bad_values > bad_values, lambda: peer.write(0, [rubbish]))
        assert links.power_mw() == 103
    assert telemetry(small_site).links_down == {}


@pytest.mark.parametrize("protocol", PEERS)
def test_a_flood_of_bytes_that_are_not_the_protocol_fails_the_link(small_site, protocol):
    def babble():
        with suppress(OSError), listener.accept()[0] as peer:
            for _ in range(200):
                peer.sendall(noise)

    noise = random.Random(1).randbytes(50_000)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=babble, daemon=True).start()
        url = f"{SCHEMES[protocol]}://127.0.0.1:{listener.getsockname()[1]}"
        keys = {"query": QUERY} if protocol == "sql" else {}
        point = "i=2258" if protocol == "opcua" else "0"
        link(small_site, f"{point},A,power_mw", url=url, timeout_s=0.5, **keys)
        found = collect(small_site)
    assert found.readings == ()
    assert found.links_down["plant"].isprintable()


@pytest.mark.parametrize("protocol", ["sql", "modbus", "opcua"])
def test_more_points_than_one_request_may_hold_are_all_read(small_site, started, protocol):
    peer, values = started(protocol), [10 + index / 4 for index in range(600)]
    small_site.fleet(*(unit(f"U{index}", 1, 200, 10) for index in range(600)))
    rows = (f"{peer.address(i)},U{i},power_mw,1,{peer.point_type}" for i in range(600))
    link(small_site, *rows, **peer.keys)
    peer.write(0, values)
    newest = {each.unit: each.power_mw for each in collect(small_site).readings}
    assert newest == {f"U{index}": value for index, value in enumerate(values)}


def test_of_a_flood_of_rows_the_newest_count(small_site, started):
    peer = started("sql")
    peer.sql(
        """insert into samples select now() - n * interval '0.2 s', 'FLOOD', 50 + (n > 0)::int
        from generate_series(60000, 0, -1) n"""
    )
    link(small_site, "FLOOD,A,power_mw", **peer.keys)
    readings = collect(small_site).readings
    peer.sql("delete from samples where tag = 'FLOOD'")
    assert readings[-1].power_mw == 50
    assert len(readings) < 50


def test_a_query_cannot_change_the_historian(small_site, started):
    peer = started("sql")
    peer.sql("create sequence counter")
    link_to(small_site, peer, query="select now(), 'P0', nextval('counter')")
    assert "read-only transaction" in collect(small_site).links_down["plant"]


def test_a_flood_on_one_topic_does_not_cost_another_its_message(small_site, started, until):
    peer = started("mqtt")
    link(small_site, "calm,A,power_mw", "loud,B,power_mw", **peer.keys, every_s=0.5)
    with collecting(small_site) as links:
        until(lambda: links.power_mw() == 1, lambda: peer.publish("calm", "-m", 1))
        peer.publish("calm", "-m", 77)
        peer.publish("loud", "-l", input=f"{'[' * 5000}\n" + "5\n" * 5_000)
        until(lambda: links.power_mw() == 77)
        assert links.status.good_values < 2_500


def test_a_retained_message_counts_only_at_its_own_time(small_site, started):
    peer, then = started("mqtt"), system_clock().replace(microsecond=0) - timedelta(hours=2)
    peer.publish("kept/a", "-r", "-m", 0)
    peer.publish("kept/b", "-r", "-m", json.dumps({"value": 30, "time": iso(then)}))
    link(small_site, "kept/a,A,power_mw", "kept/b,B,power_mw", **peer.keys, timeout_s=1)
    assert [(r.unit, r.time, r.power_mw) for r in collect(small_site).readings] == [("B", then, 30)]


def test_opcua_gives_the_time_and_quality_of_the_source(small_site, started):
    peer = started("opcua")
    peer.write(0, [40])
    peer.write(1, [0], "UncertainLastUsableValue")
    written = system_clock()
    link(small_site, "ns=1;s=P0,A,power_mw", "ns=1;s=P1,B,power_mw", "ns=1;s=No,A,on", **peer.keys)
    found = collect(small_site)
    assert [(r.unit, r.time < written) for r in found.readings] == [("A", True)]
    causes = sorted(fault.text.split()[-1] for fault in found.faults)
    assert causes == ["BadNodeIdUnknown", "UncertainLastUsableValue"]


def test_check_tells_swapped_words_kilowatts_and_a_wrong_address(small_site, started):
    peer = started("modbus")
    peer.write(0, [100, 95_000])
    mbpoll(peer.port, "-r", 1199, values=[4])
    small_site.fleet(*(unit(name, 10, 200, 10) for name in "ABCD"))
    rows = ["0,A,power_mw,1,float32,little", "2,B,power_mw,1,float32", "0,C,power_mw,1,float32"]
    link(small_site, *rows, "1199.2,C,on", "1200,D,power_mw", **peer.keys)
    report = check(small_site)
    assert {"  0: C 100 MW", "  1199.2: C on"} <= {line.split(",")[0] for line in report.found}
    swapped, kilowatts, absent = (line for line in report.warnings if "points.csv" in line)
    assert "row 2" in swapped and "with the other `word_order` it is 100" in swapped
    assert "row 3" in kilowatts and "is it in kW?" in kilowatts
    assert "row 6" in absent and "no such address" in absent


@pytest.mark.parametrize("protocol", ["sql", "mqtt", "opcua"])
def test_tls_and_a_password_which_reaches_no_log_report_or_backup(
    small_site, started, until, caplog, monkeypatch, protocol
):
    peer, folder = started(protocol), small_site.folder
    caplog.set_level(logging.DEBUG)
    small_site.write("password", PASSWORD)
    link_to(small_site, peer, **peer.secure_keys, password_file="password")
    with collecting(small_site) as links:
        until(lambda: links.power_mw() == 55, lambda: peer.write(0, [55]))
    back_up_site(small_site.config, folder / "backup.zip", system_clock())
    with zipfile.ZipFile(folder / "backup.zip") as backup:
        saved = b"".join(map(backup.read, backup.namelist()))
    assert b"point,resource" in saved
    assert PASSWORD.encode() not in saved and b"PRIVATE KEY" not in saved

    stranger = {"ca_file": str(make_certificate(folder, "stranger")[0]), "timeout_s": 2}
    link_to(small_site, peer, **peer.secure_keys | stranger, password_file="password")
    assert collect(small_site).links_down
    monkeypatch.setenv("PLANT_PASSWORD", f"not {PASSWORD}")
    link_to(small_site, peer, **peer.secure_keys, password_env="PLANT_PASSWORD")
    [problem] = check(small_site).problems
    assert any(word in problem for word in ("authentication", "authorized", "Denied"))
    assert PASSWORD not in problem + caplog.text
