"""From the earlier plans and the plant's files to the state that a run starts from."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from daemon.clock import HOUR, MINUTE
from daemon.conditions import Conditions, Measured, OffPlan
from daemon.config import Config
from daemon.planning.site import Plant
from daemon.planning.state import wording
from daemon.planning.state.evidence import Evidence, gather_evidence
from daemon.planning.state.news import News
from daemon.planning.state.off_plan import off_plan
from daemon.planning.state.past import INSTANT, Past
from daemon.planning.state.stores import carry_level
from daemon.planning.state.units import carry_unit
from daemon.plant.telemetry import ReadingFault
from solver import UnitState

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
    telemetry, step = plant.telemetry, config.planning.step
    is_checked = telemetry is not None and not telemetry.exact
    evidence, news = gather_evidence(plant, past, now)

    units = {unit.name: carry_unit(unit, evidence[unit.name], step) for unit in plant.units}
    levels = {s.name: carry_level(evidence[s.name], s.first_level_mwh) for s in config.storage}
    hold = config.fleet.off_plan_hold_h * HOUR
    astray = [found for own in evidence.values() if is_checked and (found := off_plan(own, hold))]

    faults = _new_faults(news, evidence.values(), past)
    measured = tuple(
        own.measured
        for own in evidence.values()
        if is_checked and own.measured and now - own.measured.time < _FORGOTTEN_AFTER
    )
    silent = list(_silent(measured, evidence, now, config.fleet.telemetry_quiet_min))
    is_quiet = bool(telemetry and telemetry.problem) or len(silent) == len(measured)
    conditions = Conditions(
        measured=measured,
        off_plan=tuple(astray),
        bad_readings=Counter(fault.kind for fault in faults),
        quiet=is_quiet if is_checked else None,
        read_until=news.read_until,
        measured_before=tuple(filter(None, (own.measured_before for own in evidence.values()))),
        switched={name: own.switched for name, own in units.items() if own.switched is not None},
        superseded={
            name: orders
            for name, own in evidence.items()
            if is_checked and (orders := own.courses.superseded())
        },
    )

    states = {name: own.state for name, own in units.items()}
    assumed = _assumed(evidence.values(), past)
    unseen = _unseen_states(plant, evidence, astray, step) if is_checked else {}
    moved_mwh = {name: level.moved_mwh for name, level in levels.items()}
    stamps = (own.readings[-1].time for own in evidence.values() if own.readings)
    return State(
        now=max(past.start, now),
        units=states,
        stored_mwh={name: level.level_mwh for name, level in levels.items()},
        wind_mw=_wind_before(past),
        assumed=bool(assumed),
        newest_reading=max(stamps, default=None),
        conditions=conditions,
        notes=(
            *wording.fleet_changes(plant, past),
            *wording.assumption(assumed, len(units) + len(levels)),
            *wording.outages_missed(evidence.values()),
            *wording.corrections(plant.units, states, unseen, moved_mwh, step / HOUR),
            *wording.passed_over(telemetry, faults),
        ),
        warnings=(*wording.astray(astray), *wording.silence(telemetry, conditions, silent)),
    )


def _new_faults(news: News, evidence: Iterable[Evidence], past: Past) -> list[ReadingFault]:
    """Each bad row is told by one run, and by any that replaces it."""
    told = past.before.conditions.read_until if past.before else None
    judged = (fault for own in evidence for fault in own.faults)
    return [*news.faults, *(f for f in judged if not (told and f.time and f.time <= told))]


def _silent(
    measured: Iterable[Measured], evidence: Mapping[str, Evidence], now: datetime, quiet_min: float
) -> Iterator[Measured]:
    """The newest readings that are old and no news, each with the present setpoint."""
    for each in measured:
        courses = evidence[each.name].courses
        known = courses.before.measured if courses.before else each
        if known and known.time >= each.time and now - each.time > quiet_min * MINUTE:
            asked = courses.asked(now)
            yield replace(each, planned_mw=asked.power_mw if asked else None)


def _assumed(evidence: Iterable[Evidence], past: Past) -> list[str]:
    """The units and stores of which neither a plan nor a reading tells."""
    if past.before is None or past.before.end >= past.start:
        return []
    return [
        own.resource.name
        for own in evidence
        if (before := own.courses.before)
        and ((before.unit and not own.readings) or (before.store and not own.levels))
    ]


def _unseen_states(
    plant: Plant, evidence: Mapping[str, Evidence], astray: Iterable[OffPlan], step: timedelta
) -> dict[str, UnitState]:
    """The states that units would have without their readings, but for those that get a warning."""
    warned = {each.name for each in astray}
    return {
        unit.name: carry_unit(unit, replace(own, readings=(), retracts=False), step).state
        for unit in plant.units
        if (own := evidence[unit.name]).readings and own.courses.before and unit.name not in warned
    }


def _wind_before(past: Past) -> float | None:
    plan = past.before
    if plan is None or plan.end < past.start:
        return None
    step, used_mw = plan.step_at(past.start - INSTANT), plan.schedule.renewable_mw
    return max(0.0, sum(used_mw[f.name][step] for f in plan.case.renewables if f.is_wind))
