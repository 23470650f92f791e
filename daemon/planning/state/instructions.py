"""Holding units on or off as instructed, as far as their own rules allow."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from daemon.common.clock import HOUR, MINUTE, iso
from daemon.planning.site import PlantFiles
from daemon.planning.state.carry import State
from daemon.plant.outages import limit_unit
from daemon.records.plant_status import Instruction
from solver import Case, Schedule, ThermalUnit
from solver.model.unit_rules import (
    PriorState,
    best_commitment,
    holding_rule,
    next_moves,
    step_limits,
)

_NEAR_MW = 0.01


def held(case: Case, plant: PlantFiles, state: State, start: datetime) -> Case:
    """Where two instructions contradict each other the unit is off: people may be at work on it."""
    on: dict[str, set[int]] = {
        name: {0} for name, is_on in state.plant_status.switched.items() if is_on
    }
    off = steps_held_off(case, plant, state, start)
    for unit in case.units:
        # A unit's state cannot say that its rest began after the first step did.
        if unit.min_down_h and (stop := state.plant_status.stopped_at.get(unit.name)):
            rested = math.ceil(((stop - start) / HOUR + unit.min_down_h) / case.step_h)
            if case.steps >= rested > math.ceil(unit.min_down_h / case.step_h):
                off.setdefault(unit.name, set()).add(rested - 1)
    for instruction, steps in _in_plan(plant, case, state, start):
        if instruction.followed and instruction.on:
            on.setdefault(instruction.unit, set()).update(steps)
    units = (
        held_unit(unit, case, on.get(unit.name, ()), off.get(unit.name, ())) for unit in case.units
    )
    return replace(case, units=tuple(units))


def steps_held_off(
    case: Case, plant: PlantFiles, state: State, start: datetime
) -> dict[str, set[int]]:
    """A unit does not run up while it is held off, so it is off for that much longer."""
    run_up = {unit.name: len(unit.run_up_mw) for unit in case.units}
    off: dict[str, set[int]] = {}
    for instruction, steps in _in_plan(plant, case, state, start):
        if instruction.followed and instruction.on is False:
            end = min(case.steps, steps[-1] + 1 + run_up[instruction.unit])
            off.setdefault(instruction.unit, set()).update(range(steps[0], end))
    return off


def with_causes(
    case: Case, schedule: Schedule, plant: PlantFiles, state: State, start: datetime
) -> tuple[Instruction, ...]:
    """The instructions that touch a plan. Each that the schedule does not keep gets its cause."""
    units, found = {unit.name: unit for unit in case.units}, []
    for instruction, steps in _in_plan(plant, case, state, start):
        if instruction.followed and instruction.on is not None:
            on = schedule.thermal[instruction.unit].on
            if missed := [step for step in steps if on[step] != instruction.on]:
                a, b = (start + s * case.step_minutes * MINUTE for s in (missed[0], missed[-1] + 1))
                why = _cause(instruction, units[instruction.unit], missed[0], a, case, plant, state)
                instruction = replace(instruction, cause=f"{why} ({iso(a)} to {iso(b)})")
        if instruction.followed and instruction.has_limits:
            instruction = _with_missed_limit(instruction, steps, case, schedule, start)
        found.append(instruction)
    return tuple(found)


def _with_missed_limit(
    instruction: Instruction, steps: Sequence[int], case: Case, schedule: Schedule, start: datetime
) -> Instruction:
    name, low, high = instruction.unit, instruction.min_mw, instruction.max_mw
    own = schedule.thermal.get(name) or schedule.storage.get(name)
    power_mw = own.power_mw if own else {**schedule.renewable_mw, **schedule.trade_mw}[name]
    for step, mw in ((step, power_mw[step]) for step in steps):
        if (low is not None and mw < low - _NEAR_MW) or (high is not None and mw > high + _NEAR_MW):
            at = iso(start + step * case.step_minutes * MINUTE)
            return replace(instruction, cause=f"the plan gets no nearer than {mw:.4g} MW at {at}")
    return instruction


def _in_plan(
    plant: PlantFiles, case: Case, state: State, start: datetime
) -> Iterator[tuple[Instruction, Sequence[int]]]:
    for instruction in plant.instructions:
        steps = instruction.steps(start, case.step_minutes * MINUTE, case.steps)
        if steps and not instruction.has_ended(state.now):
            yield instruction, steps


def held_unit(
    unit: ThermalUnit, case: Case, on: Collection[int], off: Collection[int] = ()
) -> ThermalUnit:
    """The unit, held in as many of these steps as its rules allow. Off outranks `must_run` too."""
    if not (on or off):
        return unit
    steps = range(case.steps)
    wanted = {step: True for step in steps if step in on or unit.must_run_in(step)}
    wanted |= dict.fromkeys(off, False)

    def penalty(step: int, status: bool) -> float:
        if wanted.get(step, status) == status:
            return 0.0
        # One step off outweighs all steps on, and of these the later ones are given up first.
        return 2.0 * case.steps if status else 2.0 - step / case.steps

    best = best_commitment(replace(unit, must_run=False), case.step_h, case.steps, penalty)
    assert best is not None, "without must_run, a valid unit has a way through the plan"
    kept = {step: status for step, status in wanted.items() if best[step] == status}
    must_run = tuple(kept.get(step) is True for step in steps)
    must_stop = tuple(kept.get(step) is False or unit.must_stop_in(step) for step in steps)
    unit = replace(
        unit, must_run=any(must_run) and must_run, must_stop=any(must_stop) and must_stop
    )
    return _without_standby(unit, case) if off and unit.standby_mw else unit


def _without_standby(unit: ThermalUnit, case: Case) -> ThermalUnit:
    """Only an outage ends standby reserve. A step held off becomes one if that waives no rule."""
    just_started = PriorState(on=True, held_h=case.step_h, power_mw=unit.max_mw)
    before = PriorState(unit.initial.on, unit.initial.held_h, unit.initial.power_mw)
    limit_mw = []
    for step in range(case.steps):
        limits = step_limits(unit, step, case.step_h)
        is_out = limits.must_stop and next_moves(limits, before).allows(on=False)
        limit_mw.append(0.0 if is_out else math.inf)
        before = PriorState(False, 0.0, 0.0) if limits.must_stop else just_started
    return limit_unit(unit, limit_mw)


def _cause(
    instruction: Instruction,
    unit: ThermalUnit,
    step: int,
    time: datetime,
    case: Case,
    plant: PlantFiles,
    state: State,
) -> str:
    name, length = unit.name, case.step_minutes * MINUTE
    unrested = f"it has not yet rested for its minimum down time of {unit.min_down_h:g} h"
    if name in plant.fleet.out_of_service:
        return "it is out of service"
    match holding_rule(unit, case.step_h, case.steps, step, not instruction.on):
        case "min_up_time" if not instruction.on:
            return f"it has not yet run for its minimum up time of {unit.min_up_h:g} h"
        case _ if not instruction.on:
            return f"it cannot come down from {unit.initial.power_mw:.4g} MW any sooner"
        case "start_limit":
            return "its start limit is below its minimum"
        case "notice":
            return "it cannot be started at such short notice"
        case "ordered_start":
            return "its start has been ordered for a later time"
        case "min_down_time":
            return unrested
        case "min_up_time":
            return f"its minimum up time of {unit.min_up_h:g} h would run into a time held off"
        case "ramp":
            return "it could not stop again before it is held off"
    for outage in plant.outages:
        if outage.unit == name and outage.touches(time, length):
            return f"it has an outage{f', {outage.reason}' if outage.reason else ''}"
    for each in state.plant_status.off_plan:
        if each.name == name and each.until and each.until > time:
            return "its start is late" if each.is_late_start else "it has stopped against the plan"
    if (stop := state.plant_status.stopped_at.get(name)) and time < stop + unit.min_down_h * HOUR:
        return unrested
    return "another instruction holds it off"
