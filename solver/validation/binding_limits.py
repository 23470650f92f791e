"""What keeps each resource from giving more, or less: its cause, its name and the MW."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Literal

from solver.model.series import TOLERANCE_H, TOLERANCE_MW, value_at
from solver.validation.accounts import HourAccount
from solver.validation.contribution import Contribution
from solver.validation.reasons import BINDING_MW, Cause, ranked
from solver.validation.storage import StorageStep
from solver.validation.thermal import UnitStep
from solver.validation.timeline import Move, PlantStep

Shares = Iterator[tuple[str, str, float]]


def withheld(plant: PlantStep) -> Shares:
    """What keeps the plant from giving its maximum."""
    return _with_bars(plant, own_limits_above(plant), "up")


def room(each: Contribution, side: Literal["up", "down"]) -> tuple[Move, float]:
    """The move by which a resource could give more, or less, and the MW that its limits allow."""
    if isinstance(each, UnitStep) and not each.on:
        is_free = side == "up" and why_off(each) == "minimum_output"
        return "start", each.ceiling_mw if is_free else 0.0
    if isinstance(each, UnitStep) and side == "down":
        return side, each.power_mw - each.floor_mw
    if isinstance(each, StorageStep) and each.room(f"{side}_mwh") <= BINDING_MW:
        return side, max(0.0, each.power_mw if side == "down" else -each.power_mw)
    return side, each.room(side)


def barred(plant: PlantStep, side: Literal["up", "down"]) -> Iterator[tuple[str, str, str, float]]:
    """Each resource that only a rule or product holds back, with the cause, its name and the MW."""
    for each in plant.everything:
        move, room_mw = room(each, side)
        for cause, name in plant.bars(each, move) if room_mw > BINDING_MW else ():
            yield each.name, cause, name, room_mw


def _with_bars(plant: PlantStep, shares: Shares, side: Literal["up", "down"]) -> Shares:
    found = list(barred(plant, side))
    held = {resource for resource, *_ in found}
    yield from (share for share in shares if share[1] not in held)
    yield from (each[1:] for each in found)


def own_limits_above(plant: PlantStep) -> Shares:
    lost_mw = _lost_mw(plant, "output_mw")
    for unit in plant.units:
        has_outage = lost_mw[unit.name] > 0
        yield from ((cause, unit.name, mw) for cause, mw in _unit_withheld(unit, has_outage))
    for farm in plant.renewables:
        if farm.power_mw >= farm.available_mw - BINDING_MW:
            yield "outage", farm.name, lost_mw[farm.name]
    for each in plant.storage:
        has_energy = each.level_mwh > each.storage.min_mwh + BINDING_MW
        if has_energy and each.trip_mw >= each.most_out_mw - BINDING_MW:
            yield "outage", each.name, lost_mw[each.name]
        if each.up_reserve_mw < each.storage.reserve_up_max_mw - BINDING_MW or not has_energy:
            yield "stored_energy", each.name, each.most_out_mw - each.trip_mw
    for trade in plant.trades:
        high_mw = value_at(trade.trade.max_mw, plant.step)
        if trade.power_mw >= high_mw - BINDING_MW:
            yield "nomination", trade.name, -high_mw
            yield "outage", trade.name, lost_mw[trade.name]


def unheld(plant: PlantStep) -> Shares:
    """What keeps the plant from holding more up reserve. At its cap, a unit has no other limit."""
    running = [unit for unit in plant.units if unit.on]
    capped = {
        u.name: u for u in running if u.up_reserve_mw >= u.unit.reserve_up_max_mw - BINDING_MW
    }
    for name, unit in capped.items():
        yield "reserve_cap", name, unit.ceiling_mw - unit.power_mw - unit.up_reserve_mw
    # Mere power helps only where it lets a unit or storage give less, and so hold more.
    is_power_wanted = any(each.power_mw > BINDING_MW for each in plant.storage) or any(
        unit.power_mw > unit.floor_mw + BINDING_MW for unit in running if unit.name not in capped
    )
    holders = {u.name for u in plant.units if u.unit.max_mw > u.unit.min_mw or u.unit.standby_mw}
    holders |= {each.name for each in plant.storage}
    # A rule limits power and not room, so it matters only where it keeps a unit off.
    found = [each for each in barred(plant, "up") if each[0] not in {u.name for u in running}]
    held = {resource for resource, *_ in found} - {each.name for each in plant.storage}
    own = ((name, cause, name, mw) for cause, name, mw in own_limits_above(plant))
    for resource, cause, name, mw in (*own, *(each for each in found if each[0] in held)):
        is_cause = resource not in capped and (resource not in held or resource != name)
        if is_cause and (is_power_wanted or resource in holders):
            yield cause, name, mw
    yield from taken(plant, "up")


def taken(plant: PlantStep, side: Literal["up", "down"]) -> Shares:
    """The products that use up room which would else count as plain reserve."""
    for each in (*plant.units, *plant.storage):
        cap_mw = getattr(each.resource, f"reserve_{side}_max_mw")
        if each.taken and getattr(each, f"{side}_reserve_mw") < cap_mw - BINDING_MW:
            bars = plant.bars(each, "hold_up" if side == "up" else "hold_down")
            yield from ((cause, name, each.taken.get(side, 0.0)) for cause, name in bars)


def why_off(unit: UnitStep) -> str:
    """The cause that withholds most of a stopped unit's capacity."""
    return max(_unit_withheld(unit, has_outage=False), key=lambda share: share[1])[0]


def forced(plant: PlantStep, totals: HourAccount) -> Shares:
    """What keeps the plant from giving less."""
    return _with_bars(plant, _own_limits_below(plant, totals), "down")


def held_on(plant: PlantStep, totals: HourAccount) -> Shares:
    """What keeps the running units from stopping."""
    for unit in plant.units:
        for cause, name in _why_running(plant, unit, totals) if unit.on else ():
            yield "needed" if cause in ("minimum_output", "inertia") else cause, name, unit.power_mw


def _surplus_mw(totals: HourAccount) -> float:
    given_mw = totals.thermal_mw + totals.wind_used_mw + totals.other_used_mw
    return given_mw + totals.storage_mw + totals.trade_mw - totals.load_mw


def _own_limits_below(plant: PlantStep, totals: HourAccount) -> Shares:
    for unit in plant.units:
        if not unit.on:
            yield "trajectory", unit.name, unit.passing_mw
        elif unit.floor_mw > unit.unit.min_mw + BINDING_MW:
            yield "ramp", unit.name, unit.floor_mw - unit.unit.min_mw
        else:
            yield from ((*why, unit.unit.min_mw) for why in _why_running(plant, unit, totals))
    for farm in plant.renewables if _surplus_mw(totals) > TOLERANCE_MW else ():
        yield "must_run", farm.name, farm.farm.min_mw[plant.step]
    for each in plant.storage:
        if each.level_mwh >= each.storage.capacity_mwh - BINDING_MW and each.power_mw < BINDING_MW:
            yield "storage_full", each.name, each.most_in_mw + each.power_mw
    for trade in plant.trades:
        low_mw = value_at(trade.trade.min_mw, plant.step)
        if trade.power_mw <= low_mw + BINDING_MW:
            yield "nomination", trade.name, low_mw
    yield from untaken(plant)


def untaken(plant: PlantStep) -> Shares:
    """The outages that keep storage from charging, and trades from a sale that would pay."""
    lost_mw = _lost_mw(plant, "intake_mw")
    for each in plant.storage:
        has_room = each.level_mwh < each.storage.capacity_mwh - BINDING_MW
        if has_room and -each.power_mw >= each.most_in_mw - BINDING_MW:
            yield "outage", each.name, lost_mw[each.name]
    for trade in plant.trades:
        is_full = trade.power_mw <= value_at(trade.trade.min_mw, plant.step) + BINDING_MW
        if is_full and trade.trade.hourly_cost(-1.0, plant.step) <= 0:
            yield "outage", trade.name, lost_mw[trade.name]


def supply_causes(plant: PlantStep, shares: Shares, wanted_mw: float) -> list[Cause]:
    """The causes in `shares`, and capacity if the whole plant could not give what is wanted."""
    causes = ranked(shares)
    most_mw = sum(farm.available_mw for farm in plant.renewables)
    most_mw += sum(unit.unit.max_mw for unit in plant.units)
    most_mw += sum(each.most_out_mw for each in plant.storage)
    most_mw += sum(max(0.0, value_at(trade.trade.max_mw, plant.step)) for trade in plant.trades)
    lost_mw = _lost_mw(plant, "output_mw")
    most_mw += sum(
        lost_mw[each.name] for each in (*plant.renewables, *plant.storage, *plant.trades)
    )
    if not causes or wanted_mw > most_mw + TOLERANCE_MW:
        causes.insert(0, Cause("capacity"))
    return causes


def output_floor_causes(plant: PlantStep, totals: HourAccount) -> list[Cause]:
    """Why the plant cannot give less. Full storage comes last."""
    return sorted(ranked(forced(plant, totals)), key=lambda cause: cause.name == "storage_full")


def _lost_mw(plant: PlantStep, side: str) -> defaultdict[str, float]:
    found = defaultdict[str, float](float)
    for lost in plant.lost_capacity:
        found[lost.name] += value_at(getattr(lost, side), plant.step)
    return found


def _unit_withheld(step: UnitStep, has_outage: bool) -> Iterator[tuple[str, float]]:
    """Only the limit that binds: a derate is no cause while the ramp holds a unit below it."""
    unit = step.unit
    upper_mw = 0.0 if unit.is_out(step.step) else unit.upper_mw(step.step)
    if step.on:
        is_ramping = step.ceiling_mw < upper_mw - BINDING_MW
        yield (
            ("ramp", upper_mw - step.ceiling_mw)
            if is_ramping
            else ("outage", unit.max_mw - upper_mw)
        )
    elif unit.must_stop_in(step.step) and not (has_outage and unit.is_out(step.step)):
        yield "held_off", unit.max_mw
    elif unit.is_out(step.step):
        yield "outage", unit.max_mw
    elif not step.before.on and step.is_resting:
        yield "min_down_time", upper_mw
    elif step.lacks_notice:
        yield "notice", upper_mw
    elif 0 < -_hours_since_order(step) < _least_cycle_h(step):
        yield "ordered_start", upper_mw
    elif unit.start_limit_mw < unit.min_mw:
        yield "ramp", upper_mw
    else:
        # It could run, but its output would be too much in this step or in one that must follow.
        yield "minimum_output", upper_mw


def _hours_since_order(step: UnitStep) -> float:
    order_h = step.unit.ordered_start_h
    return math.inf if order_h is None else step.step * step.step_h - order_h + TOLERANCE_H


def _least_cycle_h(step: UnitStep) -> float:
    """The least time from running in this step to another start."""
    up_h = step.step_h if step.before.on else max(step.unit.min_up_h, step.step_h)
    return up_h + max(step.unit.min_down_h, step.step_h) - 2 * TOLERANCE_H


def _why_running(plant: PlantStep, step: UnitStep, totals: HourAccount) -> list[tuple[str, str]]:
    if step.unit.must_run_in(step.step):
        return [("must_run", step.name)]
    spare_mw = totals.up_reserve_mw - totals.up_reserve_needed_mw + _surplus_mw(totals)
    spare_mw += totals.wind_curtailed_mw + totals.other_curtailed_mw
    is_for_inertia = step.unit.inertia > max(totals.inertia - totals.inertia_needed, 0.0)
    # What forbids a stop is no cause if the system could not do without the unit anyway.
    if step.trip_mw <= spare_mw + BINDING_MW and not is_for_inertia:
        if 0 <= _hours_since_order(step) < max(step.unit.min_up_h, step.step_h):
            return [("ordered_start", step.name)]
        is_too_high = step.before.power_mw > step.stop_from_mw + TOLERANCE_MW
        bars = plant.bars(step, "stop")
        if step.is_held_on + is_too_high + len(bars) == 1:
            return bars or [("ramp" if is_too_high else "min_up_time", step.name)]
    return [("inertia" if is_for_inertia else "minimum_output", step.name)]
