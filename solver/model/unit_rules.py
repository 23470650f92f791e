"""What a thermal unit may do next, and which of its rules bars the rest.

`next_moves` is the rules' one home. It takes numbers for one unit, or arrays for many units and
scenarios at once. A new rule is a name in `UnitRule`, its data in `StepLimits`, and one entry in
`next_moves`. The program, the kernels and the validator have forms of their own.
"""

import math
from collections.abc import Callable, Collection
from functools import reduce
from itertools import takewhile
from operator import or_
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from solver.model.series import TOLERANCE_H, TOLERANCE_MW
from solver.model.thermal import ThermalUnit

# The plainest first, which is the order in which they are named as reasons.
UnitRule = Literal[
    "outage", "ordered_start", "must_run", "must_stop", "start_limit", "min_up_time",
    "min_down_time", "notice", "ramp",
]  # fmt: skip
UNIT_RULES: tuple[UnitRule, ...] = get_args(UnitRule)
_IMPOSED: tuple[UnitRule, ...] = ("outage", "ordered_start", "must_run", "must_stop")

# A number or a flag for one unit, or an array of them.
Values = Any


class StepLimits(NamedTuple):
    """A unit's data for one step. `start_mw` and `stop_mw` cap its first and last step on."""

    is_out: Values
    must_run: Values
    must_stop: Values
    min_up_h: Values
    min_down_h: Values
    min_mw: Values
    upper_mw: Values
    rise_mw: Values
    fall_mw: Values
    start_mw: Values
    stop_mw: Values
    lead_h: Values = math.inf  # how long ahead a start in this step can still be ordered
    is_ordered: Values = False


class PriorState(NamedTuple):
    """A unit as a step begins. `must_run` waits for rest and notice, unless it chose to stop."""

    on: Values
    held_h: Values
    power_mw: Values
    stopped_by_choice: Values = False
    notice_h: Values = 0.0  # that a start needs, as warm as the unit is


class Moves(NamedTuple):
    """Whether each rule bars being on or being off, and the range of output if the unit runs."""

    bars_on: dict[UnitRule, Values]
    bars_off: dict[UnitRule, Values]
    floor_mw: Values
    ceiling_mw: Values

    def allows(self, on: bool, rules: Collection[UnitRule] = UNIT_RULES) -> Values:
        bars = self.bars_on if on else self.bars_off
        return _not(reduce(or_, (bars[rule] for rule in bars if rule in rules), False))


def step_limits(unit: ThermalUnit, step: int, step_h: float) -> StepLimits:
    rise_mw, fall_mw = unit.ramp_up_mw * step_h, unit.ramp_down_mw * step_h
    return StepLimits(
        is_out=unit.is_out(step),
        must_run=unit.must_run_in(step),
        must_stop=unit.must_stop_in(step),
        min_up_h=unit.min_up_h,
        min_down_h=unit.min_down_h,
        min_mw=unit.min_mw,
        upper_mw=unit.upper_mw(step),
        rise_mw=rise_mw,
        fall_mw=fall_mw,
        start_mw=min(unit.start_limit_mw, unit.min_mw + rise_mw),
        stop_mw=min(unit.stop_limit_mw, unit.min_mw + fall_mw),
        lead_h=start_lead_h(unit, step, step_h),
        is_ordered=step == unit.ordered_step(step_h),
    )


def start_lead_h(unit: ThermalUnit, step: int, step_h: float) -> float:
    """Endless for a start that has been ordered, and negative if its run-up has no room."""
    run_up = range(max(step - len(unit.run_up_mw), 0), step)
    left = takewhile(
        lambda at: not unit.is_out(at), range(min(len(unit.run_down_left_mw), step + 1))
    )
    if any(map(unit.is_out, run_up)) or any(at >= run_up.start for at in left):
        return -1.0
    return math.inf if step == unit.ordered_step(step_h) else step * step_h


def next_moves(limits: StepLimits, before: PriorState) -> Moves:
    """An outage waives all that would keep a unit on, and a derate overrides the ramp."""
    was_off, is_available = _not(before.on), _not(limits.is_out)
    could_stay_on, held_h = before.on & is_available, before.held_h + TOLERANCE_H
    is_resting = was_off & (held_h < limits.min_down_h)
    is_too_soon = was_off & (limits.lead_h + TOLERANCE_H < before.notice_h)
    is_excused = (is_resting | is_too_soon) & _not(before.stopped_by_choice)
    ramped_down_mw = np.maximum(limits.min_mw, before.power_mw * before.on - limits.fall_mw)
    ramped_up_mw = np.where(before.on, before.power_mw + limits.rise_mw, limits.start_mw)
    return Moves(
        bars_on={
            "outage": limits.is_out,
            "must_stop": limits.must_stop,
            "start_limit": was_off & (limits.start_mw < limits.min_mw - TOLERANCE_MW),
            "min_down_time": is_resting,
            "notice": is_too_soon,
            "ordered_start": limits.is_ordered & before.on,
        },
        bars_off={
            "ordered_start": limits.is_ordered,
            "must_run": limits.must_run & is_available & _not(is_excused),
            "min_up_time": could_stay_on & (held_h < limits.min_up_h),
            "ramp": could_stay_on & (before.power_mw > limits.stop_mw + TOLERANCE_MW),
        },
        floor_mw=np.minimum(limits.upper_mw, ramped_down_mw),
        ceiling_mw=np.minimum(limits.upper_mw, ramped_up_mw),
    )


def best_commitment(
    unit: ThermalUnit,
    step_h: float,
    steps: int,
    penalty: Callable[[int, bool], float],
    rules: Collection[UnitRule] = UNIT_RULES,
) -> tuple[bool, ...] | None:
    """The statuses that keep `rules` at the least sum of `penalty(step, on)`, if any is finite.

    The unit is followed at its least output, which leaves it freest to stop.
    """
    first = PriorState(unit.initial.on, unit.initial.held_h, unit.initial.power_mw)
    paths: dict[PriorState, tuple[float, tuple[bool, ...]]] = {first: (0.0, ())}
    coldest_h = unit.start_tiers[-1].lag_h
    longest_notice_h = max(unit.notice_h(tier.lag_h, step_h) for tier in unit.start_tiers)
    for step in range(steps):
        limits, earlier, paths = step_limits(unit, step, step_h), paths, {}
        counted_off_h = max(unit.min_down_h, coldest_h * (step * step_h < longest_notice_h))
        for before, (so_far, statuses) in earlier.items():
            notice_h = unit.notice_h(before.held_h, step_h)
            moves = next_moves(limits, before._replace(notice_h=notice_h))
            for on in (on for on in (False, True) if moves.allows(on, rules)):
                after = _after(limits, before, on, float(moves.floor_mw), step_h, counted_off_h)
                if (total := so_far + penalty(step, on)) < paths.get(after, (math.inf,))[0]:
                    paths[after] = total, (*statuses, on)
    return min(paths.values())[1] if paths else None


def holding_rule(
    unit: ThermalUnit, step_h: float, steps: int, step: int, on: bool
) -> UnitRule | None:
    """The rule that keeps a unit `on` or off in a step, or None if it could be the opposite.

    Where a status that is imposed in another step binds through a rule, that rule is named.
    """

    def is_held(rules: Collection[UnitRule]) -> bool:
        def penalty(at: int, status: bool) -> float:
            return math.inf if (at, status) == (step, on) else 0.0

        return best_commitment(unit, step_h, steps, penalty, rules) is None

    needed = list(UNIT_RULES)
    if not is_held(needed):
        return None
    for rule in reversed(UNIT_RULES):
        if is_held(fewer := [other for other in needed if other != rule]):
            needed = fewer
    return min(needed, key=lambda rule: rule in _IMPOSED)


def _after(
    limits: StepLimits,
    before: PriorState,
    on: bool,
    power_mw: float,
    step_h: float,
    counted_off_h: float,
) -> PriorState:
    """Hours beyond those that matter are not counted, so that states which are alike merge."""
    held_h = round(step_h + before.held_h * (on == before.on), 9)
    if on:
        return PriorState(True, min(held_h, limits.min_up_h), power_mw)
    by_choice = not limits.is_out if before.on else before.stopped_by_choice
    return PriorState(False, min(held_h, counted_off_h), 0.0, by_choice)


def _not(flags: Values) -> Values:
    """Unlike `not` and `~`, this suits both one flag and an array."""
    return flags ^ True
