"""What keeps each resource from giving more, or less: its cause, its name and the MW."""

from collections.abc import Iterator

from solver.model.series import TOLERANCE_MW, Series, value_at
from solver.validation.accounts import HourAccount
from solver.validation.reasons import BINDING_MW, Cause, ranked
from solver.validation.thermal import UnitStep
from solver.validation.timeline import PlantStep

Shares = Iterator[tuple[str, str, float]]


def withheld(plant: PlantStep) -> Shares:
    """What keeps the plant from giving its maximum."""
    for unit in plant.units:
        yield from ((cause, unit.name, mw) for cause, mw in _unit_withheld(unit))
    for each in plant.storage:
        yield "outage", each.name, _highest(each.storage.discharge_mw) - each.most_out_mw
        yield "stored_energy", each.name, each.most_out_mw - each.trip_mw
    for trade in plant.trades:
        high_mw = value_at(trade.trade.max_mw, plant.step)
        if high_mw < 0:
            yield "nomination", trade.name, -high_mw
        else:
            yield "outage", trade.name, _highest(trade.trade.max_mw) - high_mw


def unheld(plant: PlantStep) -> Shares:
    """What keeps the plant from holding more up reserve."""
    yield from withheld(plant)
    for unit in plant.units:
        if unit.on:
            yield "reserve_cap", unit.name, unit.ceiling_mw - unit.power_mw - unit.up_reserve_mw


def why_off(unit: UnitStep) -> str:
    """The cause that withholds most of a stopped unit's capacity."""
    return max(_unit_withheld(unit), key=lambda share: share[1])[0]


def forced(plant: PlantStep, totals: HourAccount) -> Shares:
    """What keeps the plant from giving less."""
    spare_inertia = totals.inertia - totals.inertia_needed
    for unit in plant.units:
        if unit.on:
            yield "ramp", unit.name, unit.floor_mw - unit.unit.min_mw
            yield _why_running(unit, spare_inertia), unit.name, unit.unit.min_mw
    for each in plant.storage:
        if each.level_mwh >= each.storage.capacity_mwh - BINDING_MW:
            yield "storage_full", each.name, each.most_in_mw + each.power_mw
    for trade in plant.trades:
        yield "nomination", trade.name, value_at(trade.trade.min_mw, plant.step)


def supply_causes(plant: PlantStep, shares: Shares, wanted_mw: float) -> list[Cause]:
    """The causes in `shares`, and capacity if the whole plant could not give what is wanted."""
    causes = ranked(shares)
    most_mw = sum(farm.available_mw for farm in plant.renewables)
    most_mw += sum(unit.unit.max_mw for unit in plant.units)
    most_mw += sum(_highest(each.storage.discharge_mw) for each in plant.storage)
    most_mw += sum(_highest(trade.trade.max_mw) for trade in plant.trades)
    if not causes or wanted_mw > most_mw + TOLERANCE_MW:
        is_outage = causes and causes[0].name == "outage"
        causes.insert(len(causes) if is_outage else 0, Cause("capacity"))
    return causes


def output_floor_causes(plant: PlantStep, totals: HourAccount) -> list[Cause]:
    """Why the plant cannot give less. Full storage comes last."""
    return sorted(ranked(forced(plant, totals)), key=lambda cause: cause.name == "storage_full")


def _highest(series: Series) -> float:
    return max(series) if isinstance(series, tuple | list) else series


def _unit_withheld(step: UnitStep) -> Iterator[tuple[str, float]]:
    unit = step.unit
    upper_mw = 0.0 if unit.is_out(step.step) else unit.upper_mw(step.step)
    yield "outage", unit.max_mw - upper_mw
    if step.on:
        yield "ramp", upper_mw - step.ceiling_mw
    elif not step.before.on and step.is_resting:
        yield "min_down_time", upper_mw
    elif unit.start_limit_mw < unit.min_mw:
        yield "ramp", upper_mw
    else:
        # It could run, but its output would be too much in this step or in one that must follow.
        yield "minimum_output", upper_mw


def _why_running(step: UnitStep, spare_inertia: float) -> str:
    if step.unit.must_run_in(step.step):
        return "must_run"
    if step.is_held_on:
        return "min_up_time"
    if step.before.power_mw > step.stop_from_mw + TOLERANCE_MW:
        return "ramp"
    return "inertia" if step.unit.inertia > max(spare_inertia, 0.0) else "minimum_output"
