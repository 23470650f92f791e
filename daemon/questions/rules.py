"""Whether a unit's own rules leave it any choice in a step, whatever the rest of the plant does."""

from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple, get_args

from solver import ThermalUnit
from solver.model.series import TOLERANCE_H, TOLERANCE_MW

# The plainest first, since the first that settles a step is named as its reason.
Rule = Literal["outage", "must_run", "start_limit", "min_up_time", "min_down_time", "ramp"]
RULES: tuple[Rule, ...] = get_args(Rule)


class _Position(NamedTuple):
    """Where a unit can be after some steps. `may_rest` is whether `must_run` waits for its rest."""

    on: bool
    held_h: float
    least_mw: float
    may_rest: bool


def holding_rule(unit: ThermalUnit, step_h: float, steps: int, step: int, on: bool) -> Rule | None:
    """The rule that keeps a unit `on` or off in a step, or None if it could be the opposite."""
    if _can_be(unit, step_h, steps, step, not on, RULES):
        return None
    return next(
        rule
        for count, rule in enumerate(RULES, 1)
        if not _can_be(unit, step_h, steps, step, not on, RULES[:count])
    )


def _can_be(
    unit: ThermalUnit, step_h: float, steps: int, step: int, on: bool, rules: Collection[Rule]
) -> bool:
    """Follow every way through the plan that keeps `rules`, at the least output."""
    state = unit.initial
    positions = {_Position(state.on, state.held_h, state.power_mw, may_rest=True)}
    for at in range(steps):
        following = (after for one in positions for after in _moves(unit, step_h, at, one, rules))
        positions = _freest({after for after in following if at != step or after.on == on})
    return bool(positions)


def _freest(positions: set[_Position]) -> set[_Position]:
    """A running unit that has run longer, and is no higher, can do all that the other can."""
    running = [position for position in positions if position.on]
    return {
        position
        for position in positions
        if not position.on
        or not any(
            other != position
            and other.held_h >= position.held_h
            and other.least_mw <= position.least_mw
            for other in running
        )
    }


def _moves(
    unit: ThermalUnit, step_h: float, step: int, before: _Position, rules: Collection[Rule]
) -> Iterator[_Position]:
    least_h = unit.min_up_h if before.on else unit.min_down_h
    is_held = before.held_h + TOLERANCE_H < least_h
    held_h = min(least_h, round(before.held_h + step_h, 9))
    standing = before._replace(held_h=held_h)
    if unit.is_out(step):
        yield _Position(False, step_h, 0.0, may_rest=True) if before.on else standing
        return
    must_run = "must_run" in rules and unit.must_run_in(step)
    ramp_mw = unit.ramp_down_mw * step_h
    if before.on:
        least_mw = min(unit.upper_mw(step), max(unit.min_mw, before.least_mw - ramp_mw))
        yield _Position(True, held_h, least_mw, may_rest=False)
        is_too_high = (
            before.least_mw > min(unit.stop_limit_mw, unit.min_mw + ramp_mw) + TOLERANCE_MW
        )
        if not (
            must_run or (is_held and "min_up_time" in rules) or (is_too_high and "ramp" in rules)
        ):
            yield _Position(False, step_h, 0.0, may_rest=False)
        return
    if not must_run or (is_held and before.may_rest and "min_down_time" in rules):
        yield standing
    cannot_start = "start_limit" in rules and unit.start_limit_mw < unit.min_mw - TOLERANCE_MW
    if not (cannot_start or (is_held and "min_down_time" in rules)):
        yield _Position(True, step_h, unit.min_mw, may_rest=False)
