"""Whether the fleet's heat rates are in the unit that their fuel is priced in."""

from collections.abc import Sequence

from daemon.config import FuelConfig
from daemon.planning.case.steps import Steps
from daemon.plant import Fleet
from forecasts import InputError
from forecasts.series.price_units import measure_named, size_in

# MWh of fuel for each MWh at full output. A GJ that is taken for a MWh is outside the first range.
_USUAL = (0.9, 6.0)
_CONCEIVABLE = (0.1, 100.0)


def check_heat_rates(fuels: Sequence[FuelConfig], fleet: Fleet, steps: Steps) -> None:
    """Warn of odd efficiencies, and refuse impossible ones if a price's file names the unit."""
    for fuel in fuels:
        prepared = steps.prepared_forecasts.get(fuel.series_name("price"))
        stated = prepared.priced_per if prepared else None
        measure = stated or measure_named(fuel.unit or "")
        if not (size_mwh := size_in(measure, "MWh") if measure else None):
            continue
        odd = []
        for unit in fleet.units:
            needs = fleet.fuel_needs.get(unit.name)
            if unit.fuel != fuel.name or not (needs and needs.has_curve and unit.max_mw):
                continue
            rate = unit.curve_at(unit.max_mw) / unit.max_mw
            if stated and rate and not _CONCEIVABLE[0] < rate * size_mwh < _CONCEIVABLE[1]:
                raise InputError(
                    f"{unit.name} cannot burn {rate:,g} {measure} of {fuel.name} for each MWh; "
                    "set the `unit` of that [[fuel]] to the unit of the heat rates"
                )
            odd += [unit.name] * (not _USUAL[0] <= rate * size_mwh <= _USUAL[1])
        if odd:
            steps.warnings.add(
                "heat_rate_doubtful", fuel.name, magnitude=len(odd), names=odd, measure=measure
            )
