"""What keeps each resource from giving more, or less: its cause, its name and the MW."""

from collections.abc import Iterator

from solver.model.series import TOLERANCE_MW, Series, value_at
from solver.validation.reasons import BINDING_MW
from solver.validation.thermal import UnitStep
from solver.validation.timeline import PlantStep

Shares = Iterator[tuple[str, str, float]]


def withheld(plant: PlantStep) -> Shares:
    """What keeps the plant from giving its maximum."""
    for unit in plant.units:
        yield from ((cause, unit.name, mw) for cause, mw in _unit_withheld(unit))
    for store in plant.stores:
        yield "outage", store.name, highest(store.store.discharge_mw) - store.most_out_mw
        yield "stored_energy", store.name, store.most_out_mw - store.trip_mw
    for trade in plant.trades:
        high_mw = value_at(trade.trade.max_mw, plant.step)
        if high_mw < 0:
            yield "nomination", trade.name, -high_mw
        else:
            yield "outage", trade.name, highest(trade.trade.max_mw) - high_mw


def unheld(plant: PlantStep) -> Shares:
    """What keeps the plant from holding more up reserve."""
    yield from withheld(plant)
    for unit in plant.units:
        if unit.on:
            yield "reserve_cap", unit.name, unit.ceiling_mw - unit.power_mw - unit.up_reserve_mw


def stopped(plant: PlantStep) -> Shares:
    """What keeps the units that have inertia from running."""
    for unit in plant.units:
        if not unit.on and unit.unit.inertia:
            cause, _ = max(_unit_withheld(unit), key=lambda share: share[1])
            yield cause, unit.name, unit.unit.inertia


def forced(plant: PlantStep, spare_inertia: float) -> Shares:
    """What keeps the plant from giving less."""
    for unit in plant.units:
        if unit.on:
            yield "ramp", unit.name, unit.floor_mw - unit.unit.min_mw
            yield _why_running(unit, spare_inertia), unit.name, unit.unit.min_mw
    for store in plant.stores:
        if store.level_mwh >= store.store.capacity_mwh - BINDING_MW:
            yield "storage_full", store.name, store.most_in_mw + store.power_mw
    for trade in plant.trades:
        yield "nomination", trade.name, value_at(trade.trade.min_mw, plant.step)


def highest(series: Series) -> float:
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
