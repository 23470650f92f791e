"""The layers of the dispatch chart: one for each unit, or bands of merit for a large fleet."""

from dataclasses import dataclass
from itertools import accumulate, groupby

from solver import Case, Schedule

MAX_UNIT_LAYERS = 12
BANDS = 6


@dataclass(frozen=True)
class Layer:
    label: str
    power_mw: tuple[float, ...]


@dataclass(frozen=True)
class _Producer:
    layer: Layer
    energy_mwh: float
    cost_per_mwh: float


def dispatch_layers(case: Case, schedule: Schedule) -> list[Layer]:
    """All thermal output, cheapest first by fuel cost per MWh in this schedule."""
    producers = sorted(_producers(case, schedule), key=lambda producer: producer.cost_per_mwh)
    if len(producers) <= MAX_UNIT_LAYERS:
        return [producer.layer for producer in producers]
    # Bands hold about equal energy, so that each is thick enough to see.
    below_mwh = [0.0, *accumulate(producer.energy_mwh for producer in producers)]
    band_mwh = below_mwh.pop() / BANDS
    bands = groupby(zip(below_mwh, producers, strict=True), lambda pair: pair[0] // band_mwh)
    return [_band([producer for _, producer in members]) for _, members in bands]


def _producers(case: Case, schedule: Schedule) -> list[_Producer]:
    producers = []
    for unit in case.units:
        plan = schedule.thermal[unit.name]
        if (energy_mwh := sum(plan.power_mw)) > 0:
            hours = zip(plan.on, plan.power_mw, strict=True)
            cost = sum(unit.fuel_cost(power_mw) for on, power_mw in hours if on)
            layer = Layer(unit.name, plan.power_mw)
            producers.append(_Producer(layer, energy_mwh, cost / energy_mwh))
    return producers


def _band(members: list[_Producer]) -> Layer:
    if len(members) == 1:
        return members[0].layer
    low, high = (f"{member.cost_per_mwh:,.4g}" for member in (members[0], members[-1]))
    costs = low if low == high else f"{low}–{high}"
    hours = zip(*(member.layer.power_mw for member in members), strict=True)
    return Layer(f"{len(members)} units at {costs}/MWh", tuple(map(sum, hours)))
