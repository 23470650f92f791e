"""Holding units on or off as instructed, as far as their own rules allow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from daemon.common.clock import MINUTE, iso
from daemon.planning.site import PlantFiles
from daemon.planning.state.carry import State
from daemon.plant.outages import limit_unit
from daemon.records.plant_status import Instruction
from solver import Case, Schedule, ThermalUnit

_TOLERANCE = 1e-6


def held(case: Case, plant: PlantFiles, state: State, start: datetime) -> Case:
    """Where two instructions contradict each other the unit is off: people may be at work on it."""
    on: dict[str, set[int]] = {
        name: {0} for name, is_on in state.conditions.switched.items() if is_on
    }
    off: dict[str, set[int]] = {}
    for instruction, steps in _in_plan(plant, case, state, start):
        if instruction.followed:
            (on if instruction.on else off).setdefault(instruction.unit, set()).update(steps)
    units = []
    for unit in case.units:
        if unit.name in off:
            unit = _held_off(unit, off[unit.name], on.get(unit.name, set()), case)
        if unit.name in on:
            unit = held_on(unit, on[unit.name], case.steps)
        units.append(unit)
    return replace(case, units=tuple(units))


def with_causes(
    case: Case, schedule: Schedule, plant: PlantFiles, state: State, start: datetime
) -> tuple[Instruction, ...]:
    """The instructions that touch a plan. Each that the schedule does not keep gets its cause."""
    units, found = {unit.name: unit for unit in case.units}, []
    for instruction, steps in _in_plan(plant, case, state, start):
        if instruction.followed:
            on = schedule.thermal[instruction.unit].on
            if missed := [step for step in steps if on[step] != instruction.on]:
                a, b = (start + s * case.step_minutes * MINUTE for s in (missed[0], missed[-1] + 1))
                why = _cause(instruction, units[instruction.unit], missed[0], a, case, plant, state)
                instruction = replace(instruction, cause=f"{why} ({iso(a)} to {iso(b)})")
        found.append(instruction)
    return tuple(found)


def _in_plan(
    plant: PlantFiles, case: Case, state: State, start: datetime
) -> Iterator[tuple[Instruction, Sequence[int]]]:
    for instruction in plant.instructions:
        steps = instruction.steps(start, case.step_minutes * MINUTE, case.steps)
        if steps and not instruction.has_ended(state.now):
            yield instruction, steps


def held_on(unit: ThermalUnit, steps: set[int], count: int) -> ThermalUnit:
    """In a plan of `count` steps it runs in these, unless it is out or still resting."""
    if not _can_start(unit):
        # It can be held on only for as long as it keeps running.
        last = next((step for step in range(count) if unit.is_out(step)), count)
        steps = {step for step in steps if step < last and unit.initial.on}
    must_run = tuple(step in steps or unit.must_run_in(step) for step in range(count))
    return replace(unit, must_run=must_run)


def _held_off(unit: ThermalUnit, steps: set[int], on: set[int], case: Case) -> ThermalUnit:
    """Unlike an outage, an instruction waives neither the minimum up time nor the way down."""
    first_stop = _first_stop(unit, case)
    off = {step for step in steps if step >= first_stop}
    if not _can_stop(unit):
        off = set() if unit.initial.on else set(range(max(steps) + 1))
    if not off:
        return unit
    if on or unit.must_run or unit.standby_mw:
        return _taken_out(unit, off, on, case)
    return replace(unit, must_stop=tuple(step in off for step in range(case.steps)))


def _taken_out(unit: ThermalUnit, off: set[int], on: set[int], case: Case) -> ThermalUnit:
    """`must_stop` could contradict `must_run`, and leaves standby reserve. An outage does neither.

    An outage would stop the unit at once, so its way down is laid out as a derate, and it is not
    started now for less than its minimum up time.
    """
    if not unit.initial.on and min(off) * case.step_h + _TOLERANCE < unit.min_up_h:
        off = off | set(range(min(off))) - on
    limit_mw, ceiling_mw = [math.inf] * case.steps, math.inf
    for step in reversed(range(case.steps)):
        if step in off:
            limit_mw[step], ceiling_mw = 0.0, max(unit.min_mw, _stop_from_mw(unit, case))
        else:
            limit_mw[step], ceiling_mw = ceiling_mw, ceiling_mw + unit.ramp_down_mw * case.step_h
    return limit_unit(unit, limit_mw)


def _first_stop(unit: ThermalUnit, case: Case) -> float:
    """The first step in which a unit can be off."""
    if not unit.initial.on:
        return 0
    first_out = next((step for step in range(case.steps) if unit.is_out(step)), math.inf)
    return min(first_out, max(_steps_to_run(unit, case), _steps_to_come_down(unit, case)))


def _steps_to_run(unit: ThermalUnit, case: Case) -> int:
    return math.ceil((unit.min_up_h - unit.initial.held_h) / case.step_h - _TOLERANCE)


def _steps_to_come_down(unit: ThermalUnit, case: Case) -> float:
    excess_mw = unit.initial.power_mw - _stop_from_mw(unit, case)
    if excess_mw <= 1e-3:
        return 0
    if not (unit.ramp_down_mw and _can_stop(unit)):
        return math.inf
    return max(1, math.ceil(excess_mw / (unit.ramp_down_mw * case.step_h) - _TOLERANCE))


def _stop_from_mw(unit: ThermalUnit, case: Case) -> float:
    return min(unit.stop_limit_mw, unit.min_mw + unit.ramp_down_mw * case.step_h)


def _can_start(unit: ThermalUnit) -> bool:
    return unit.start_limit_mw >= unit.min_mw - 1e-3


def _can_stop(unit: ThermalUnit) -> bool:
    return unit.stop_limit_mw >= unit.min_mw - 1e-3


def _cause(
    instruction: Instruction,
    unit: ThermalUnit,
    step: int,
    time: datetime,
    case: Case,
    plant: PlantFiles,
    state: State,
) -> str:
    if not instruction.on:
        if step < _steps_to_run(unit, case):
            return f"it has not yet run for its minimum up time of {unit.min_up_h:g} h"
        return f"it cannot come down from {unit.initial.power_mw:.4g} MW any sooner"
    name, length = unit.name, case.step_minutes * MINUTE
    if name in plant.fleet.out_of_service:
        return "it is out of service"
    if not unit.is_out(step):
        if not _can_start(unit):
            return "its start limit is below its minimum"
        return f"it has not yet rested for its minimum down time of {unit.min_down_h:g} h"
    for outage in plant.outages:
        if outage.unit == name and outage.touches(time, length):
            return f"it has an outage{f', {outage.reason}' if outage.reason else ''}"
    if any(
        each.name == name and each.until and each.until > time for each in state.conditions.off_plan
    ):
        return "it has stopped against the plan"
    return "another instruction holds it off"
