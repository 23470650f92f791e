"""Checks a schedule against every rule of its case, one function a rule."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from solver.audit.accounts import HourAccount, account_hour, fleet_hours
from solver.audit.timeline import UnitHour
from solver.model.case import Case
from solver.model.checks import TOLERANCE_MW
from solver.model.schedule import Schedule

COST_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Violation:
    """A broken rule. `subject` is a unit's name or "system"; `hour` counts from 0."""

    rule: str
    subject: str
    hour: int | None
    detail: str

    def __str__(self) -> str:
        when = "" if self.hour is None else f", hour {self.hour + 1}"
        return f"{self.subject}{when}: {self.detail}"


def validate(case: Case, schedule: Schedule) -> list[Violation]:
    """Return every rule that the schedule breaks. A declared shortfall breaks none."""
    if violations := list(_shape(case, schedule)):
        return violations
    cost = 0.0
    for hour, fleet in enumerate(fleet_hours(case, schedule)):
        for step in fleet:
            for rule, check in _UNIT_RULES.items():
                if detail := check(step):
                    violations.append(Violation(rule, step.unit.name, hour, detail))
        totals = account_hour(case, schedule, hour, fleet)
        cost += totals.cost
        violations += _renewable_limits(case, schedule, hour)
        missed_mw = _balance_and_reserve(schedule, hour, totals)
        missed_mw["wind_swing"] = _wind_swing(case, schedule, hour, fleet)
        violations += (
            Violation(rule, "system", hour, f"{rule.replace('_', ' ')} missed by {mw:.3f} MW")
            for rule, mw in missed_mw.items()
            if mw > TOLERANCE_MW
        )
    return [*violations, *_money(schedule, cost)]


def _shape(case: Case, schedule: Schedule) -> Iterator[Violation]:
    for members, planned in (
        (case.units, schedule.thermal),
        (case.renewables, schedule.renewable_mw),
    ):
        for name in sorted({member.name for member in members} ^ set(planned)):
            yield Violation("shape", name, None, "is in only one of the case and the schedule")
    series: list[tuple[str, Sequence[float]]] = [*schedule.renewable_mw.items()]
    series += ((f"{kind} shortfall", mw) for kind, mw in schedule.shortfall_mw.items())
    for name, plan in schedule.thermal.items():
        series += [(name, plan.on), (name, plan.power_mw)]
    for name, values in series:
        if len(values) != case.hours:
            yield Violation("shape", name, None, f"has {len(values)} hours, not {case.hours}")
        elif not all(-TOLERANCE_MW <= value < math.inf for value in values):
            yield Violation("shape", name, None, "has a value that is negative or not finite")


def _outage(step: UnitHour) -> str | None:
    return "runs during an outage" if step.on and step.unit.is_out(step.hour) else None


def _minimum_times(step: UnitHour) -> str | None:
    """Equations (15) and (16)."""
    if step.on == step.before.on or step.unit.is_out(step.hour):
        return None
    needed_h = step.unit.min_down_h if step.on else step.unit.min_up_h
    if step.before.held_h >= needed_h:
        return None
    return f"{'starts' if step.on else 'stops'} after {step.before.held_h} h, not {needed_h} h"


def _output(step: UnitHour) -> str | None:
    """Equation (12)."""
    low_mw, high_mw = (step.floor_mw, step.ceiling_mw) if step.on else (0.0, 0.0)
    if low_mw - TOLERANCE_MW <= step.power_mw <= high_mw + TOLERANCE_MW:
        return None
    return f"gives {step.power_mw:.3f} MW, outside {low_mw:.3f} to {high_mw:.3f} MW"


def _stop_limit(step: UnitHour) -> str | None:
    unit = step.unit
    if step.on or not step.before.on or unit.is_out(step.hour):
        return None
    limit_mw = min(unit.stop_limit_mw, unit.min_mw + unit.ramp_down_mw)
    if step.before.power_mw <= limit_mw + TOLERANCE_MW:
        return None
    return f"stops from {step.before.power_mw:.3f} MW, above {limit_mw:.3f} MW"


def _must_run(step: UnitHour) -> str | None:
    if step.on or not step.unit.must_run or step.unit.is_out(step.hour):
        return None
    may_run = step.before.on or step.before.held_h >= step.unit.min_down_h
    return "is off, but must run" if may_run else None


_UNIT_RULES = {
    "outage": _outage,
    "minimum_time": _minimum_times,
    "output": _output,
    "stop_limit": _stop_limit,
    "must_run": _must_run,
}


def _renewable_limits(case: Case, schedule: Schedule, hour: int) -> Iterator[Violation]:
    """Equation (21)."""
    for farm in case.renewables:
        used_mw = schedule.renewable_mw[farm.name][hour]
        low_mw, high_mw = farm.min_mw[hour], farm.max_mw[hour]
        if not low_mw - TOLERANCE_MW <= used_mw <= high_mw + TOLERANCE_MW:
            detail = f"gives {used_mw:.3f} MW, outside {low_mw:.3f} to {high_mw:.3f} MW"
            yield Violation("renewable_output", farm.name, hour, detail)


def _balance_and_reserve(schedule: Schedule, hour: int, totals: HourAccount) -> dict[str, float]:
    """Equations (2) to (4): the MW by which each is missed, beyond what is declared."""
    served_mw = totals.load_mw - schedule.short_mw("load", hour)
    given_mw = totals.thermal_mw + totals.wind_used_mw - schedule.short_mw("surplus", hour)
    up_mw = totals.up_reserve_mw + schedule.short_mw("up_reserve", hour)
    down_mw = totals.down_reserve_mw + schedule.short_mw("down_reserve", hour)
    return {
        "balance": abs(given_mw - served_mw),
        "up_reserve": totals.up_reserve_needed_mw - up_mw,
        "down_reserve": totals.down_reserve_needed_mw - down_mw,
    }


def _wind_swing(case: Case, schedule: Schedule, hour: int, fleet: Sequence[UnitHour]) -> float:
    """Equations (17) and (18): the MW of swing that is neither followed nor declared."""
    before_mw = schedule.wind_mw(hour - 1) if hour else case.initial_wind_mw
    if not case.wind_fluctuation_limit or before_mw is None:
        return 0.0
    rise_mw = schedule.wind_mw(hour) - before_mw
    followed_mw = sum(step.can_fall_mw if rise_mw > 0 else step.can_rise_mw for step in fleet)
    return abs(rise_mw) - followed_mw - schedule.short_mw("wind_swing", hour)


def _money(schedule: Schedule, cost: float) -> Iterator[Violation]:
    slack = COST_TOLERANCE * max(1.0, abs(cost))
    if not abs(schedule.cost - cost) <= slack:
        yield Violation("cost", "system", None, f"states {schedule.cost:.2f}, costs {cost:.2f}")
    if schedule.lower_bound is not None and not schedule.lower_bound <= cost + slack:
        detail = f"its lower bound {schedule.lower_bound:.2f} exceeds its cost {cost:.2f}"
        yield Violation("lower_bound", "system", None, detail)
