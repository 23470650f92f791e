"""What is due, as a function of state and time. Nothing here is planned."""

import random
from types import SimpleNamespace

import pytest

from daemon.config import read_config
from daemon.service.due import PlannerState, due_run
from daemon.service.run_schedule import RunSchedule
from tests.daemon.sites import at

IDLE = PlannerState(owes_next_plan=False)


def stored(hour, ran_at=None):
    figures = SimpleNamespace(step_min=60, every_min=60, warnings_by_code={})
    return SimpleNamespace(start=at(hour), ran_at=ran_at or at(hour - 1, 55), figures=figures)


NINE, TEN = stored(9), stored(10)


@pytest.fixture
def due(small_site):
    schedule = RunSchedule(read_config(small_site.config))

    def due(state, now, in_force=NINE, newest=NINE):
        return due_run(state, schedule, now, in_force=in_force, newest=newest)

    return due


@pytest.mark.parametrize(
    ("state", "now", "in_force", "newest", "expected"),
    [
        (PlannerState(), at(9, 20), None, None, ("replan", at(9))),
        (PlannerState(), at(9, 20), NINE, NINE, ("scheduled", at(10))),
        (IDLE, at(9, 54), NINE, NINE, None),
        (IDLE, at(9, 55), NINE, NINE, ("scheduled", at(10))),
        (IDLE, at(9, 57), NINE, TEN, None),
        (IDLE, at(9, 57), NINE, stored(10, at(9, 30)), ("scheduled", at(10))),
        (IDLE, at(11, 10), NINE, NINE, ("scheduled", at(12))),
        (IDLE.requested(), at(9, 57), NINE, NINE, ("replan", at(9))),
        (IDLE, at(3, 20), None, NINE, None),
        (PlannerState(is_closing=True).requested(), at(9, 55), None, None, None),
    ],
)
def test_what_is_due(due, state, now, in_force, newest, expected):
    run = due(state, now, in_force, newest)
    assert (run and (run.kind, run.start)) == expected


def test_a_failed_replan_waits_for_the_next_wake_up_and_is_then_not_hurried(due):
    first = due(IDLE.requested(), at(9, 20))
    state = IDLE.requested().began(first).failed(first)
    scheduled = due(state, at(9, 20))
    assert scheduled.kind == "scheduled"
    state = state.began(scheduled).succeeded(scheduled)
    assert due(state, at(9, 20), newest=TEN) is None
    retry = due(state.woken(), at(9, 22), newest=TEN)
    assert (retry.kind, first.time_limit_s, retry.time_limit_s) == ("replan", 20, 120)
    assert first.config.fetch_timeout_s < retry.config.fetch_timeout_s


def test_a_request_during_a_replan_gets_a_run_of_its_own(due):
    run = due(IDLE.requested(), at(9, 20))
    state = IDLE.requested().began(run)
    assert due(state.succeeded(run), at(9, 20)) is None
    assert due(state.requested().succeeded(run), at(9, 20)).kind == "replan"


def test_only_a_long_scheduled_search_stops_for_a_request(due):
    scheduled, replan = due(IDLE, at(9, 55)), due(IDLE.requested(), at(9, 55))
    assert scheduled.must_stop(IDLE.requested(), at(9, 56))
    assert not scheduled.must_stop(IDLE, at(9, 56)) and not replan.must_stop(
        IDLE.requested(), at(9, 56)
    )
    assert replan.must_stop(PlannerState(is_closing=True), at(9, 56))


def test_a_plan_that_is_far_ahead_of_the_clock_is_never_withdrawn(due):
    assert not due(IDLE.requested(), at(3, 20), in_force=None).rewind
    assert due(IDLE.requested(), at(9, 57), newest=TEN).rewind


def test_whatever_fails_a_request_stays_until_a_replan_succeeds_and_a_wake_up_ends(due):
    rng, state, is_owed = random.Random(0), IDLE, False
    for _ in range(500):
        if rng.random() < 0.3:
            state, is_owed = state.requested(), True
        state, now, kinds = state.woken(), at(9, rng.randrange(54)), []
        if rng.random() < 0.2:
            state = state.failed_to_begin()
            continue
        was_owed = is_owed
        while run := due(state, now):
            kinds.append(run.kind)
            assert len(kinds) <= 2
            state = state.began(run)
            if rng.random() < 0.6:
                state = state.failed(run)
            else:
                state, is_owed = state.succeeded(run), is_owed and run.kind != "replan"
        assert (kinds[:1] == ["replan"]) == was_owed
