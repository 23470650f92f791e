"""From the earlier plans and the plant's files to the state that a run starts from."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from daemon.common.clock import HOUR, MINUTE
from daemon.config import Config
from daemon.planning.site import PlantFiles
from daemon.planning.state import warn
from daemon.planning.state.farms import FarmReading, farm_reading
from daemon.planning.state.history import ResourceHistory, gather_history
from daemon.planning.state.new_readings import NewReadings
from daemon.planning.state.off_plan import off_plan
from daemon.planning.state.orders import run_down_left_mw, standing_orders, with_new_time
from daemon.planning.state.past import INSTANT, Past, ResourcePlan
from daemon.planning.state.storage import carry_level
from daemon.planning.state.units import carry_unit
from daemon.planning.state.usage import Usage
from daemon.plant.telemetry import ReadingFault
from daemon.records.plant_status import Measured, OffPlan, PlantStatus
from daemon.warnings import WarningCollector
from solver import UnitState

# A resource that has had no reading for this long is no longer expected to have any.
_FORGOTTEN_AFTER = 24 * HOUR


@dataclass(frozen=True, kw_only=True)
class State:
    """The plant just before a plan's first step. `assumed` means that some of it is a guess.

    `now` is the start of that step, or a later instant if the step is under way. `stored_mwh`
    is that of `now`. The next scheduled plan takes over after the time `binding`.
    """

    now: datetime
    units: Mapping[str, UnitState]
    binding: timedelta = HOUR
    run_down_mw: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    in_force: Mapping[str, ResourcePlan | None] = field(default_factory=dict)
    stored_mwh: Mapping[str, float] = field(default_factory=dict)
    farms: Mapping[str, FarmReading] = field(default_factory=dict)
    wind_mw: float | None = None
    assumed: bool = False
    newest_reading: datetime | None = None
    usage: Usage | None = None
    plant_status: PlantStatus = field(default_factory=PlantStatus)


def carry_state(
    config: Config,
    plant: PlantFiles,
    past: Past,
    now: datetime,
    warnings: WarningCollector,
    *,
    is_run: bool = True,
) -> State:
    """Follow the plan in force up to the run's start, and correct it by all that is known."""
    telemetry, step = plant.telemetry, config.planning.step
    is_checked = telemetry is not None and not telemetry.exact
    is_counted = any(rule.per != "step" for rule in config.rules)
    first_mwh = {each.name: each.first_level_mwh for each in config.storage}
    history, new_readings = gather_history(plant, past, now, first_mwh)

    units = {unit.name: carry_unit(unit, history[unit.name], step) for unit in plant.units}
    levels = {name: carry_level(history[name], mwh) for name, mwh in first_mwh.items()}
    hold = config.fleet.off_plan_hold_h * HOUR
    deviations = [
        with_new_time(found, own, plant.order_changes)
        for own in history.values()
        if is_checked and (found := off_plan(own, hold))
    ]
    states = {name: own.state for name, own in units.items()}
    stopped = {each.name: each for each in deviations if each.kind == "stopped"}
    orders, run_down_mw = [], {}
    for unit in plant.units:
        own, state, stop = history[unit.name], states[unit.name], stopped.get(unit.name)
        orders += standing_orders(unit, own, state, stop, plant.order_changes, step)
        run_down_mw[unit.name] = run_down_left_mw(unit, own, state, step)

    faults = _new_faults(new_readings, history.values(), past)
    measured = tuple(
        own.measured
        for own in history.values()
        if is_checked and own.measured and now - own.measured.time < _FORGOTTEN_AFTER
    )
    silent = list(_silent(measured, history, now, config.fleet.telemetry_quiet_min, is_run))
    is_quiet = bool(telemetry and telemetry.problem) or len(silent) == len(measured)
    plant_status = PlantStatus(
        measured=measured,
        off_plan=tuple(deviations),
        bad_readings=Counter(fault.kind for fault in faults),
        quiet=is_quiet if is_checked else None,
        read_until=new_readings.read_until,
        measured_before=tuple(filter(None, (own.measured_before for own in history.values()))),
        switched={name: own.switched for name, own in units.items() if own.switched is not None},
        superseded={
            name: asked
            for name, own in history.items()
            if (is_checked or is_counted or name in levels)
            and (asked := own.planned_history.superseded())
        },
        stopped_at={name: own.stopped_at for name, own in units.items() if own.stopped_at},
        orders=tuple(orders),
    )

    assumed = _assumed(history.values(), past)
    unseen = _unseen_states(plant, history, deviations, step) if is_checked else {}
    moved_mwh = {name: level.moved_mwh for name, level in levels.items()}
    warn.of_off_plan(warnings, deviations, orders if is_run else ())
    warn.of_silence(warnings, telemetry, plant_status.quiet, silent)
    if telemetry and not is_quiet:
        unmeasured = history.keys() - {each.name for each in measured}
        recently = now - config.fleet.telemetry_quiet_min * MINUTE
        warn.of_unsound_meters(warnings, telemetry, unmeasured, recently)
    warn.of_fleet_changes(warnings, plant, past)
    warn.of_missed_outages(warnings, history.values())
    warn.of_corrections(warnings, plant.units, states, unseen, moved_mwh, step / HOUR)
    warn.of_bad_readings(warnings, telemetry, faults)
    warn.of_bare_levels(warnings, history.values())
    if assumed:
        is_all = len(assumed) == len(units) + len(levels)
        warnings.add("state_assumed", names="all units" if is_all else assumed)
    stamps = (own.readings[-1].time for own in history.values() if own.readings)
    farms = [n for n, own in history.items() if is_checked and own.resource.kind == "renewable"]
    return State(
        now=max(past.start, now),
        binding=config.planning.next_start(past.start) - past.start,
        units=states,
        run_down_mw=run_down_mw,
        in_force={name: own.planned_history.in_force(now) for name, own in history.items()},
        stored_mwh={name: level.level_mwh for name, level in levels.items()},
        farms={n: seen for n in farms if n not in stopped and (seen := farm_reading(history[n]))},
        wind_mw=_wind_before(past),
        assumed=bool(assumed),
        usage=Usage(past.start, past.before, history),
        newest_reading=max(stamps, default=None),
        plant_status=plant_status,
    )


def _new_faults(
    new_readings: NewReadings, history: Iterable[ResourceHistory], past: Past
) -> list[ReadingFault]:
    """Each bad row is told by one run, and by any that replaces it."""
    told = past.before.conditions.read_until if past.before else None
    judged = (fault for own in history for fault in own.faults)
    return [*new_readings.faults, *(f for f in judged if not (told and f.time and f.time <= told))]


def _silent(
    measured: Iterable[Measured],
    history: Mapping[str, ResourceHistory],
    now: datetime,
    quiet_min: float,
    is_run: bool,
) -> Iterator[Measured]:
    """The newest readings that are old, with the present setpoints. A run must have known them."""
    for each in measured:
        planned_history = history[each.name].planned_history
        known = planned_history.before.measured if is_run and planned_history.before else each
        if known and known.time >= each.time and now - each.time > quiet_min * MINUTE:
            asked = planned_history.asked(now)
            yield replace(each, planned_mw=asked.power_mw if asked else None)


def _assumed(history: Iterable[ResourceHistory], past: Past) -> list[str]:
    """The units and storage of which neither a plan nor a reading tells."""
    if past.before is None or past.before.end >= past.start:
        return []
    return [
        own.resource.name
        for own in history
        if (before := own.planned_history.before)
        and ((before.unit and not own.readings) or (before.store and not own.levels))
    ]


def _unseen_states(
    plant: PlantFiles,
    history: Mapping[str, ResourceHistory],
    deviations: Iterable[OffPlan],
    step: timedelta,
) -> dict[str, UnitState]:
    """The states that units would have without their readings, but for those that get a warning."""
    warned = {each.name for each in deviations}
    return {
        unit.name: carry_unit(unit, replace(own, readings=(), retracts=False), step).state
        for unit in plant.units
        if (own := history[unit.name]).readings
        and own.planned_history.before
        and unit.name not in warned
    }


def _wind_before(past: Past) -> float | None:
    plan = past.before
    if plan is None or plan.end < past.start:
        return None
    step, used_mw = plan.step_at(past.start - INSTANT), plan.schedule.renewable_mw
    return max(0.0, sum(used_mw[f.name][step] for f in plan.case.renewables if f.is_wind))
