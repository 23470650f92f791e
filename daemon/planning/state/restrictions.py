"""Outages, stops and instructions, laid over a run's case."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import TypeVar

from daemon.common.clock import MINUTE
from daemon.planning.site import PlantFiles
from daemon.planning.state.carry import State
from daemon.planning.state.instructions import held, with_causes
from daemon.planning.state.starts import orders_of, with_orders, without_barred_orders
from daemon.plant.outages import limit_unit, limits_by_name
from daemon.records.plant_status import Outage, PlantStatus
from solver import (
    Case,
    Line,
    Link,
    Network,
    Renewable,
    Schedule,
    Storage,
    ThermalUnit,
    Trade,
    value_at,
)
from solver.model.case import Resource
from solver.model.outage import LostCapacity

Limit = Sequence[float]
TradeOrLink = TypeVar("TradeOrLink", Trade, Link)


def restrict(case: Case, plant: PlantFiles, state: State, start: datetime) -> Case:
    step = case.step_minutes * MINUTE
    newest_first = sorted(_outages(plant, state), key=lambda outage: outage.start, reverse=True)
    limits = limits_by_name(newest_first, start, step, case.steps)
    case = with_orders(limited(case, limits), plant, state, start)
    return without_barred_orders(held(case, plant, state, start))


def limited(case: Case, limits: Mapping[str, Limit]) -> Case:
    """Limit resources, lines and links by name, in MW for each step, and in both directions.

    A name that two of them share means the first, in the order of `Case.resources`.
    """
    left = dict(limits)
    after = replace(
        case,
        units=tuple(limit_unit(u, left.pop(u.name)) if u.name in left else u for u in case.units),
        renewables=tuple(_renewable(each, left.pop(each.name, None)) for each in case.renewables),
        storage=tuple(_storage(each, left.pop(each.name, None)) for each in case.storage),
        trades=tuple(_both_ways(each, left.pop(each.name, None)) for each in case.trades),
        network=_network(case.network, left),
    )
    return replace(after, lost_capacity=(*_lost(case, after, limits), *case.lost_capacity))


def _lost(before: Case, after: Case, names: Iterable[str]) -> Iterator[LostCapacity]:
    pairs = zip(reversed(before.resources), reversed(after.resources), strict=True)
    by_name = {old.name: (old, new) for old, new in pairs}
    for old, new in (by_name[name] for name in names if name in by_name):
        lost_mw = (
            [max(0.0, a - b) for a, b in zip(_most_mw(old, at), _most_mw(new, at), strict=True)]
            for at in range(before.steps)
        )
        yield LostCapacity(old.name, *zip(*lost_mw, strict=True))


def _most_mw(resource: Resource, step: int) -> tuple[float, float]:
    """The most that it may give, and take."""
    if isinstance(resource, ThermalUnit):
        return 0.0 if resource.is_out(step) else resource.upper_mw(step), 0.0
    if isinstance(resource, Storage):
        return value_at(resource.discharge_mw, step), value_at(resource.charge_mw, step)
    return value_at(resource.max_mw, step), max(0.0, -value_at(resource.min_mw, step))


def plant_status_of(
    plant: PlantFiles, state: State, case: Case, schedule: Schedule, start: datetime
) -> PlantStatus:
    """What to store with the plan."""
    end = start + case.steps * case.step_minutes * MINUTE
    instructions = with_causes(case, schedule, plant, state, start)
    outages = tuple(outage for outage in plant.outages if outage.overlaps(start, end))
    orders = orders_of(case, schedule, plant, state, start)
    return replace(state.plant_status, outages=outages, instructions=instructions, orders=orders)


def _outages(plant: PlantFiles, state: State) -> Iterator[Outage]:
    """One that ended within the step under way is over, but for a unit that it left standing."""
    for outage in plant.outages:
        unit = state.units.get(outage.unit)
        if not outage.has_ended(state.now) or (unit and not unit.on and unit.held_h == 0):
            yield outage
    for each in state.plant_status.off_plan:
        if each.until:
            yield Outage(each.name, min(each.since, state.now), each.until, 0.0, None, 0)


def _within(series: float | tuple[float, ...], limit: Limit) -> tuple[float, ...]:
    return tuple(min(max(value_at(series, step), -mw), mw) + 0.0 for step, mw in enumerate(limit))


def _renewable(farm: Renewable, limit: Limit | None) -> Renewable:
    if limit is None:
        return farm
    return replace(farm, min_mw=_within(farm.min_mw, limit), max_mw=_within(farm.max_mw, limit))


def _storage(storage: Storage, limit: Limit | None) -> Storage:
    if limit is None:
        return storage
    charge_mw = _within(storage.charge_mw, limit)
    discharge_mw = _within(storage.discharge_mw, limit)
    return replace(storage, charge_mw=charge_mw, discharge_mw=discharge_mw)


def _both_ways(path: TradeOrLink, limit: Limit | None) -> TradeOrLink:
    if limit is None:
        return path
    return replace(path, min_mw=_within(path.min_mw, limit), max_mw=_within(path.max_mw, limit))


def _network(network: Network | None, limits: Mapping[str, Limit]) -> Network | None:
    if network is None or not limits:
        return network
    return replace(
        network,
        lines=tuple(_line(line, limits.get(line.name)) for line in network.lines),
        links=tuple(_both_ways(link, limits.get(link.name)) for link in network.links),
    )


def _line(line: Line, limit: Limit | None) -> Line:
    """A line that is out carries nothing, and the others' flows change. A derate is a limit."""
    if limit is None:
        return line
    if 0 in limit:
        out = tuple(bool(value_at(line.out, step)) or mw == 0 for step, mw in enumerate(limit))
        line = replace(line, out=out)
    derate = [mw or math.inf for mw in limit]
    if min(derate) == math.inf:
        return line
    emergency_mw = None if line.emergency_mw is None else _within(line.emergency_mw, derate)
    return replace(line, limit_mw=_within(line.limit_mw, derate), emergency_mw=emergency_mw)
