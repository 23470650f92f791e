"""The thermal layers of the dispatch chart: one for each unit, fuel or band of cost."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate, groupby

from daemon.presentation.colours import THERMAL, fuel_colour, unit_colours
from daemon.presentation.parts import Series
from solver import Case, Schedule

MAX_UNIT_LAYERS = 16
BANDS = 6
_BAND_COLOURS = ("#27498c", "#3f86c4", "#8cc1e3", "#f0c989", "#e8932c", "#b5482d")


@dataclass(frozen=True)
class _Producer:
    name: str
    fuel: str | None
    power_mw: tuple[float, ...]
    cost_per_mwh: float


def dispatch_layers(case: Case, schedule: Schedule) -> list[Series]:
    """All thermal output, cheapest first by fuel cost per MWh in this schedule."""
    producers = sorted(_producers(case, schedule), key=lambda producer: producer.cost_per_mwh)
    if len(case.units) <= MAX_UNIT_LAYERS:
        colours = unit_colours(case.units)
        return [Series(each.name, each.power_mw, colours[each.name]) for each in producers]
    if 1 < len({unit.fuel for unit in case.units}) <= MAX_UNIT_LAYERS:
        return _by_fuel(producers)
    return _by_cost(producers)


def _producers(case: Case, schedule: Schedule) -> list[_Producer]:
    producers = []
    for unit in case.units:
        plan = schedule.thermal[unit.name]
        if (output := sum(plan.power_mw)) > 0:
            steps = enumerate(plan.power_mw)
            cost = sum(unit.fuel_cost(mw, step) for step, mw in steps if plan.on[step])
            producers.append(_Producer(unit.name, unit.fuel, plan.power_mw, cost / output))
    return producers


def _by_fuel(producers: list[_Producer]) -> list[Series]:
    groups = defaultdict(list)
    for producer in producers:
        groups[producer.fuel].append(producer)
    return [
        Series(fuel or "Other units", _total(members), fuel_colour(fuel) if fuel else THERMAL)
        for fuel, members in groups.items()
    ]


def _by_cost(producers: list[_Producer]) -> list[Series]:
    """Bands hold about equal energy, so that each is thick enough to see."""
    below = [0.0, *accumulate(sum(producer.power_mw) for producer in producers)]
    band = below.pop() / BANDS
    bands = groupby(zip(below, producers, strict=True), lambda pair: int(pair[0] // band))
    return [_band([each for _, each in members], _BAND_COLOURS[index]) for index, members in bands]


def _band(members: list[_Producer], colour: str) -> Series:
    if len(members) == 1:
        return Series(members[0].name, members[0].power_mw, colour)
    low, high = (f"{member.cost_per_mwh:,.1f}" for member in (members[0], members[-1]))
    costs = low if low == high else f"{low}–{high}"
    return Series(f"{len(members)} units at {costs}/MWh", _total(members), colour)


def _total(members: list[_Producer]) -> tuple[float, ...]:
    return tuple(map(sum, zip(*(member.power_mw for member in members), strict=True)))
