"""Acknowledgements, and changes of an order."""

from datetime import timedelta

from daemon.actions.attention import Attention
from daemon.common.clock import iso
from daemon.records.plant_status import LivePlantStatus
from tests.daemon.sites import at, dear_spare, unit


def test_an_acknowledged_warning_is_quiet_until_it_gets_worse_or_comes_back(room):
    attention = Attention(room.site.database, LivePlantStatus)

    def after(load_mw, minute):
        room.now = at(0, minute)
        room.site.load(load_mw)
        room.replan()
        attention.review(room.now)
        shown = room.bob.get("/api/acknowledgements").json()["warnings"]
        shown = [each for each in shown if each["code"] == "shortfall"]
        by = [(w["acknowledged"] and w["acknowledged"]["user"], w["worse"]) for w in shown]
        return attention.unacknowledged, by

    def acknowledge(**keys):
        short = {"code": "shortfall", "resource": "load", **keys}
        return room.ann.post("/api/acknowledgements", json=short).status_code

    assert after(800, 10) == (1, [(None, False)])
    assert acknowledge() == 201
    assert after(802, 12) == (0, [("ann", False)])
    assert after(900, 14) == (1, [(None, True)])
    assert acknowledge(magnitude=100) == 201
    assert after(900, 16) == (1, [(None, True)])
    assert acknowledge() == 201
    assert after(600, 18) == (0, [])
    attention.review(at(0, 20))
    assert acknowledge() == 422
    assert after(800, 22) == (1, [(None, False)])
    assert room.ann.get("/api/log").json()["events"][0]["action"] == "cleared"


def test_an_order_is_acknowledged_given_a_new_time_and_called_off(room):
    steam = unit("S", 50, 300, 5, notice_h=3, cost_constant=10)
    room.site.fleet(steam, dear_spare())
    (order,) = [o for o in room.site.run(0).conditions.orders if o.unit == "S"]
    assert order.online_at == at(3)
    keys = {"code": "order", "resource": "S", "at": iso(at(3))}
    assert room.ann.post("/api/acknowledgements", json=keys).status_code == 201
    assert room.bob.get("/api/acknowledgements").json()["orders"][0]["user"] == "ann"

    assert list(room.ann.post("/api/orders", json={"unit": "B"}).json()["fields"]) == ["unit"]
    later = {"unit": "S", "online_at": iso(at(5))}
    assert room.ann.post("/api/orders", json=later).status_code == 201
    assert room.bob.post("/api/orders", json={"unit": "S"}).status_code == 409
    room.now = at(0, 20)
    assert room.replan().schedule.thermal["S"].on == (False,) * 5 + (True,)
    room.now = at(0, 30)
    assert room.bob.post("/api/orders", json={"unit": "S"}).json()["action"] == "start_called_off"
    room.now = at(0, 31)
    assert all(order.online_at != at(5) for order in room.replan().conditions.orders)


def test_a_change_that_is_stored_just_after_a_run_began_reaches_the_next_run(room):
    room.site.fleet(unit("S", 50, 300, 5, notice_h=3, cost_constant=10), dear_spare())
    room.site.run(0)
    room.now = at(0, 20)
    assert room.replan().schedule.thermal["S"].on[3]
    room.now -= timedelta(seconds=1)
    later = {"unit": "S", "online_at": iso(at(5))}
    assert room.ann.post("/api/orders", json=later).status_code == 201
    for minute in (21, 22):
        room.now = at(0, minute)
        assert room.replan().schedule.thermal["S"].on == (False,) * 5 + (True,)


def test_a_second_trip_within_a_minute_needs_its_own_acknowledgement(room):
    def after(method, path, **keys):
        room.now += timedelta(seconds=5)
        answer = room.ann.request(method, f"/api/{path}", json=keys).raise_for_status().json()
        room.replan()
        shown = room.ann.get("/api/acknowledgements").json()["warnings"]
        return answer, [bool(w["acknowledged"]) for w in shown if w["code"] == "forced_outage"]

    seen = {"code": "forced_outage", "resource": "A"}
    trip, acknowledged = after("POST", "outages", unit="A")
    assert acknowledged == [False]
    assert after("POST", "acknowledgements", **seen)[1] == [True]
    assert after("PATCH", f"outages/{trip['id']}", end="now")[1] == []
    assert after("POST", "outages", unit="A")[1] == [False]
    assert after("POST", "acknowledgements", **seen)[1] == [True]


def test_an_entered_instruction_that_cannot_be_followed_names_its_user(room):
    room.site.fleet(unit("S", 50, 300, 5, notice_h=3), dear_spare())
    room.ann.post("/api/instructions", json={"unit": "S", "status": "on"}).raise_for_status()
    (text,) = [each for each in room.replan().warnings if "cannot be followed" in each]
    assert "cannot be followed. Entered by ann: " in text
