"""From a source's rows to a plan, with no server: SQLite and an export."""

import random
import sqlite3
import sys
from contextlib import closing
from zoneinfo import ZoneInfo

import pytest

from daemon.common.clock import iso, system_clock
from daemon.common.errors import ConfigError
from daemon.config import read_config
from daemon.database import scada
from daemon.plant.resources import Resource
from daemon.records.scada import LinkStatus
from daemon.scada.calls import pause_s
from daemon.scada.collector import collecting
from daemon.scada.kept import with_readings
from daemon.scada.links.interface import Sample
from daemon.scada.points import Point
from daemon.scada.recorder import MOST_AROUND_SWITCHES, Recorder
from forecasts import fetch_all
from tests.daemon.scada.rig import QUERY, check, collect, link, site_of
from tests.daemon.sites import at, output

BERLIN = ZoneInfo("Europe/Berlin")
BATTERY = {"name": "S", "capacity_mwh": 40, "charge_mw": 10, "discharge_mw": 10}


def historian(site, *points):
    link(site, *points, url="sqlite:///plant.db", query=QUERY)
    add(site)


def add(site, *rows, stamp=iso):
    with closing(sqlite3.connect(site.folder / "plant.db")) as db, db:
        db.execute("create table if not exists samples (time, tag, value, quality)")
        rows = [(stamp(time), *(*rest, None)[:3]) for time, *rest in rows]
        db.executemany("insert into samples values (?, ?, ?, ?)", rows)


def codes(plan):
    return {record.code: record.resource for record in plan.warning_records}


@pytest.mark.parametrize("step_min", [60, 15])
def test_a_trip_replans_the_step_and_a_dropout_does_not(small_site, step_min):
    small_site.configure(planning={"step_min": step_min, "horizon_h": 3})
    historian(small_site, "a.kw,A,power_mw,0.001")
    small_site.run(0)
    add(small_site, *((at(0, minute), "a.kw", 1e5 * (minute != 6)) for minute in range(1, 10)))
    collect(small_site, at(0, 10))
    plan = small_site.run(0, now=at(0, 10))
    assert (output(plan, "A")[0], plan.conditions.bad_readings) == (100, {"dropout": 1})
    add(small_site, (at(0, 11), "a.kw", 0))
    collect(small_site, at(0, 12))
    plan = small_site.run(0, now=at(0, 12))
    assert (output(plan, "A")[0], output(plan, "B")[0]) == (0, 100)


def test_a_link_that_is_down_is_a_warning_and_a_metric_beside_the_file(small_site):
    link(small_site, "a,A,power_mw", url="sqlite:///absent.db", query=QUERY)
    small_site.telemetry((at(0, -10), "A", True, 90))
    collect(small_site, at(0, -5))
    plan = small_site.run(0)
    assert codes(plan)["telemetry_link_down"] == "plant"
    assert plan.conditions.measured[0].power_mw == 90
    metrics = small_site.metrics()
    assert (metrics["scada_up[plant]"], metrics["scada_failures_total[plant]"]) == (0, 1)
    assert not (small_site.folder / "absent.db").exists()


@pytest.mark.parametrize(
    "stamp",
    [
        iso,
        lambda time: time.timestamp(),
        lambda time: int(1000 * time.timestamp()),
        lambda time: f"{time.astimezone(BERLIN):%Y-%m-%d %H:%M:%S}",
        lambda time: time.astimezone(ZoneInfo("America/Lima")).isoformat(),
    ],
)
def test_however_sqlite_writes_times_they_are_the_same_instants(small_site, stamp):
    small_site.configure(timezone="Europe/Berlin")
    historian(small_site, "a,A,power_mw")
    for minute in (0, 30):
        add(small_site, (at(1, minute), "a", 50 + minute), stamp=stamp)
        newest = collect(small_site, at(1, minute + 1)).readings[-1]
        assert (newest.time, newest.power_mw) == (at(1, minute), 50 + minute)


@pytest.mark.parametrize(
    ("row", "kind"),
    [
        ((at(0, 9), "a", 0, "Bad"), "unreadable"),
        ((at(0, 9), "a", 0, 24), "unreadable"),
        ((at(0, 9), "a", None), "unreadable"),
        ((at(0, 9), "a", "inf"), "unreadable"),
        ((at(0, 9), "a", 65535), "spike"),
        ((at(3), "a", 0), "future"),
    ],
)
def test_a_bad_value_costs_only_itself(small_site, row, kind):
    historian(small_site, "a,A,power_mw")
    add(small_site, (at(0, 1), "a", 80, 192), row, (at(0, 10), "a", 81, "Good"))
    found = collect(small_site, at(0, 11))
    assert [each.power_mw for each in found.readings] == [80, 81]
    assert [fault.kind for fault in found.faults] == [kind]


def test_an_export_has_a_column_for_each_tag(small_site):
    small_site.configure(storage=[BATTERY | {"initial_mwh": 20}])
    small_site.write(
        "export.csv",
        "Timestamp;U1.P;U1.STATE;Other;BAT.SOC",
        "2026-01-05 00:00;99500,5;running;7;50",
        "2026-01-05 00:10;;tripped;7;25",
    )
    rows = ("U1.P,A,power_mw,0.001", "U1.STATE,a,on", "BAT.SOC,S,energy_pct", "X,Gone,on")
    link(small_site, *rows, url="export.csv")
    found = collect(small_site, at(0, 11))
    assert {(r.time.minute, r.unit, r.on, r.power_mw, r.energy_mwh) for r in found.readings} == {
        (0, "A", True, 99.5005, None),
        (0, "S", False, 0, 20),
        (10, "A", False, 0, None),
        (10, "S", False, 0, 10),
    }
    assert (found.unknown_units, found.faults) == (("Gone",), ())


def test_readings_are_actuals_however_often_they_are_read(small_site):
    small_site.configure(load={"actual": {"source": "scada"}})
    small_site.wind(8, actual={"source": "scada"})
    historian(small_site, "l,load,power_mw", "w,W,power_mw")
    for minute in range(0, 120, 5):
        add(small_site, (at(0, minute), "l", 100 + minute), (at(0, minute), "w", 30))
        if minute % 20 == 15:
            collect(small_site, at(0, minute + 1))
    site = with_readings(site_of(small_site), small_site.database)
    found = fetch_all(site.actuals["load"], site.actuals, start=at(0), hours=3)
    assert found["load"].values == {at(0): 127.5, at(1): 187.5}
    assert (found["W"].kind, found["W"].values) == ("power", {at(0): 30, at(1): 30})
    assert site.config == read_config(small_site.config)
    assert not [code for code in codes(small_site.run(2)) if code.startswith("actuals")]


def test_a_point_in_kilowatts_is_a_warning_until_it_is_scaled(small_site):
    historian(small_site, "a,A,power_mw", "b,B,power_mw")
    add(small_site, (at(0, 50), "a", 90_000), (at(0, 50), "b", 0))
    collect(small_site, at(0, 51))
    assert codes(small_site.run(1))["telemetry_unsound"] == "A"
    historian(small_site, "a,A,power_mw,0.001", "b,B,power_mw")
    collect(small_site, at(0, 52))
    assert "telemetry_unsound" not in codes(small_site.run(1))


@pytest.mark.parametrize("is_written", [True, False])
def test_check_calls_a_new_link_quiet_only_if_it_is(small_site, is_written):
    small_site.wind(8, actual={"source": "scada"})
    historian(small_site, "a,A,power_mw", "s,A,on", "w,W,power_mw")
    add(small_site, *[(system_clock(), "a", 90), (system_clock(), "w", 30)] * is_written)
    warnings = " ".join(check(small_site).warnings)
    assert ("gone quiet" in warnings, "out of date" in warnings) == (not is_written,) * 2
    assert "written only when it changes" in warnings


def test_a_load_is_learnt_from_the_readings(small_site):
    small_site.keys["load"] = {"source": "learnt", "actual": {"source": "scada"}}
    historian(small_site, "l,load,power_mw")
    for day in range(3):
        add(small_site, *((at(24 * day + hour, 30), "l", 120) for hour in range(24)))
        collect(small_site, at(24 * day + 23, 55))
    assert output(small_site.run(72), "A")[0] == pytest.approx(120, rel=0.02)


def test_what_is_kept_is_bounded(small_site, monkeypatch):
    monkeypatch.setattr(scada, "KEEP_MEANS", 2)
    historian(small_site, "a,A,power_mw", "l,load,power_mw")
    for hour in (0, 1, 2, 60):
        add(small_site, (at(hour), "a", 50), (at(hour, 6), "a", 50), (at(hour), "l", 70))
        collect(small_site, at(hour, 7))
    tables = scada.ScadaTables(small_site.database)
    assert list(tables.means_mw("load", 0, 1e10)) == [at(2).timestamp(), at(60).timestamp()]
    assert min(v.time_s for each in tables.readings(0) for v in each.values) > at(2).timestamp()


@pytest.mark.parametrize("seed", range(10))
def test_thinning_keeps_the_last_reading_of_each_period_and_those_around_a_switch(seed):
    rng, point = random.Random(seed), Point("a", Resource("A", "unit", 200, 10), "power_mw")
    chance, on, series = 0.5 if seed == 0 else 0.002, True, {}
    for time_s in range(300, 3900, 2):
        on ^= rng.random() < chance
        series[time_s] = on * rng.uniform(50, 100)
    recorder = Recorder()
    for time_s, power_mw in series.items():
        recorder.add([Sample(point, time_s, power_mw)] * 2, LinkStatus(), time_s)
    kept = {each.time_s: each.power_mw for each in (*recorder.kept.values, *recorder.newest)}
    assert kept.items() <= series.items()
    assert set(range(598, 3900, 300)) <= set(kept)
    assert len(recorder.kept.values) <= 12 * (1 + MOST_AROUND_SWITCHES)
    switches = [t for t in list(series)[1:-1] if bool(series[t]) != bool(series[t - 2])]
    assert seed == 0 or {t + shift for t in switches for shift in (-2, 0, 2)} <= set(kept)


def test_the_daemon_takes_up_a_changed_table_of_points(small_site, until):
    historian(small_site, "a,A,power_mw")
    add(small_site, (at(0), "a", 50), (at(0), "b", 60))
    config, tables = read_config(small_site.config), scada.ScadaTables(small_site.database)
    with small_site.writer() as database, collecting(lambda: config, database, lambda: at(0, 1)):
        until(tables.newest)
        historian(small_site, "a,A,power_mw", "b,B,power_mw")
        until(lambda: len(tables.newest()) == 2)


@pytest.mark.parametrize(
    ("rows", "url", "words"),
    [
        (["a,A,volts"], "x.csv", "row 2, column 'quantity': for A, write one of power_mw, on"),
        (["a,A,power_mw", "b,A,power"], "x.csv", "row 2 gives that of A too"),
        (["a,A,power_mw,much"], "x.csv", "row 2, column 'scale'"),
        (["a,Nobody,on"], "x.csv", "'Nobody' is not in the site"),
        (["a/#,A,power_mw"], "mqtt://127.0.0.1:1", "row 2: write one whole topic"),
        (["4x1,A,power_mw"], "modbus://127.0.0.1:1", "row 2: write an address"),
        (["1,A,power_mw,1,real"], "modbus://127.0.0.1:1", "row 2: the type should be"),
        (["G1.P,A,power_mw"], "opc.tcp://127.0.0.1:1", "row 2: write a node"),
    ],
)
def test_check_names_the_row_of_a_bad_point(small_site, rows, url, words):
    link(small_site, *rows, url=url)
    assert words in "".join(check(small_site).problems)


def test_a_missing_library_is_told_with_its_install_command(small_site, monkeypatch):
    monkeypatch.setitem(sys.modules, "sqlalchemy", None)
    monkeypatch.delitem(sys.modules, "daemon.scada.links.sql", raising=False)
    historian(small_site, "a,A,power_mw")
    assert "pip install '.[sql]'" in check(small_site).problems[0]


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://reader:hunter2@127.0.0.1/plant",
        "postgresql://reader:hunter2/#@127.0.0.1/plant",
        "postgresql://127.0.0.1/plant?password=hunter2",
        "mqtt://reader:hunter2@127.0.0.1",
    ],
)
def test_a_password_in_an_address_is_refused_and_not_repeated(small_site, url):
    link(small_site, "a,A,power_mw", url=url)
    small_site.configure(publish={"mqtt": url})
    with pytest.raises(ConfigError) as caught:
        read_config(small_site.config)
    assert str(caught.value).count("password_file") == 2
    assert "hunter2" not in str(caught.value)


def test_pauses_double_up_to_a_limit():
    assert [pause_s(2, failures) for failures in (1, 2, 3, 5, 10**6)] == [2, 4, 8, 30, 30]
