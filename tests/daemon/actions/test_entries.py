"""Outages, instructions and corrections, from the request to the plan and the log."""

import csv
import io
import random
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from daemon.common.clock import iso
from solver import value_at
from tests.daemon.sites import at, dear_spare, output, unit

BATTERY = {"name": "S", "capacity_mwh": 40, "charge_mw": 5, "discharge_mw": 5, "initial_mwh": 20}


def logged(room, **query):
    return room.ann.get("/api/log", params=query).json()["events"]


def test_a_trip_reaches_the_plan_beside_the_files_rows_and_is_logged_with_its_run(room):
    room.site.outages(("B", 4, 5, 300))
    room.site.run(0)
    reply = room.ann.post("/api/outages", json={"unit": " a", "reason": "tube leak"})
    assert (reply.status_code, reply.json()["unit"], reply.json()["end"]) == (201, "A", None)
    assert logged(room)[0]["run"] is None
    plan = room.replan()
    assert output(plan, "A") == [0] * 6
    assert [each.user for each in room.site.database.latest_plan().conditions.outages] == [
        None,
        "ann",
    ]
    listed = room.bob.get("/api/outages").json()["outages"]
    assert [(e["unit"], e["origin"], e["user"], e["row"]) for e in listed] == [
        ("A", "entered", "ann", None),
        ("B", "file", None, 2),
    ]
    room.replan()
    event = logged(room, q="TUBE out")[0]
    assert (event["user"], event["action"], event["run"]) == ("ann", "outage_added", plan.id)

    address = f"/api/outages/{reply.json()['id']}"
    assert room.bob.patch(address, json={"end": iso(at(2))}).json()["reason"] == "tube leak"
    assert output(room.replan(), "A") == [0, 0, 100, 100, 100, 100]
    assert room.bob.delete(address).json()["called_off"]
    room.now = at(1, 10)
    assert output(room.replan(), "A") == [100] * 6


def test_an_instruction_holds_until_it_is_ended(room):
    entry = room.ann.post("/api/instructions", json={"unit": "B", "status": "must run"}).json()
    assert all(room.replan().schedule.thermal["B"].on)
    opposite = room.bob.post("/api/instructions", json={"unit": "B", "status": "off"})
    assert (opposite.status_code, opposite.json()["current"]["user"]) == (409, "ann")
    room.now = at(0, 30)
    assert room.bob.patch(f"/api/instructions/{entry['id']}", json={"end": "now"}).is_success
    assert room.replan().conditions.instructions == ()


@pytest.mark.parametrize(
    ("kind", "keys", "field"),
    [
        ("outages", {"unit": "Z"}, "unit"),
        ("outages", {}, "unit"),
        ("outages", {"unit": "A", "end": iso(at(0))}, "end"),
        ("outages", {"unit": "A", "start": "soon"}, "start"),
        ("outages", {"unit": "A", "start": "0001-01-01T00:00"}, "start"),
        ("outages", {"unit": "A", "available_mw": -1}, "available_mw"),
        ("outages", {"unit": "A", "available_mw": 201}, "available_mw"),
        ("outages", {"unit": "A", "availble_mw": 5}, "availble_mw"),
        ("outages", {"unit": "A", "status": "cancelled"}, "status"),
        ("outages", {"unit": "A", "reason": "x" * 1001}, "reason"),
        ("outages", [], "body"),
        ("instructions", {"unit": "A", "status": "maybe"}, "status"),
        ("instructions", {"unit": "Z", "status": "on"}, "unit"),
        ("instructions", {"unit": "A", "min_mw": 201}, "min_mw"),
        ("corrections", {"target": "load", "value": 5}, "end"),
        ("corrections", {"target": "load", "value": -5, "end": iso(at(2))}, "value"),
        ("corrections", {"target": "load", "value": 5, "shift": 1, "end": iso(at(2))}, "shift"),
        ("corrections", {"target": "lode", "value": 5, "end": iso(at(2))}, "target"),
    ],
)
def test_a_bad_value_names_its_field_and_stores_nothing(room, kind, keys, field):
    before = room.site.database.last_event()
    reply = room.ann.post(f"/api/{kind}", json=keys)
    assert (reply.status_code, list(reply.json()["fields"])) == (422, [field])
    assert room.site.database.last_event() == before


def test_a_request_that_is_sent_twice_counts_once(room):
    def send(headers, mw):
        keys = {"unit": "A", "available_mw": mw}
        return room.ann.post("/api/outages", json=keys, headers=headers)

    key = {"Idempotency-Key": "k"}
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(send, [key] * 4 + [{}] * 4, [50] * 4 + [60] * 4))
    room.now = at(5)
    replies.append(send(key, 50))
    assert {reply.status_code for reply in replies} == {201}
    assert len({reply.json()["id"] for reply in replies}) == len(logged(room, action="outage")) == 2
    assert send(key, 70).status_code == 409


def test_two_operators_are_told_of_each_other(room):
    entry = room.ann.post("/api/outages", json={"unit": "A"}).json()
    assert "by ann" in room.bob.post("/api/outages", json={"unit": "A"}).json()["detail"]
    address, seen = f"/api/outages/{entry['id']}", {"version": entry["version"]}
    changed = room.bob.patch(address, json={"end": iso(at(3)), **seen}).json()
    for late in (
        room.ann.patch(address, json={"end": iso(at(4)), **seen}),
        room.ann.patch(address, json={"end": iso(at(4))}),
        room.ann.delete(address, params=seen),
    ):
        assert (late.status_code, late.json()["current"]) == (409, changed)
    again = room.ann.patch(address, json={"end": None, "version": changed["version"]})
    assert again.json()["end"] is None
    assert room.ann.delete(f"/api/instructions/{entry['id']}").status_code == 404


@pytest.mark.parametrize("step_min", [60, 15])
def test_corrections_replace_and_shift_forecasts_and_prices(room, step_min):
    trade = {"name": "T", "import_mw": 10, "buy_price": 50}
    room.site.configure(
        planning={"step_min": step_min}, trade=[trade], risk={"unserved_price": 1000}
    )
    room.site.wind(20)
    for target, way, first, end in (
        ("load", {"value": 150}, 1, 3),
        ("load", {"shift": 10}, 2, 3),
        ("W", {"value": 0}, 3, 4),
        ("T.buy_price", {"scale": 0.1}, 4, 5),
    ):
        keys = {"target": target, "start": iso(at(first)), "end": iso(at(end)), **way}
        assert room.ann.post("/api/corrections", json=keys).status_code == 201
    plan, steps = room.replan(), range(0, 360 // step_min, 60 // step_min)
    assert [plan.case.load_mw[step] for step in steps][1:3] == [150, 160]
    assert [value_at(plan.case.renewables[0].max_mw, step) > 0 for step in steps][2:5] == [1, 0, 1]
    assert [value_at(plan.case.trades[0].buy_price, step) for step in steps] == [50] * 4 + [5, 50]
    assert any("ann has corrected W" in note for note in plan.notes)


def test_a_corrected_level_is_taken_once_and_carried_on(room):
    room.site.configure(storage=[BATTERY])
    room.site.outages(("S", 0, 9, 0))
    room.site.run(0)
    assert room.ann.post("/api/corrections", json={"target": "S", "shift": -8}).is_success
    for room.now in (at(0, 10), at(0, 40), at(1, 10), at(2, 10)):
        assert room.replan().case.storage[0].initial_mwh == pytest.approx(12)
    assert room.ann.post("/api/corrections", json={"target": "S", "value": 41}).status_code == 422


def test_entries_for_what_has_left_the_site_fail_no_run(room):
    room.site.wind(20)
    room.ann.post("/api/outages", json={"unit": "A"})
    room.ann.post("/api/instructions", json={"unit": "A", "status": "off"})
    room.ann.post("/api/corrections", json={"target": "W", "value": 1, "end": iso(at(3))})
    room.site.fleet(dear_spare())
    room.site.configure(wind_farm=[])
    codes = {each.code for each in room.replan().warning_records}
    assert codes >= {"plant_file", "instruction_not_followed", "correction_unused"}


def test_nothing_that_is_accepted_fails_a_run(room):
    slow = {"min_up_h": 3, "min_down_h": 3, "ramp_up_mw": 30, "ramp_down_mw": 30}
    room.site.fleet(unit("A", 40, 200, 10, on_at=100, **slow), dear_spare())
    trade = {"name": "T", "import_mw": 10, "export_mw": 10, "buy_price": 50, "sell_price": 5}
    room.site.configure(storage=[BATTERY], trade=[trade], risk={"unserved_price": 1000})
    room.site.wind(20)
    draw, accepted = random.Random(1), 0
    targets = ("load", "W", "S", "T.buy_price", "T.sell_price", "co2_price")
    for turn in range(40):
        number = draw.choice([0, 1e-9, 3, 39, 200, 1e7, -1e7, -3])
        kind, keys = draw.choice(
            [
                ("outages", {"unit": draw.choice("ABWST"), "available_mw": number}),
                (
                    "instructions",
                    {"unit": draw.choice("ABWST"), draw.choice(["min_mw", "max_mw"]): number},
                ),
                ("instructions", {"unit": draw.choice("AB"), "status": draw.choice(["on", "off"])}),
                *[
                    ("corrections", {"target": draw.choice(targets), way: number})
                    for way in ("value", "shift")
                ],
            ]
        )
        first = at(turn // 8, draw.randrange(-90, 200))
        period = {"start": iso(first), "end": iso(first + (at(0, draw.randrange(1, 200)) - at(0)))}
        status = room.ann.post(f"/api/{kind}", json=keys | period).status_code
        assert status in (201, 409, 422)
        accepted += status == 201
        if turn % 8 == 7:
            room.replan()
            room.now = at(turn // 8 + 1, 10)
    assert accepted > 12


def test_the_log_keeps_text_as_text_comes_in_pages_and_cannot_be_edited(room):
    reason = '=cmd|"<b>"\n\'; DROP TABLE events'
    room.ann.post("/api/replan", json={"reason": reason})
    first = room.ann.get("/api/log", params={"limit": 1}).json()
    assert first["events"][0]["reason"] == reason
    assert first["events"] + logged(room, before=first["next_before"]) == logged(room)
    text = room.ann.get("/api/log", params={"format": "csv", "user": "ann"}).text
    assert [row["reason"] for row in csv.DictReader(io.StringIO(text))] == [f"'{reason}"]
    assert logged(room, since=iso(at(1))) == []
    with closing(sqlite3.connect(room.site.database.path)) as db:
        for statement in ("DELETE FROM events", "UPDATE events SET user = 'x'"):
            with pytest.raises(sqlite3.IntegrityError, match="only ever added"):
                db.execute(statement)
