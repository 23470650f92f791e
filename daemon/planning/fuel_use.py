"""The fuel that a schedule burns, and the CO2 that it emits."""

from collections.abc import Iterator, Sequence

from daemon.config import FuelConfig
from daemon.plant import Fleet, FuelNeeds
from daemon.records.plan import FuelUse
from solver import Case, Schedule, ThermalUnit, UnitPlan, UnitState

_TOLERANCE_H = 1e-6


def fuel_use(
    fuels: Sequence[FuelConfig], fleet: Fleet, case: Case, schedule: Schedule
) -> tuple[FuelUse, ...]:
    """For each fuel that the fleet names and has heat rates for, starts included."""
    states = {unit.name: unit.initial for unit in case.units}
    totals: dict[str, list[float]] = {}
    for unit in fleet.units:
        if unit.fuel and (needs := fleet.fuel_needs.get(unit.name)):
            total = totals.setdefault(unit.fuel, [0.0] * case.steps)
            burnt = _burnt(unit, needs, states[unit.name], schedule.thermal[unit.name], case.step_h)
            for step, amount in enumerate(burnt):
                total[step] += amount
    tables = {fuel.name: fuel for fuel in fuels}
    return tuple(
        FuelUse(
            fuel=name,
            unit=tables[name].unit if name in tables else None,
            amount=tuple(total),
            co2_t=tuple(amount * (tables[name].co2_t if name in tables else 0) for amount in total),
        )
        for name, total in totals.items()
    )


def burnt_by(
    unit: ThermalUnit, needs: FuelNeeds, power_mw: float, hours: float, off_h: float | None
) -> float:
    """The fuel for some hours of running. With `off_h`, they begin with a start after that rest."""
    amount = unit.curve_at(power_mw) * hours if needs.has_curve else 0.0
    if off_h is not None and needs.start_fuel:
        reached = sum(tier.lag_h <= off_h + _TOLERANCE_H for tier in unit.start_tiers)
        amount += needs.start_fuel[max(0, reached - 1)]
    return amount


def _burnt(
    unit: ThermalUnit, needs: FuelNeeds, state: UnitState, plan: UnitPlan, step_h: float
) -> Iterator[float]:
    was_on, off_h = state.on, 0.0 if state.on else state.held_h
    for on, power_mw in zip(plan.on, plan.power_mw, strict=True):
        yield burnt_by(unit, needs, power_mw, step_h, None if was_on else off_h) if on else 0.0
        was_on, off_h = on, 0.0 if on else off_h + step_h
