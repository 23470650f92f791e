"""`why`'s reason for every start in the examples' plans, against a search of the test's own."""

from dataclasses import replace

import pytest

from daemon.cli.init import EXAMPLES
from daemon.database import Database
from daemon.questions.why import why
from daemon.run import run_once
from solver import solve, validate
from tests.daemon.sites import LEAD, at, example_site

GAP = 2e-3


def starts_of(plan):
    for unit in plan.case.units:
        on = (unit.initial.on, *plan.schedule.thermal[unit.name].on)
        yield from ((unit, step) for step in range(plan.case.steps) if on[step + 1] > on[step])


def best_without(case, unit, step, settings):
    stopped = replace(unit, must_stop=tuple(each == step for each in range(case.steps)))
    units = tuple(stopped if each is unit else each for each in case.units)
    return solve(replace(case, units=units), replace(settings, seed=7)).schedule


@pytest.mark.parametrize("example", [None, *(name for name in EXAMPLES if name != "scada")])
def test_the_reason_for_each_start_holds_when_the_opposite_is_forced(tmp_path, example):
    # The larger sites are planned up to the morning peak alone, to keep the test short.
    horizon_h = 10 if example else 24
    site = example_site(tmp_path, example, horizon_h=horizon_h, gap_tolerance=GAP)
    with Database(site.config.state_dir) as database:
        plan = run_once(site, database, at(0), at(0) - LEAD)
    starts, slack = list(starts_of(plan)), 2 * GAP * plan.schedule.cost
    assert starts
    for unit, step in starts:
        answer = why(plan, unit, step, site.settings)
        stated, own = answer.opposite.schedule, best_without(plan.case, unit, step, site.settings)
        for schedule in (stated, own):
            assert not schedule.thermal[unit.name].on[step]
            assert validate(plan.case, replace(schedule, lower_bound=None)) == []
        if answer.reason == "shortfall":
            assert {finding.kind for finding in answer.lacks} & set(own.shortfall_mw)
            continue
        assert answer.reason in ("cost", "tie", "steadiness")
        assert not own.shortfall_mw
        assert stated.lower_bound <= own.cost + 0.01
        assert stated.cost == pytest.approx(own.cost, abs=slack)
        assert own.cost >= plan.schedule.cost - slack
