"""The fleet's units in their present state, at the fuel and CO2 prices of a run's steps."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from daemon.config import Config
from daemon.planning.case.heat_rates import check_heat_rates
from daemon.planning.case.steps import Steps, compact
from daemon.planning.site import PlantFiles
from daemon.planning.state import State
from daemon.plant import Fleet, FuelNeeds
from solver import Case, PiecewiseCost, QuadraticCost, ThermalUnit


def thermal_units(
    config: Config, plant: PlantFiles, state: State, steps: Steps
) -> tuple[ThermalUnit, ...]:
    prices, units, inexact, averaged = _fuel_prices(config, steps), [], [], []
    for unit in plant.units:
        if needs := plant.fleet.fuel_needs.get(unit.name):
            price = prices.get(unit.fuel or "") or (needs.own_price or 0.0,)
            unit = _priced(unit, needs, price)
            if needs.start_fuel and len(set(price)) > 1 and not _starts_follow(needs, price):
                averaged.append(unit.name)
            inexact += [unit.name] * bool(needs.hourly_cost and len(set(price)) > 1)
        units.append(replace(unit, initial=state.units[unit.name]))
    if inexact:
        steps.warnings.add("no_load_cost_averaged", magnitude=len(inexact), names=inexact)
    if averaged:
        steps.warnings.add("start_fuel_averaged", magnitude=len(averaged), names=averaged)
    check_heat_rates(config.fuel, plant.fleet, steps)
    return tuple(units)


def without_idle_plant(case: Case, fleet: Fleet) -> Case:
    """A unit that is out of service is out in every step, whatever other files say of it."""
    never_mw = (0.0,) * case.steps
    units = (
        replace(unit, available_mw=never_mw) if unit.name in fleet.out_of_service else unit
        for unit in case.units
    )
    return replace(case, units=tuple(units))


def _fuel_prices(config: Config, steps: Steps) -> dict[str, tuple[float, ...]]:
    """What it costs to burn a unit of each fuel, with its CO2."""
    co2_price = steps.values("co2_price", config.co2_price)
    return {
        fuel.name: tuple(
            price + fuel.co2_t * co2_price[step]
            for step, price in enumerate(steps.values(fuel.series_name("price"), fuel.price))
        )
        for fuel in config.fuel
    }


def _starts_follow(needs: FuelNeeds, price: Sequence[float]) -> bool:
    """Whether a start is priced by step. That takes a unit whose whole curve follows the price."""
    return needs.has_curve and len(set(price)) > 1 and min(price) >= 0


def _priced(unit: ThermalUnit, needs: FuelNeeds, price: Sequence[float]) -> ThermalUnit:
    """The unit with its fuel's price in its curve and its starts."""
    mean_price = fmean(price)
    if needs.start_fuel:
        tiers = (
            replace(tier, fuel=fuel)
            if _starts_follow(needs, price)
            else replace(tier, cost=max(0.0, tier.cost + fuel * mean_price))
            for tier, fuel in zip(unit.start_tiers, needs.start_fuel, strict=True)
        )
        unit = replace(unit, start_tiers=tuple(tiers))
    if not needs.has_curve:
        return unit
    if not needs.hourly_cost:
        return replace(unit, fuel_price=compact(price))
    if not mean_price:
        return replace(unit, cost=QuadraticCost(0.0, 0.0, needs.hourly_cost))
    # The model multiplies the whole curve by the price, so this money has to pass as fuel.
    curve = _raised(unit.cost, needs.hourly_cost / mean_price)
    return replace(unit, cost=curve, fuel_price=compact(price))


def _raised(curve: QuadraticCost | PiecewiseCost, by: float) -> QuadraticCost | PiecewiseCost:
    if isinstance(curve, QuadraticCost):
        return replace(curve, constant=curve.constant + by)
    return PiecewiseCost(tuple((mw, height + by) for mw, height in curve.points))
