"""Acknowledgements, and changes of an order."""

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
