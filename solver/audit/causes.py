"""Why a schedule is short, or curtails wind, in words that an operator can act on."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solver.audit.accounts import HourAccount, account_hour, fleet_hours
from solver.audit.timeline import UnitHour
from solver.model.case import Case
from solver.model.checks import TOLERANCE_MW
from solver.model.schedule import SHORTFALL_KINDS, Schedule

_MOST_NAMED = 3
_BINDING_MW = 0.01
_HEADLINES = {
    "load": "Load is {} MW short",
    "surplus": "Output exceeds load by {} MW",
    "up_reserve": "Up reserve is {} MW short",
    "down_reserve": "Down reserve is {} MW short",
    "wind_swing": "The wind changes by {} MW more than the units can follow",
    "curtailment": "{} MW of wind is curtailed",
}
_REASONS = {
    "capacity": "the fleet has too little capacity",
    "outage": "an outage or derate of {}",
    "min_down_time": "the minimum down time of {}",
    "min_up_time": "the minimum up time of {}",
    "ramp": "the ramp, start or stop limit of {}",
    "reserve_cap": "the reserve cap of {}",
    "must_run": "the must-run output of {}",
    "minimum_output": "the minimum output of {}",
    "low_load": "it exceeds the load",
    "reserve": "the running units cannot hold the reserve that more wind needs",
    "wind_swing": "the running units cannot follow a larger change of wind",
    "cost": "using it would cost more than it saves",
}


@dataclass(frozen=True, kw_only=True)
class Finding:
    """`kind` is a kind of shortfall, or "curtailment". `hour` counts from 0.

    `cause` is the main one, and `units` are those behind it, the largest share first.
    `text` also names lesser causes.
    """

    hour: int
    kind: str
    amount_mw: float
    cause: str
    units: tuple[str, ...]
    text: str


class _Cause(NamedTuple):
    name: str
    units: tuple[str, ...] = ()

    def __str__(self) -> str:
        more = len(self.units) - _MOST_NAMED
        names = ", ".join(self.units[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
        return _REASONS[self.name].format(names or "renewables")


Shares = Iterator[tuple[str, float]]


def explain(case: Case, schedule: Schedule) -> tuple[Finding, ...]:
    """One finding for each hour and kind of shortfall, and for each hour with curtailment."""
    findings, fleets = [], fleet_hours(case, schedule)
    for hour, fleet in enumerate(fleets):
        totals = account_hour(case, schedule, hour, fleet)
        amounts_mw: dict[str, float] = {k: schedule.short_mw(k, hour) for k in SHORTFALL_KINDS}
        amounts_mw["curtailment"] = totals.wind_curtailed_mw
        for kind, amount_mw in amounts_mw.items():
            if amount_mw <= (TOLERANCE_MW if kind == "curtailment" else 0.0):
                continue
            if kind in ("load", "up_reserve"):
                causes = _too_little(fleet, totals, kind)
            elif kind == "curtailment":
                causes = _curtailing(case, schedule, fleets, hour, totals)
            else:
                causes = _too_much(fleet, kind)
            headline = _HEADLINES[kind].format(
                f"{amount_mw:{',.0f' if amount_mw >= 100 else '.3g'}}"
            )
            findings.append(
                Finding(
                    hour=hour,
                    kind=kind,
                    amount_mw=amount_mw,
                    cause=causes[0].name,
                    units=causes[0].units,
                    text=f"{headline}: {'; '.join(map(str, causes))}.",
                )
            )
    return tuple(findings)


def _too_little(fleet: Sequence[UnitHour], totals: HourAccount, kind: str) -> list[_Cause]:
    causes = _ranked(fleet, _unheld_mw if kind == "up_reserve" else _withheld_mw)
    wanted_mw = totals.load_mw + (totals.up_reserve_needed_mw if kind == "up_reserve" else 0.0)
    most_mw = sum(step.unit.max_mw for step in fleet) + totals.wind_available_mw
    if not causes or wanted_mw > most_mw + TOLERANCE_MW:
        causes.insert(
            len(causes) if causes and causes[0].name == "outage" else 0, _Cause("capacity")
        )
    return causes


def _too_much(fleet: Sequence[UnitHour], kind: str) -> list[_Cause]:
    if kind == "wind_swing":
        return [_Cause("wind_swing")]
    return _ranked(fleet, _forced_mw) or [_Cause("must_run" if kind == "surplus" else "capacity")]


def _curtailing(
    case: Case,
    schedule: Schedule,
    fleets: Sequence[Sequence[UnitHour]],
    hour: int,
    totals: HourAccount,
) -> list[_Cause]:
    fleet = fleets[hour]
    if totals.thermal_mw <= TOLERANCE_MW:
        return [_Cause("low_load")]
    if all(step.power_mw <= step.floor_mw + _BINDING_MW for step in fleet if step.on):
        return _ranked(fleet, _forced_mw) or [_Cause("low_load")]
    for model, held_mw, needed_mw in (
        (case.wind_reserve_up, totals.up_reserve_mw, totals.up_reserve_needed_mw),
        (case.wind_reserve_down, totals.down_reserve_mw, totals.down_reserve_needed_mw),
    ):
        if model.needed_mw(1.0) > 0 and held_mw <= needed_mw + _BINDING_MW:
            return [_Cause("reserve")]
    if case.wind_fluctuation_limit and _swing_binds(case, schedule, fleets, hour):
        return [_Cause("wind_swing")]
    # A unit may stay high so as to reach the next hour's output or reserve.
    climbing = tuple(
        after.unit.name
        for after in (fleets[hour + 1] if hour + 1 < len(fleets) else ())
        if after.on
        and after.before.power_mw > after.unit.min_mw + _BINDING_MW
        and after.before.power_mw + after.unit.ramp_up_mw <= after.ceiling_mw + _BINDING_MW
    )
    return [_Cause("ramp", climbing) if climbing else _Cause("cost")]


def _swing_binds(
    case: Case, schedule: Schedule, fleets: Sequence[Sequence[UnitHour]], hour: int
) -> bool:
    wind_mw = schedule.wind_mw(hour)
    before_mw = schedule.wind_mw(hour - 1) if hour else case.initial_wind_mw
    can_fall_mw = sum(step.can_fall_mw for step in fleets[hour])
    if before_mw is not None and wind_mw - before_mw >= can_fall_mw - _BINDING_MW:
        return True
    if hour + 1 == len(fleets):
        return False
    can_rise_mw = sum(step.can_rise_mw for step in fleets[hour + 1])
    return wind_mw - schedule.wind_mw(hour + 1) >= can_rise_mw - _BINDING_MW


def _withheld_mw(step: UnitHour) -> Shares:
    """What keeps a unit from giving its maximum."""
    unit = step.unit
    upper_mw = 0.0 if unit.is_out(step.hour) else unit.upper_mw(step.hour)
    yield "outage", unit.max_mw - upper_mw
    if step.on:
        yield "ramp", upper_mw - step.ceiling_mw
    elif not step.before.on and step.before.held_h < unit.min_down_h:
        yield "min_down_time", upper_mw
    elif unit.start_limit_mw < unit.min_mw:
        yield "ramp", upper_mw
    else:
        # It could run, but its output would be too much in this hour or in one that must follow.
        yield "minimum_output", upper_mw


def _unheld_mw(step: UnitHour) -> Shares:
    yield from _withheld_mw(step)
    if step.on:
        yield "reserve_cap", step.ceiling_mw - step.power_mw - step.up_reserve_mw


def _forced_mw(step: UnitHour) -> Shares:
    """What keeps a unit from giving less."""
    unit, before = step.unit, step.before
    if not step.on:
        return
    yield "ramp", step.floor_mw - unit.min_mw
    if unit.must_run:
        yield "must_run", unit.min_mw
    elif before.on and before.held_h < unit.min_up_h:
        yield "min_up_time", unit.min_mw
    elif before.power_mw > min(unit.stop_limit_mw, unit.min_mw + unit.ramp_down_mw) + TOLERANCE_MW:
        yield "ramp", unit.min_mw
    else:
        yield "minimum_output", unit.min_mw


def _ranked(fleet: Sequence[UnitHour], shares: Callable[[UnitHour], Shares]) -> list[_Cause]:
    """The causes that account for most MW first, and so their units."""
    by_cause: dict[str, Counter[str]] = defaultdict(Counter)
    for step in fleet:
        for cause, mw in shares(step):
            if mw > TOLERANCE_MW / 10:
                by_cause[cause][step.unit.name] += round(mw * 1000)
    ranked = sorted(by_cause.items(), key=lambda item: -item[1].total())
    return [_Cause(cause, tuple(name for name, _ in mw.most_common())) for cause, mw in ranked]
