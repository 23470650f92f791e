"""What-if, why and previews over HTTP."""

import time
from functools import partial

import pytest

from daemon.actions.errors import TooManyError
from daemon.actions.question_queue import MAX_WAITING, Question, QuestionQueue
from daemon.common.clock import iso
from tests.daemon.sites import at, output


def answer(room, reply):
    assert reply.status_code == 202, reply.text
    while (asked := room.bob.get(reply.headers["location"]).json())["progress"] < 1:
        time.sleep(0.1)
    assert asked["error"] is None
    return asked["answer"]


def test_a_what_if_is_answered_and_applied_once(room):
    room.site.run(0)
    keys = {"out": ["a"], "load_scale": 6, "from": iso(at(2)), "until": iso(at(3, 30))}
    send = partial(room.ann.post, "/api/what-if", json=keys, headers={"Idempotency-Key": "k"})
    asked = send()
    found = answer(room, asked)
    assert send().json()["id"] == asked.json()["id"]
    assert found["short"]["load"] == pytest.approx(200) and found["base_short"] == {}
    assert "Run 1" in found["text"] and room.site.database.count_runs() == 1
    address = f"{asked.json()['url']}/apply"
    assert [e["kind"] for e in room.ann.post(address).json()["entries"]] == ["outage", "correction"]
    assert room.bob.post(address).status_code == 409
    plan = room.replan()
    assert output(plan, "A") == pytest.approx(found["schedule"]["thermal"]["A"]["power"])
    assert plan.figures.shortfall_mwh["load"] == pytest.approx(200)
    why = answer(room, room.ann.post("/api/why", json={"unit": "A", "at": iso(at(2))}))
    assert (why["on"], why["reason"]) == (False, "outage")
    assert "It has an outage, entered by ann" in why["text"]


def test_a_preview_tells_what_would_be_short_and_stores_nothing(room):
    room.site.load(300)
    room.site.run(0)
    before = room.site.database.last_event()
    found = answer(room, room.ann.post("/api/outages?preview=true", json={"unit": "B"}))
    assert found["worse"] and found["short"]["load"] == pytest.approx(600)
    assert (room.site.database.last_event(), room.site.database.count_runs()) == (before, 1)
    entry = room.ann.post("/api/outages", json={"unit": "B"}).json()
    back = answer(room, room.ann.delete(f"/api/outages/{entry['id']}?preview=true"))
    assert (back["worse"], back["short"]) == (False, {})


def test_a_bad_question_names_its_field(room):
    room.site.run(0)
    for route, keys, field in (
        ("what-if", {"out": {"Z": 0}}, "out"),
        ("what-if", {"out": ["A"], "on": ["A"]}, "on"),
        ("what-if", {"wind_scale": 2}, "wind_scale"),
        ("what-if", {"from": iso(at(9))}, "from"),
        ("what-if", {"from": iso(at(2, 30)), "until": iso(at(2, 10))}, "until"),
        ("why", {"unit": "A", "at": iso(at(9))}, "at"),
    ):
        assert list(room.ann.post(f"/api/{route}", json=keys).json()["fields"]) == [field]


def test_the_queue_has_a_limit_and_previews_do_not_wait_in_it():
    queue, endless = QuestionQueue(lambda: False), partial(time.sleep, 100)
    try:
        asked = [queue.ask(Question(n, "why", "ann", 9), endless) for n in range(MAX_WAITING + 1)]
        assert queue.to_json(asked[-1])["ahead"] == MAX_WAITING
        with pytest.raises(TooManyError):
            queue.ask(Question(99, "what_if", "ann", 9), endless)
        preview = queue.ask(Question("p", "preview", "ann", 9), partial(dict, a=1))
        while preview.is_open:
            time.sleep(0.05)
        assert preview.answer == {"a": 1} and asked[0].is_open
    finally:
        queue.close()
