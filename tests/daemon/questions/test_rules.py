"""The rules that hold a unit, against every pattern of on and off that the validator passes."""

import random
from collections import Counter
from itertools import product

from daemon.questions.rules import RULES, holding_rule
from solver import Case, QuadraticCost, Schedule, ThermalUnit, UnitPlan, UnitState, validate

STEPS = 6


def random_unit(rng):
    on = rng.random() < 0.5
    return ThermalUnit(
        name="A",
        min_mw=20,
        max_mw=100,
        cost=QuadraticCost(0, 0, 0),
        initial=UnitState(on, rng.randint(1, 3), rng.choice([20, 100]) * on),
        min_up_h=rng.randint(1, 3),
        min_down_h=rng.randint(1, 3),
        ramp_down_mw=rng.choice([30, 100]),
        start_limit_mw=rng.choice([10, 100, 100, 100]),
        must_run=tuple(rng.random() < 0.15 for _ in range(STEPS)),
        available_mw=tuple(rng.choice([0, 40, *[100] * 8]) for _ in range(STEPS)),
    )


def is_lawful(unit, step_minutes, pattern):
    """At the least output, which leaves a unit freest to stop."""
    power_mw, before_mw = [], unit.initial.power_mw
    for step, on in enumerate(pattern):
        lowered_mw = max(unit.min_mw, before_mw - unit.ramp_down_mw * step_minutes / 60)
        power_mw.append(before_mw := min(unit.upper_mw(step), lowered_mw) * on)
    case = Case(
        load_mw=tuple(power_mw), reserve_mw=(0,) * STEPS, units=(unit,), step_minutes=step_minutes
    )
    schedule = Schedule(cost=0, thermal={"A": UnitPlan(pattern, tuple(power_mw))}, renewable_mw={})
    return not validate(case, schedule)


def test_a_rule_is_named_exactly_where_no_lawful_plan_has_the_opposite():
    rng, named = random.Random(1), Counter()
    for _ in range(60):
        unit, step_minutes = random_unit(rng), rng.choice([30, 60])
        patterns = product((False, True), repeat=STEPS)
        lawful = [pattern for pattern in patterns if is_lawful(unit, step_minutes, pattern)]
        for step, statuses in enumerate(map(set, zip(*lawful, strict=True))):
            for on in statuses:
                rule = holding_rule(unit, step_minutes / 60, STEPS, step, on)
                assert (rule is None) == (len(statuses) == 2), (unit, step, on)
                named[rule] += 1
    assert named.keys() == {None, *RULES}
