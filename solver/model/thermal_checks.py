"""Impossible or contradictory numbers in a thermal unit."""

import math
from collections.abc import Iterator
from itertools import pairwise

from solver.model.series import MAX_COST, MAX_MW, TOLERANCE_H, TOLERANCE_MW, series_problems
from solver.model.thermal import PiecewiseCost, QuadraticCost, ThermalUnit

MAX_VALVE_POINTS = 1_000
_ROUNDING_SHARE = 1e-3  # of a unit's maximum: how far short of it a published curve may end

FieldProblem = tuple[str, str]

_LIMITS = (
    "ramp_up_mw",
    "ramp_down_mw",
    "start_limit_mw",
    "stop_limit_mw",
    "reserve_up_max_mw",
    "reserve_down_max_mw",
)


def unit_problems(unit: ThermalUnit) -> list[FieldProblem]:
    """Return `(field, cause)` for all that is wrong with a unit."""
    return [*_own_problems(unit), *(("cost", cause) for cause in pricing_problems(unit))]


def thermal_problems(unit: ThermalUnit, steps: int) -> Iterator[str]:
    yield from (cause for _, cause in _own_problems(unit))
    if unit.available_mw is not None:
        yield from series_problems("available", unit.available_mw, steps)
    yield from series_problems("must_run", unit.must_run, steps, 0, 1)
    yield from series_problems("must_stop", unit.must_stop, steps, 0, 1)
    for label, power_mw in (
        ("the run-up", unit.run_up_mw),
        ("the run-down", unit.run_down_mw + unit.run_down_left_mw),
    ):
        yield from series_problems(label, power_mw, len(power_mw), 0, unit.max_mw)
    yield from series_problems("fuel_price", unit.fuel_price, steps, -MAX_COST, MAX_COST)


def start_problems(unit: ThermalUnit, steps: int, step_h: float) -> Iterator[str]:
    """Trajectories that do not fit, and an ordered start that cannot be made."""
    passing_h = (len(unit.run_up_mw) + len(unit.run_down_mw)) * step_h
    if passing_h - step_h + TOLERANCE_H >= max(unit.min_down_h, step_h):
        yield f"its run-up and run-down take {passing_h:g} h, more than its minimum down time"
    if unit.run_down_left_mw and unit.initial.on:
        yield "it is on, and also in a run-down"
    if (order_h := unit.ordered_start_h) is None:
        return
    # Here, so that a command which only reads a plan does not wait for NumPy to load.
    from solver.model.unit_rules import best_commitment

    if not (0 <= order_h < math.inf and abs(math.remainder(order_h, step_h)) < TOLERANCE_H):
        yield f"its ordered start, at {order_h:g} h, is not at the start of a step"
    elif (
        best_commitment(unit, step_h, min(steps, round(order_h / step_h) + 1), lambda *_: 0) is None
    ):
        yield f"its own rules bar its ordered start at {order_h:g} h; call the order off"


def pricing_problems(unit: ThermalUnit) -> Iterator[str]:
    """Curves that would give some output away for nothing."""
    if not isinstance(unit.cost, PiecewiseCost) or not unit.cost.points:
        return
    for (from_mw, from_cost), (to_mw, to_cost) in pairwise(unit.cost.points):
        if from_mw == to_mw < unit.max_mw and not math.isclose(from_cost, to_cost):
            yield (
                f"the cost curve jumps from {from_cost:g} to {to_cost:g} at {to_mw:g} MW;"
                " give each output one cost"
            )
    last_mw = max(mw for mw, _ in unit.cost.points)
    is_free = not any(cost for _, cost in unit.cost.points)
    if max(last_mw, unit.min_mw) < unit.max_mw * (1 - _ROUNDING_SHARE) and not is_free:
        yield (
            f"the cost curve ends at {last_mw:g} MW, short of the maximum of {unit.max_mw:g} MW;"
            " add a point at the maximum"
        )


def _own_problems(unit: ThermalUnit) -> list[FieldProblem]:
    return [*_size_problems(unit), *_cost_problems(unit), *_state_problems(unit)]


def _size_problems(unit: ThermalUnit) -> Iterator[FieldProblem]:
    for field, word in (("min_mw", "minimum"), ("max_mw", "maximum")):
        if not 0 <= (mw := getattr(unit, field)) <= MAX_MW:
            yield field, f"{word} {mw:g} is not between 0 and {MAX_MW:g} MW"
    if unit.min_mw > unit.max_mw:
        yield "min_mw", f"minimum {unit.min_mw:g} MW exceeds maximum {unit.max_mw:g} MW"
    for field in ("inertia", "standby_mw"):
        if not 0 <= (value := getattr(unit, field)) <= MAX_MW:
            yield field, f"{field} {value:g} is not between 0 and {MAX_MW:g}"
    for field in (*_LIMITS, "min_up_h", "min_down_h"):
        if not (value := getattr(unit, field)) >= 0:
            yield field, f"{field} is {value:g}; it must be zero or more"
    can_start = unit.start_limit_mw >= unit.min_mw - TOLERANCE_MW
    has_outage = any(map(unit.is_out, range(len(unit.available_mw or ()))))
    is_held = any(unit.must_run) if isinstance(unit.must_run, tuple | list) else unit.must_run
    if is_held and not can_start and (has_outage or not unit.initial.on):
        yield "start_limit_mw", "it must run, but its start limit is below its minimum"


def _cost_problems(unit: ThermalUnit) -> Iterator[FieldProblem]:
    curve = unit.cost
    if isinstance(curve, QuadraticCost):
        numbers = list(vars(curve).values())
        if abs(curve.valve_frequency) * (unit.max_mw - unit.min_mw) > MAX_VALVE_POINTS * math.pi:
            yield "cost", f"the valve frequency gives over {MAX_VALVE_POINTS} valve points"
    else:
        numbers = [number for point in curve.points for number in point]
        if not curve.points:
            yield "cost", "the cost curve has no points"
        if any(later[0] < earlier[0] for earlier, later in pairwise(curve.points)):
            yield "cost", "the cost curve's points are not in order of output"
    if not all(abs(number) <= MAX_COST for number in numbers):
        yield "cost", f"the cost curve has a number that is not finite, or beyond {MAX_COST:g}"
    if not abs(unit.variable_cost) <= MAX_COST:
        yield "variable_cost", f"the variable cost is not finite, or beyond {MAX_COST:g}"
    tiers = unit.start_tiers
    if not tiers:
        yield "start_tiers", "there is no start cost; give one tier, even of zero"
    if not all(0 <= t.cost <= MAX_COST and 0 <= t.fuel <= MAX_COST and t.lag_h >= 0 for t in tiers):
        yield "start_tiers", "start costs and their lags must be finite, and zero or more"
    if not all(0 <= tier.notice_h < math.inf for tier in tiers):
        yield "start_tiers", "a start's notice must be finite, and zero or more"
    if not 0 <= unit.stop_cost <= MAX_COST:
        yield "stop_cost", "the stop cost must be finite, and zero or more"
    if any(later.lag_h < earlier.lag_h for earlier, later in pairwise(tiers)):
        yield "start_tiers", "the start tiers are not in order of lag"


def _state_problems(unit: ThermalUnit) -> Iterator[FieldProblem]:
    state = unit.initial
    if state.held_h < 0:
        yield "initial", f"it has been {'on' if state.on else 'off'} for {state.held_h} hours"
    if not 0 <= state.power_mw <= MAX_MW:
        yield "initial", f"initial output {state.power_mw:g} is not between 0 and {MAX_MW:g} MW"
    elif state.on and unit.ramp_up_mw >= 0 and state.power_mw + unit.ramp_up_mw < unit.min_mw:
        yield "initial", f"it runs at {state.power_mw:g} MW, over one ramp below its minimum"
