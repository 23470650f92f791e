"""Reserve products as arrays. An award is what one provider holds of one product."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solver.model.case import Case
from solver.model.reserve import Provider
from solver.problem.arrays import Flags, Floats, Ints, by_step
from solver.problem.infeeds import Infeeds
from solver.problem.members import Member, members_of
from solver.problem.quantities import DOWN, STANDBY, UP, Kind

# A room is UP, DOWN or STANDBY, in MW, or one of these: stored energy, and space for more.
STORED, SPACE = -1, -2
Room = tuple[Kind, int]


class RoomUse(NamedTuple):
    """The awards that draw on one room of one kind of resource, and how much for each MW."""

    award: Ints
    resource: Ints
    weight: Floats
    exclusive: Flags

    def where(self, kept: Flags) -> "RoomUse":
        return RoomUse._make(column[kept] for column in self)


class Products(NamedTuple):
    uses: Mapping[Room, RoomUse]
    # By award. A unit that may stand by has a second one, for when it is off.
    product: Ints
    provider: tuple[Member, ...]
    provider_name: tuple[str, ...]
    max_mw: Floats
    price: Floats  # for a MW and a step
    # By product.
    wind_share: Floats
    need_mw: Floats
    sell_max_mw: Floats
    sell_price: Floats

    @property
    def earn(self) -> bool:
        return bool((self.price < 0).any() or (self.sell_price * self.sell_max_mw).any())

    def fitted(self, wished_mw: Floats | None, rooms: dict[Room, Floats]) -> Floats:
        """The awards, cut back to fit. Each of the `rooms` becomes what exclusive awards leave."""
        award_mw = 0 * self.max_mw if wished_mw is None else wished_mw.clip(0.0, self.max_mw)
        for room, use in self.uses.items():
            share = rooms[room].clip(min=0.0) / self._taken(use, award_mw, rooms[room]).clip(1e-12)
            award_mw[use.award[use.exclusive]] *= share.clip(max=1.0)[use.resource[use.exclusive]]
        for room, use in self.uses.items():
            rooms[room] = (rooms[room] - self._taken(use, award_mw, rooms[room])).clip(min=0.0)
            award, resource, weight, _ = use.where(~use.exclusive)
            award_mw[award] = np.minimum(award_mw[award], rooms[room][resource] / weight[:, None])
        return award_mw

    def sold_mw(self, award_mw: Floats, wind_mw: Floats) -> Floats:
        spare_mw = -self.need_mw - self.wind_share[:, None] * wind_mw
        np.add.at(spare_mw, self.product, award_mw)
        return spare_mw.clip(0.0, self.sell_max_mw)

    @staticmethod
    def _taken(use: RoomUse, award_mw: Floats, room: Floats) -> Floats:
        taken = np.zeros(room.shape)
        np.add.at(taken, use.resource, award_mw[use.award] * (use.weight * use.exclusive)[:, None])
        return taken


def build_products(case: Case, infeeds: Infeeds) -> Products:
    members, products = members_of(case), case.reserve_products
    uses: dict[Room, list[tuple[int, int, float, bool]]] = defaultdict(list)
    awards: list[tuple[int, Member, Provider, Floats]] = []
    for number, product in enumerate(products):
        is_up = product.direction == "up"
        for provider in product.providers:
            kind, row = member = members[provider.name]
            choices = [{UP if is_up else DOWN: 1.0}]
            if kind == "units":
                size_mw = case.units[row].max_mw
                choices += (
                    [{STANDBY: 1.0}]
                    * (is_up and product.counts_standby)
                    * bool(case.units[row].standby_mw)
                )
            elif kind == "storage":
                each = case.storage[row]
                size_mw = np.max(each.charge_mw) + np.max(each.discharge_mw)
                rate = 1 / each.discharge_efficiency if is_up else each.charge_efficiency
                choices[0][STORED if is_up else SPACE] = max(product.duration_h * rate, 1e-9)
            else:
                size_mw = (infeeds.high_mw[row] - infeeds.low_mw[row]).max()
            for weights in choices:
                for room, weight in weights.items():
                    uses[kind, room].append((len(awards), row, weight, product.exclusive))
                awards.append((number, member, provider, np.minimum(provider.max_mw, size_mw)))
    return Products(
        uses={
            room: RoomUse(*map(np.array, zip(*rows, strict=True))) for room, rows in uses.items()
        },
        product=np.array([award[0] for award in awards], np.int64),
        provider=tuple(award[1] for award in awards),
        provider_name=tuple(award[2].name for award in awards),
        max_mw=by_step([award[3] for award in awards], case.steps),
        price=by_step([award[2].price for award in awards], case.steps) * case.step_h,
        wind_share=np.array([product.wind_share for product in products], np.float64),
        need_mw=by_step([product.need_mw for product in products], case.steps),
        sell_max_mw=by_step([product.sell_max_mw for product in products], case.steps),
        sell_price=by_step([product.sell_price for product in products], case.steps) * case.step_h,
    )
