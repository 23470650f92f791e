"""What keeps each resource from giving more, or less: its cause, its name and the MW."""

from collections import defaultdict
from collections.abc import Iterator

from solver.model.series import TOLERANCE_MW, value_at
from solver.validation.accounts import HourAccount
from solver.validation.reasons import BINDING_MW, Cause, ranked
from solver.validation.thermal import UnitStep
from solver.validation.timeline import PlantStep

Shares = Iterator[tuple[str, str, float]]


def withheld(plant: PlantStep) -> Shares:
    """What keeps the plant from giving its maximum."""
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
    for cause, name, mw in withheld(plant):
        if name not in capped and (is_power_wanted or name in holders):
            yield cause, name, mw


def why_off(unit: UnitStep) -> str:
    """The cause that withholds most of a stopped unit's capacity."""
    return max(_unit_withheld(unit, has_outage=False), key=lambda share: share[1])[0]


def forced(plant: PlantStep, totals: HourAccount) -> Shares:
    """What keeps the plant from giving less."""
    spare_inertia = totals.inertia - totals.inertia_needed
    surplus_mw = sum(each.power_mw for each in plant.everything) - totals.load_mw
    spare_mw = totals.up_reserve_mw - totals.up_reserve_needed_mw + surplus_mw
    spare_mw += totals.wind_curtailed_mw + totals.other_curtailed_mw
    for unit in plant.units:
        if unit.on and unit.floor_mw > unit.unit.min_mw + BINDING_MW:
            yield "ramp", unit.name, unit.floor_mw - unit.unit.min_mw
        elif unit.on:
            yield _why_running(unit, spare_inertia, spare_mw), unit.name, unit.unit.min_mw
    for farm in plant.renewables if surplus_mw > TOLERANCE_MW else ():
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
    elif unit.start_limit_mw < unit.min_mw:
        yield "ramp", upper_mw
    else:
        # It could run, but its output would be too much in this step or in one that must follow.
        yield "minimum_output", upper_mw


def _why_running(step: UnitStep, spare_inertia: float, spare_mw: float) -> str:
    if step.unit.must_run_in(step.step):
        return "must_run"
    # What forbids a stop is no cause if the system could not do without the unit anyway.
    if step.trip_mw <= spare_mw + BINDING_MW and step.unit.inertia <= max(spare_inertia, 0.0):
        is_too_high = step.before.power_mw > step.stop_from_mw + TOLERANCE_MW
        if step.is_held_on != is_too_high:
            return "ramp" if is_too_high else "min_up_time"
    return "inertia" if step.unit.inertia > max(spare_inertia, 0.0) else "minimum_output"
