"""The state that a run starts from: rolling rules 2 to 5."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby

from daemon.clock import HOUR, iso
from daemon.plan import Plan
from daemon.planning.site import Plant
from daemon.plant import UnitReading
from daemon.presentation.wording import some_of
from solver import ThermalUnit, UnitPlan, UnitState

# With no earlier run to compare with, a reading older than this says nothing of the present.
FIRST_RUN_READINGS = 24 * HOUR


@dataclass(frozen=True, kw_only=True)
class State:
    """The plant just before a plan's first hour. `assumed` means that some of it is a guess."""

    units: Mapping[str, UnitState]
    wind_mw: float | None
    assumed: bool
    newest_reading: datetime | None
    notes: tuple[str, ...]


def carry_state(plant: Plant, previous: Plan | None, start: datetime, now: datetime) -> State:
    """Follow the plan in force up to `start`, and correct it by the readings taken since."""
    readings = _readings_by_unit(plant, readings_since(previous, start), max(start, now))
    before = {unit.name: unit.initial for unit in previous.case.units} if previous else {}
    states = {}
    for unit in plant.units:
        own = readings.get(unit.name, [])
        if previous and unit.name in before and previous.start < start:
            planned = previous.schedule.thermal[unit.name]
            state = _followed(before[unit.name], planned, own, previous.start, start)
        else:
            state = _corrected(before.get(unit.name, unit.initial), own, start)
        states[unit.name] = _within_reach(state, unit)
    unknown = [name for name in states if name in before and name not in readings]
    assumed = bool(previous and unknown and _leaves_a_gap(previous, start))
    return State(
        units=states,
        wind_mw=_wind_before(previous, start),
        assumed=assumed,
        newest_reading=max((own[-1].time for own in readings.values()), default=None),
        notes=(
            *([_assumption_note(unknown, states)] if assumed else []),
            *(_fleet_notes(states, before) if previous else []),
            *_telemetry_notes(plant, readings, max(start, now)),
        ),
    )


def readings_since(previous: Plan | None, start: datetime) -> datetime:
    """Readings up to this instant are no news to the run for `start`."""
    if previous is None:
        return start - FIRST_RUN_READINGS
    if previous.start == start:
        return start - HOUR
    return max(previous.ran_at, previous.newest_reading or previous.ran_at)


def _readings_by_unit(
    plant: Plant, since: datetime, until: datetime
) -> dict[str, list[UnitReading]]:
    readings = defaultdict(list)
    for reading in plant.telemetry.readings if plant.telemetry else ():
        if since < reading.time <= until:
            readings[reading.unit].append(reading)
    return dict(readings)


def _followed(
    state: UnitState,
    planned: UnitPlan,
    readings: Sequence[UnitReading],
    plan_start: datetime,
    start: datetime,
) -> UnitState:
    """Walk from a plan's first hour to `start`.

    A reading holds until the next one, or until the plan starts or stops a unit that was seen
    to be following it. Past the plan's end, nothing changes without a reading.
    """
    elapsed_h = (start - plan_start) // HOUR

    def hour_of(reading: UnitReading) -> int:
        return min(elapsed_h - 1, (reading.time - plan_start) // HOUR)

    by_hour = {hour: list(group) for hour, group in groupby(readings, hour_of)}
    plan_on = {-1: state.on, **dict(enumerate(planned.on[:elapsed_h]))}
    early = [reading for reading in readings if reading.time < plan_start]
    state = _corrected(state, early, plan_start)
    is_measured, walked_h = bool(early), 0
    for hour in sorted(hour for hour in {*plan_on, *by_hour} if hour >= 0):
        state = replace(state, held_h=state.held_h + hour - walked_h)
        walked_h = hour + 1
        if seen := by_hour.get(hour):
            is_measured = True
            state = _after_hour(state, [reading.on for reading in seen], seen[-1].power_mw)
        elif not is_measured or state.on == plan_on[hour - 1] != plan_on[hour]:
            is_measured = False
            state = _after_hour(state, [plan_on[hour]], max(0.0, planned.power_mw[hour]))
        else:
            state = _after_hour(state, [state.on], state.power_mw)
    return replace(state, held_h=state.held_h + elapsed_h - walked_h)


def _after_hour(state: UnitState, on: Sequence[bool], power_mw: float) -> UnitState:
    has_held = all(each == state.on for each in on)
    return UnitState(bool(on[-1]), state.held_h + 1 if has_held else 1, power_mw if on[-1] else 0.0)


def _corrected(state: UnitState, readings: Sequence[UnitReading], at: datetime) -> UnitState:
    """A state that is already that of the instant `at`, with what was measured laid over it."""
    if not readings:
        return state
    on, streak = next(groupby(reversed(readings), lambda reading: reading.on))
    alike = list(streak)
    if on == state.on and len(alike) == len(readings):
        return replace(state, power_mw=readings[-1].power_mw)
    seen_h = -((alike[-1].time - at) // HOUR)
    return UnitState(on, max(1, seen_h), readings[-1].power_mw)


def _within_reach(state: UnitState, unit: ThermalUnit) -> UnitState:
    """A unit that runs over one ramp below its minimum would have no lawful next hour."""
    if state.on and state.power_mw + unit.ramp_up_mw < unit.min_mw:
        return replace(state, power_mw=unit.min_mw)
    return state


def _leaves_a_gap(previous: Plan, start: datetime) -> bool:
    return previous.state_assumed if previous.start == start else previous.end < start


def _wind_before(previous: Plan | None, start: datetime) -> float | None:
    if previous is None or previous.end < start:
        return None
    if previous.start == start:
        return previous.case.initial_wind_mw
    return max(0.0, previous.schedule.wind_mw((start - previous.start) // HOUR - 1))


def _assumption_note(unknown: Sequence[str], states: Mapping[str, UnitState]) -> str:
    who = "all units" if len(unknown) == len(states) else some_of(unknown)
    return (
        "No plan covered the hours before this one, and no telemetry tells of them: "
        f"{who} are assumed to have held their last state."
    )


def _fleet_notes(states: Mapping[str, UnitState], before: Mapping[str, UnitState]) -> Iterator[str]:
    if added := [name for name in states if name not in before]:
        yield f"New in the fleet, in the state that the fleet file gives: {some_of(added)}."
    if removed := [name for name in before if name not in states]:
        yield f"No longer in the fleet: {some_of(removed)}."


def _telemetry_notes(
    plant: Plant, used: Mapping[str, Sequence[UnitReading]], until: datetime
) -> Iterator[str]:
    if plant.telemetry is None:
        return
    if used:
        yield f"Telemetry gave the state of {len(used)} of {len(plant.units)} units."
    else:
        yield "Telemetry has no reading that is newer than the last run."
    if (readings := plant.telemetry.readings) and readings[-1].time > until:
        yield f"Telemetry stamped after {iso(until)} was left out; check its clock and time zone."
    if strangers := plant.telemetry.unknown_units:
        yield f"Telemetry names units that are not in the fleet: {some_of(strangers)}."
