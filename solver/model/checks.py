"""What makes a case unusable before any search: impossible or contradictory numbers."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from solver.model.case import Case, CaseError, QuadraticCost, ThermalUnit

MAX_UNITS = 20_000
MAX_HOURS = 1_000
MAX_MW = 1e7
MAX_COST = 1e12
MAX_VALVE_POINTS = 1_000
TOLERANCE_MW = 1e-3

Problem = tuple[str, str]

_LIMITS = (
    "ramp_up_mw",
    "ramp_down_mw",
    "start_limit_mw",
    "stop_limit_mw",
    "reserve_up_max_mw",
    "reserve_down_max_mw",
)


def unit_problems(unit: ThermalUnit) -> list[Problem]:
    """Return `(field, cause)` for all that is wrong with a unit."""
    return [*_size_problems(unit), *_cost_problems(unit), *_state_problems(unit)]


def check_case(case: Case, source: str = "case") -> None:
    """Raise a CaseError that lists every problem, if there is any."""
    if problems := [f"{source}: {problem}" for problem in _case_problems(case)]:
        raise CaseError(*problems)


def _case_problems(case: Case) -> Iterator[str]:
    if not 1 <= case.hours <= MAX_HOURS:
        yield f"there are {case.hours} hours; plan 1 to {MAX_HOURS}"
        return
    if not 1 <= len(case.units) <= MAX_UNITS:
        yield f"there are {len(case.units)} thermal units; plan 1 to {MAX_UNITS}"
        return
    yield from _series_problems("demand", case.load_mw, case.hours)
    yield from _series_problems("reserves", case.reserve_mw, case.hours)
    for group in (case.units, case.renewables):
        counts = Counter(member.name for member in group)
        yield from (f"the name {name!r} is used twice" for name, n in counts.items() if n > 1)
    for unit in case.units:
        yield from (f"unit {unit.name!r}: {cause}" for _, cause in unit_problems(unit))
        if unit.available_mw is not None:
            label = f"unit {unit.name!r}: available"
            yield from _series_problems(label, unit.available_mw, case.hours)
    yield from _wind_problems(case)


def _wind_problems(case: Case) -> Iterator[str]:
    for farm in case.renewables:
        label = f"renewable {farm.name!r}"
        yield from _series_problems(f"{label}: minimum", farm.min_mw, case.hours)
        yield from _series_problems(f"{label}: maximum", farm.max_mw, case.hours)
        for hour, (low, high) in enumerate(zip(farm.min_mw, farm.max_mw, strict=False), 1):
            if low > high:
                yield f"{label}, hour {hour}: minimum {low:g} MW exceeds maximum {high:g} MW"
    for model in (case.wind_reserve_up, case.wind_reserve_down):
        if not (0 <= model.linear <= MAX_MW and 0 <= model.quadratic <= MAX_MW):
            yield "wind reserve coefficients must be finite, and zero or more"
    if case.initial_wind_mw is not None and not 0 <= case.initial_wind_mw <= MAX_MW:
        yield f"the wind before the first hour, {case.initial_wind_mw:g} MW, is out of range"


def _series_problems(label: str, series: Sequence[float], hours: int) -> Iterator[str]:
    if len(series) != hours:
        yield f"{label} has {len(series)} values for {hours} hours"
    for hour, mw in enumerate(series, 1):
        if not 0 <= mw <= MAX_MW:
            yield f"{label}, hour {hour}: {mw:g} is not between 0 and {MAX_MW:g} MW"
            return


def _size_problems(unit: ThermalUnit) -> Iterator[Problem]:
    for field, word in (("min_mw", "minimum"), ("max_mw", "maximum")):
        if not 0 <= (mw := getattr(unit, field)) <= MAX_MW:
            yield field, f"{word} {mw:g} is not between 0 and {MAX_MW:g} MW"
    if unit.min_mw > unit.max_mw:
        yield "min_mw", f"minimum {unit.min_mw:g} MW exceeds maximum {unit.max_mw:g} MW"
    for field in (*_LIMITS, "min_up_h", "min_down_h"):
        if not (value := getattr(unit, field)) >= 0:
            yield field, f"{field} is {value:g}; it must be zero or more"
    can_start = unit.start_limit_mw >= unit.min_mw - TOLERANCE_MW
    has_outage = any(map(unit.is_out, range(len(unit.available_mw or ()))))
    if unit.must_run and not can_start and (has_outage or not unit.initial.on):
        yield "start_limit_mw", "it must run, but its start limit is below its minimum"


def _cost_problems(unit: ThermalUnit) -> Iterator[Problem]:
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
    tiers = unit.start_tiers
    if not tiers:
        yield "start_tiers", "there is no start cost; give one tier, even of zero"
    if not all(0 <= tier.cost <= MAX_COST and tier.lag_h >= 0 for tier in tiers):
        yield "start_tiers", "start costs and their lags must be finite, and zero or more"
    if any(later.lag_h < earlier.lag_h for earlier, later in pairwise(tiers)):
        yield "start_tiers", "the start tiers are not in order of lag"


def _state_problems(unit: ThermalUnit) -> Iterator[Problem]:
    state = unit.initial
    if state.held_h < 0:
        yield "initial", f"it has been {'on' if state.on else 'off'} for {state.held_h} hours"
    if not 0 <= state.power_mw <= MAX_MW:
        yield "initial", f"initial output {state.power_mw:g} is not between 0 and {MAX_MW:g} MW"
    elif state.on and unit.ramp_up_mw >= 0 and state.power_mw + unit.ramp_up_mw < unit.min_mw:
        yield "initial", f"it runs at {state.power_mw:g} MW, over one ramp below its minimum"
