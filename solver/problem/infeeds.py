"""Resources with no memory, whose power is free between limits: renewables, trades and links."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solver.model.case import Case
from solver.model.requirements import requirements_of
from solver.model.series import Series
from solver.problem.arrays import Flags, Floats, Ints, by_step

NO_BUS = -1


class Infeeds(NamedTuple):
    """One row each. A link takes at `from_bus` what it gives at `bus`."""

    is_wind: Flags
    can_trip: Flags
    bus: Ints
    from_bus: Ints
    # By row and step. Prices are for a MW and a step.
    low_mw: Floats
    high_mw: Floats
    buy_price: Floats
    sell_price: Floats

    @property
    def is_free(self) -> Flags:
        """By row and step: a source that costs nothing, or less."""
        return (self.from_bus == NO_BUS)[:, None] & (self.buy_price <= 0)

    def costs(self, power_mw: Floats) -> Floats:
        return np.where(power_mw > 0, self.buy_price, self.sell_price) * power_mw


class _Row(NamedTuple):
    low_mw: Series | Floats
    high_mw: Series | Floats
    bus: int
    from_bus: int = NO_BUS
    buy_price: Series = 0.0
    sell_price: Series = 0.0
    is_wind: bool = False
    can_trip: bool = False


def renewable_groups(case: Case) -> dict[tuple[str | None, bool, str | None], list[int]]:
    """The renewables that share one row: by bus, by whether they are wind, and by own name."""
    named = {term.of for requirement in requirements_of(case) for term in requirement.terms}
    named |= {each.name for product in case.reserve_products for each in product.providers}
    named |= {name for group in case.trip_groups for name in group.members}
    groups: dict[tuple[str | None, bool, str | None], list[int]] = {}
    if not case.network:
        groups[None, True, None] = []
    for number, farm in enumerate(case.renewables):
        own_name = farm.name if farm.name in named else None
        key = farm.bus if case.network else None, farm.is_wind, own_name
        groups.setdefault(key, []).append(number)
    return groups


def build_infeeds(case: Case, bus_of: Mapping[str | None, int]) -> Infeeds:
    """Groups of renewables come first, then trades, then links."""
    rows = []
    for (bus, is_wind, _), members in renewable_groups(case).items():
        low_mw = by_step([case.renewables[n].min_mw for n in members], case.steps).sum(axis=0)
        high_mw = by_step([case.renewables[n].max_mw for n in members], case.steps).sum(axis=0)
        rows.append(_Row(low_mw, high_mw, bus_of.get(bus, 0), is_wind=is_wind))
    for trade in case.trades:
        sell_price = trade.buy_price if trade.sell_price is None else trade.sell_price
        row = _Row(trade.min_mw, trade.max_mw, bus_of.get(trade.bus, 0), can_trip=trade.can_trip)
        rows.append(row._replace(buy_price=trade.buy_price, sell_price=sell_price))
    for link in case.network.links if case.network else ():
        rows.append(_Row(link.min_mw, link.max_mw, bus_of[link.to_bus], bus_of[link.from_bus]))
    return Infeeds(
        is_wind=np.array([row.is_wind for row in rows], np.bool_),
        can_trip=np.array([row.can_trip for row in rows], np.bool_),
        bus=np.array([row.bus for row in rows], np.int64),
        from_bus=np.array([row.from_bus for row in rows], np.int64),
        low_mw=by_step([row.low_mw for row in rows], case.steps),
        high_mw=by_step([row.high_mw for row in rows], case.steps),
        buy_price=by_step([row.buy_price for row in rows], case.steps) * case.step_h,
        sell_price=by_step([row.sell_price for row in rows], case.steps) * case.step_h,
    )
