"""The totals, under any mix of steps, missed runs and replans."""

import random

import pytest

from daemon.common.clock import HOUR, MINUTE, step_of
from daemon.config.planning import STEPS_MIN
from daemon.database import Database
from daemon.records.plan import Plan
from solver import Case, QuadraticCost, Schedule, ThermalUnit, UnitPlan, UnitState
from tests.daemon.sites import at

UNIT = ThermalUnit(
    name="A", min_mw=0, max_mw=200, cost=QuadraticCost(0, 10, 0), initial=UnitState(True, 9, 100)
)


def flat_plan(start, step_min):
    """Four hours of 100 MW at 10."""
    steps = 240 // step_min
    load_mw = (100,) * steps
    case = Case(step_minutes=step_min, load_mw=load_mw, reserve_mw=(0,) * steps, units=(UNIT,))
    thermal = {"A": UnitPlan((True,) * steps, load_mw)}
    schedule = Schedule(cost=4000, thermal=thermal, renewable_mw={})
    return Plan(start=start, ran_at=start, seconds=1, case=case, schedule=schedule)


@pytest.mark.parametrize("seed", range(4))
def test_each_minute_up_to_the_latest_start_is_counted_once(tmp_path, seed):
    chance, now, furthest = random.Random(seed), at(0), at(0)
    with Database(tmp_path) as database:
        database.add_plan(flat_plan(now, 60), previous=None, sources={})
        for _ in range(20):
            now += chance.choice([1, 7, 20, 90]) * MINUTE
            step_min = chance.choice(STEPS_MIN)
            start = step_of(now, step_min * MINUTE) + chance.choice([0, step_min]) * MINUTE
            previous = database.latest_plan(up_to=start)
            database.add_plan(flat_plan(start, step_min), previous=previous, sources={})
            furthest = max(furthest, start)
            hours, counted = (furthest - at(0)) / HOUR, database.totals().binding
            assert counted.get("load_mwh", 0) == pytest.approx(100 * hours)
            assert counted.get("cost", 0) == pytest.approx(1000 * hours)
