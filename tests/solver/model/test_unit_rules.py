"""The rules that hold a unit, against every pattern of on and off that the validator passes."""

import random
from collections import Counter
from dataclasses import replace
from itertools import product

from solver import (
    Case,
    QuadraticCost,
    Schedule,
    StartTier,
    ThermalUnit,
    UnitPlan,
    UnitState,
    validate,
)
from solver.model.unit_rules import UNIT_RULES, PriorState, holding_rule, next_moves, step_limits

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
        start_limit_mw=rng.choice([10, 30, 100, 100]),
        must_run=tuple(rng.random() < 0.15 for _ in range(STEPS)),
        must_stop=tuple(rng.random() < 0.08 for _ in range(STEPS)),
        ramp_up_mw=rng.choice([30, 100]),
        stop_limit_mw=rng.choice([10, 40, 100, 100]),
        available_mw=tuple(rng.choice([0, 40, *[100] * 8]) for _ in range(STEPS)),
    )


def is_lawful(unit, step_minutes, pattern):
    """At the least output, which leaves a unit freest to stop."""
    power_mw, before_mw = [], unit.initial.power_mw
    for step, on in enumerate(pattern):
        lowered_mw = max(unit.min_mw, before_mw - unit.ramp_down_mw * step_minutes / 60)
        power_mw.append(before_mw := min(unit.upper_mw(step), lowered_mw) * on)
    return is_valid(unit, step_minutes, pattern, power_mw)


def is_valid(unit, step_minutes, pattern, power_mw):
    steps = len(pattern)
    series = {key: getattr(unit, key)[:steps] for key in ("must_run", "must_stop", "available_mw")}
    unit = replace(unit, **series)
    case = Case(
        load_mw=tuple(power_mw), reserve_mw=(0,) * steps, units=(unit,), step_minutes=step_minutes
    )
    schedule = Schedule(cost=0, thermal={"A": UnitPlan(pattern, tuple(power_mw))}, renewable_mw={})
    return not validate(case, schedule)


def test_a_rule_is_named_exactly_where_no_lawful_plan_has_the_opposite():
    rng, named = random.Random(1), Counter()
    for number in range(120):
        unit, step_minutes = random_unit(rng), rng.choice([30, 60])
        if number % 2:
            tiers = StartTier(1, 0, notice_h=1), StartTier(3, 0, notice_h=rng.choice([1, 4]))
            unit = replace(unit, start_tiers=tiers, ordered_start_h=rng.choice([None, None, 2]))
        patterns = product((False, True), repeat=STEPS)
        lawful = [pattern for pattern in patterns if is_lawful(unit, step_minutes, pattern)]
        for step, statuses in enumerate(map(set, zip(*lawful, strict=True))):
            for on in statuses:
                rule = holding_rule(unit, step_minutes / 60, STEPS, step, on)
                assert (rule is None) == (len(statuses) == 2), (unit, step, on)
                named[rule] += 1
    assert named.keys() == {None, *UNIT_RULES}


def test_a_move_is_allowed_exactly_where_the_validator_passes_it():
    rng, verdicts = random.Random(2), Counter()
    for _ in range(200):
        unit, step_minutes = random_unit(rng), rng.choice([15, 30, 60])
        before, pattern, outputs_mw = PriorState(*vars(unit.initial).values()), (), ()
        for step in range(STEPS):
            moves = next_moves(step_limits(unit, step, step_minutes / 60), before)
            edges_mw = [mw + by for mw in (moves.floor_mw, moves.ceiling_mw) for by in (-1, 0, 1)]
            allowed = []
            for on, mw in [(False, 0.0), *((True, mw) for mw in edges_mw)]:
                is_in_range = not on or moves.floor_mw <= mw <= moves.ceiling_mw
                verdict = is_valid(unit, step_minutes, (*pattern, on), (*outputs_mw, mw))
                assert verdict == (moves.allows(on) and is_in_range), (unit, before, step, on, mw)
                verdicts[on, verdict] += 1
                allowed += [(on, mw)] * verdict
            if not allowed:
                break
            on, mw = rng.choice([allowed[0], rng.choice(allowed)])
            by_choice = not unit.is_out(step) if before.on else before.stopped_by_choice
            held_h = step_minutes / 60 + before.held_h * (on == before.on)
            before = PriorState(on, held_h, mw, by_choice)
            pattern, outputs_mw = (*pattern, on), (*outputs_mw, mw)
    assert min(verdicts[key] for key in product((False, True), repeat=2)) > 100


def test_the_rest_before_a_later_run_is_named_and_not_the_ramp_of_an_earlier_step():
    unit = ThermalUnit(
        name="A",
        min_mw=10,
        max_mw=50,
        cost=QuadraticCost(0, 0, 0),
        initial=UnitState(True, 9, 45),
        min_down_h=3,
        ramp_down_mw=15,
        must_run=(False,) * 4 + (True,) * 2,
    )
    assert holding_rule(unit, 1, STEPS, 3, on=True) == "min_down_time"
