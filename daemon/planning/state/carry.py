"""From the earlier plans and the plant's files to the state that a run starts from."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TypeVar

from daemon.clock import HOUR, MINUTE
from daemon.conditions import Conditions, Measured, OffPlan, Period
from daemon.config import Config
from daemon.planning.site import Plant
from daemon.planning.state import wording
from daemon.planning.state.news import News, news_of
from daemon.planning.state.off_plan import off_plan
from daemon.planning.state.past import INSTANT, Courses, Past, Setpoint, courses_of
from daemon.planning.state.screening import Screened, screen
from daemon.planning.state.stores import carry_level
from daemon.planning.state.units import carry_unit
from daemon.plant.resources import Resource
from daemon.plant.telemetry import ReadingFault, Telemetry
from solver import UnitState

P = TypeVar("P", bound=Period)

# A resource that has had no reading for this long is no longer expected to have any.
_FORGOTTEN_AFTER = 24 * HOUR


@dataclass(frozen=True, kw_only=True)
class State:
    """The plant just before a plan's first step. `assumed` means that some of it is a guess.

    `now` is the start of that step, or a later instant if the step is under way.
    """

    now: datetime
    units: Mapping[str, UnitState]
    stored_mwh: Mapping[str, float] = field(default_factory=dict)
    wind_mw: float | None = None
    assumed: bool = False
    newest_reading: datetime | None = None
    conditions: Conditions = field(default_factory=Conditions)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def carry_state(config: Config, plant: Plant, past: Past, now: datetime) -> State:
    """Follow the plan in force up to the run's start, and correct it by all that is known."""
    telemetry, exact = plant.telemetry, bool(plant.telemetry and plant.telemetry.exact)
    resources = {each.name: each for each in plant.resources if each.kind != "line"}
    courses = _courses(plant, resources, past, now)
    news = news_of(telemetry or Telemetry((), ()), past, courses, now)
    screened = _screened(plant, resources, courses, news, exact)
    outages = _by_name(each for each in plant.outages if not each.has_ended(past.last_run))
    instructions = _by_name(plant.instructions)

    units, switched, unknown = {}, {}, []
    for unit in plant.units:
        name, step = unit.name, config.planning.step
        carried = carry_unit(
            unit, courses[name], screened[name], outages.get(name, ()), step, exact=exact
        )
        units[name] = carried.state
        switched.update({} if carried.switched is None else {name: carried.switched})
        unknown += [name] * (courses[name].before is not None and not carried.is_known)

    stored_mwh, moved_mwh = {}, {}
    for store in config.storage:
        name, readings = store.name, screened[store.name].readings
        stored_mwh[name], moved_mwh[name] = carry_level(
            resources[name],
            store.first_level_mwh,
            courses[name],
            readings,
            outages.get(name, ()),
            exact=exact,
        )
        is_known = any(reading.energy_mwh is not None for reading in readings)
        unknown += [name] * (courses[name].before is not None and not is_known)

    hold = config.fleet.off_plan_hold_h * HOUR
    astray: list[OffPlan] = []
    for name, resource in () if exact else resources.items():
        own = outages.get(name, ()), instructions.get(name, ())
        found = off_plan(resource, courses[name], screened[name].readings, *own, hold)
        astray += [found] if found else []

    faults = _new_faults(news, screened, past)
    measured = tuple(
        each.measured
        for each in screened.values()
        if telemetry and each.measured and now - each.measured.time < _FORGOTTEN_AFTER
    )
    silent = _silent(measured, courses, now, config.fleet.telemetry_quiet_min)
    conditions = Conditions(
        measured=measured,
        off_plan=tuple(astray),
        bad_readings=Counter(fault.kind for fault in faults),
        quiet=None if telemetry is None or exact else _is_quiet(telemetry, measured, silent),
        read_until=news.read_until,
        switched=switched,
    )
    assumed = bool(past.before and unknown and past.before.end < past.start)
    stamps = (each.readings[-1].time for each in screened.values() if each.readings)
    return State(
        now=max(past.start, now),
        units=units,
        stored_mwh=stored_mwh,
        wind_mw=_wind_before(past),
        assumed=assumed,
        newest_reading=max(stamps, default=None),
        conditions=conditions,
        notes=(
            *(wording.assumption(unknown, len(units) + len(stored_mwh)) if assumed else ()),
            *wording.fleet_changes(plant, past),
            *wording.outages_missed(plant, past, courses),
            *(() if exact else wording.corrections(config, plant, conditions, units, moved_mwh)),
            *wording.passed_over(telemetry, faults),
        ),
        warnings=(
            *wording.astray(astray),
            *wording.silence(telemetry, conditions, silent),
        ),
    )


def _courses(plant: Plant, names: Iterable[str], past: Past, now: datetime) -> dict[str, Courses]:
    before, replaced = (courses_of(p, plant.resources) for p in (past.before, past.replaced))
    now = max(past.start, now)
    return {name: Courses(past.start, now, before.get(name), replaced.get(name)) for name in names}


def _screened(
    plant: Plant,
    resources: Mapping[str, Resource],
    courses: Mapping[str, Courses],
    news: News,
    exact: bool,
) -> dict[str, Screened]:
    usual = {unit.name: Setpoint(unit.initial.on, unit.initial.power_mw) for unit in plant.units}
    found = {}
    for name, resource in resources.items():
        readings, before = news.readings.get(name, []), courses[name].before
        last = before.setpoint(len(before.power_mw) - 1) if before else usual.get(name)
        found[name] = (
            Screened(readings) if exact else screen(resource, readings, courses[name], last)
        )
    return found


def _by_name(periods: Iterable[P]) -> dict[str, list[P]]:
    found: dict[str, list[P]] = {}
    for period in periods:
        found.setdefault(period.unit, []).append(period)
    return found


def _new_faults(news: News, screened: Mapping[str, Screened], past: Past) -> list[ReadingFault]:
    """Each bad row is told by one run, and by any that replaces it."""
    told = past.before.conditions.read_until if past.before else None
    judged = (fault for each in screened.values() for fault in each.faults)
    return [*news.faults, *(f for f in judged if not (told and f.time and f.time <= told))]


def _silent(
    measured: Iterable[Measured], courses: Mapping[str, Courses], now: datetime, quiet_min: float
) -> list[Measured]:
    """The resources whose newest sound reading is old, and was known to the last run already."""

    def is_stale(each: Measured) -> bool:
        before = courses[each.name].before
        known = before.measured if before else None
        is_known = before is None or (known is not None and known.time >= each.time)
        return is_known and now - each.time > quiet_min * MINUTE

    return [
        replace(each, planned_mw=asked.power_mw if asked else None)
        for each in measured
        if is_stale(each)
        for asked in [courses[each.name].asked(now)]
    ]


def _is_quiet(telemetry: Telemetry, measured: tuple[Measured, ...], silent: list[Measured]) -> bool:
    return telemetry.problem is not None or len(silent) == len(measured)


def _wind_before(past: Past) -> float | None:
    plan = past.before
    if plan is None or plan.end < past.start:
        return None
    step, used_mw = plan.step_at(past.start - INSTANT), plan.schedule.renewable_mw
    return max(0.0, sum(used_mw[f.name][step] for f in plan.case.renewables if f.is_wind))
