"""What `check` says of the plant: what it found, and rules that this plant cannot keep."""

from collections.abc import Iterator, Mapping

from daemon.common.names import some_of
from daemon.config import Config
from daemon.inspection.starts import notice_warnings
from daemon.planning.site import PlantFiles
from forecasts import PreparedForecast
from solver import ThermalUnit

_LEAST_BTU_PER_KWH = 3_412  # of a unit with no losses
_MOST_CO2_T = 4  # a tonne of pure carbon gives 3.67


def units_in_service(plant: PlantFiles) -> list[ThermalUnit]:
    return [unit for unit in plant.units if unit.name not in plant.fleet.out_of_service]


def other_sizes_mw(
    config: Config, prepared_forecasts: Mapping[str, PreparedForecast]
) -> dict[str, float]:
    """The most that each storage and trade can give."""
    sizes_mw = {storage.name: storage.discharge_mw for storage in config.storage}
    for trade in config.trade:
        key = "import_mw" if trade.nominated_mw is None else "nominated_mw"
        if isinstance(given := getattr(trade, key), float):
            sizes_mw[trade.name] = max(0.0, given)
        elif prepared := prepared_forecasts.get(trade.series_name(key)):
            sizes_mw[trade.name] = max(0.0, *prepared.power_mw)
    return sizes_mw


def describe_plant(config: Config, plant: PlantFiles) -> Iterator[str]:
    if idle := sorted(plant.fleet.out_of_service):
        yield f"Out of service: {some_of(idle)}"
    for fuel in config.fuel:
        users = [unit.name for unit in units_in_service(plant) if unit.fuel == fuel.name]
        yield f"Fuel {fuel.name}: burnt by {some_of(users) if users else 'no unit'}"
    for storage in config.storage:
        yield f"Storage {storage.name}: {storage.discharge_mw:,g} MW, {storage.capacity_mwh:,g} MWh"
    loads = {load.name for load in config.flexible_load}
    if trades := [trade.name for trade in config.trade if trade.name not in loads]:
        yield f"Trades: {some_of(trades)}"
    headers: dict[str, list[str]] = {}
    for column in plant.unused_columns:
        headers.setdefault(column.file, []).append(repr(column.header))
    for file, names in headers.items():
        yield f"Passed over in {file}: {', '.join(names)}"


def plant_warnings(config: Config, plant: PlantFiles) -> Iterator[str]:
    units = units_in_service(plant)
    yield from _fuel_warnings(config, plant, units)
    yield from _scale_warnings(config, plant, units)
    yield from notice_warnings(config, units)
    inertia, needed = sum(unit.inertia for unit in units), config.reserve.inertia_minimum
    inertia += sum(storage.inertia for storage in config.storage)
    if inertia < needed:
        yield (
            f"reserve.inertia_minimum is {needed:g}, but the `inertia` of all units together is "
            f"{inertia:g}, so every plan will be short of it"
        )


def _fuel_warnings(config: Config, plant: PlantFiles, units: list[ThermalUnit]) -> Iterator[str]:
    burnt = {unit.fuel for unit in units if unit.name in plant.fleet.fuel_needs}
    if unused := [fuel.name for fuel in config.fuel if fuel.name not in burnt]:
        yield f"the price of {some_of(unused)} changes no plan: no unit with a heat rate burns it"
    if config.co2_price and not any(fuel.co2_t for fuel in config.fuel if fuel.name in burnt):
        yield "co2_price changes no plan, because no fuel that is burnt has a co2_t"


def _scale_warnings(config: Config, plant: PlantFiles, units: list[ThermalUnit]) -> Iterator[str]:
    """Figures that look as if they were written in another unit than the fuel's price."""
    for fuel in config.fuel:
        rates = {
            unit.name: unit.curve_at(unit.max_mw) / unit.max_mw
            for unit in units
            if unit.fuel == fuel.name and unit.max_mw and plant.fleet.has_fuel_curve(unit.name)
        }
        measure = (fuel.unit or "").casefold()
        if measure != "mj" and (high := [n for n in rates if rates[n] > _LEAST_BTU_PER_KWH]):
            yield (
                f"the heat rate of {some_of(high)} looks like BTU or kJ for each kWh. Divide it by "
                f"1,000 if {fuel.name} is priced by the MMBTU or GJ"
            )
        if measure in ("", "mwh") and (low := [n for n in rates if 0 < rates[n] < 1]):
            hint = "" if measure else f". If it is right, name the `unit` of {fuel.name}"
            yield (
                f"the heat rate of {some_of(low)} is below 1, like an efficiency. It is fuel for "
                f"each MWh: 2.5 at 40%{hint}"
            )
        if fuel.co2_t > _MOST_CO2_T:
            yield f"the co2_t of {fuel.name} is {fuel.co2_t:g}, which looks like kg; write tonnes"


def trip_warnings(
    config: Config, plant: PlantFiles, others_mw: Mapping[str, float], least_load_mw: float
) -> Iterator[str]:
    """Whether the up reserve that the config asks for would make up for the worst single loss."""
    reserve = config.reserve
    sizes_mw = {unit.name: unit.max_mw for unit in units_in_service(plant)}
    firm = {trade.name for trade in config.trade if not trade.can_trip}
    sizes_mw |= {name: mw for name, mw in others_mw.items() if name not in firm}
    if not config.loads or any(product.direction == "up" for product in config.reserve_product):
        return
    if reserve.cover_trips or not sizes_mw:
        yield from _uncoverable_units(config, units_in_service(plant))
        return
    largest = max(sizes_mw, key=sizes_mw.__getitem__)
    reserve_mw = reserve.base_mw + reserve.load_share * max(0.0, least_load_mw)
    if reserve_mw < sizes_mw[largest]:
        yield (
            f"the up reserve can be as low as {reserve_mw:,.4g} MW, which does not cover a trip of "
            f"the largest unit, {largest} ({sizes_mw[largest]:,g} MW). "
            "Set reserve.cover_trips = true, or raise reserve.base_mw"
        )


def _uncoverable_units(config: Config, units: list[ThermalUnit]) -> Iterator[str]:
    room_mw = {unit.name: min(unit.max_mw - unit.min_mw, unit.reserve_up_max_mw) for unit in units}
    total_mw = sum(room_mw.values())
    total_mw += sum(storage.charge_mw + storage.discharge_mw for storage in config.storage)
    for unit in units:
        if (others_mw := total_mw - room_mw[unit.name]) < unit.min_mw:
            yield (
                f"the rest of the plant can hold {others_mw:,g} MW of up reserve, which cannot "
                f"cover a trip of {unit.name} even at its minimum of {unit.min_mw:,g} MW"
            )
