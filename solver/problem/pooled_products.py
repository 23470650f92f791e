"""Reserve products as the decomposition takes them: as room that sets of providers must keep.

Awards are left out, so every schedule that keeps the products keeps these requirements too.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from solver.model.case import Case
from solver.model.requirements import Requirement
from solver.model.reserve import ReserveProduct
from solver.model.rule import Term
from solver.problem.arrays import Floats
from solver.problem.products import Products
from solver.problem.quantities import STANDBY


def pooled_requirements(case: Case, products: Products) -> Iterator[Requirement]:
    holders = {unit.name for unit in case.units} | {each.name for each in case.storage}
    is_unit = np.array([kind == "units" for kind, _ in products.provider], np.bool_)
    is_room = np.array([name in holders for name in products.provider_name], np.bool_)
    if use := products.uses.get(("units", STANDBY)):
        is_room[use.award] = False

    def need_mw(number: int, counted: np.ndarray) -> Floats:
        """Less the most that the awards which are not counted could hold."""
        others_mw = products.max_mw[(products.product == number) & ~counted].sum(axis=0)
        return products.need_mw[number] - others_mw

    for direction in ("up", "down"):
        own = {n: p for n, p in enumerate(case.reserve_products) if p.direction == direction}
        names = {n: frozenset(each.name for each in p.providers) & holders for n, p in own.items()}
        everyone = frozenset[str]().union(*names.values())
        pools = dict.fromkeys(
            [*((names[n], n) for n, p in own.items() if p.trip_share or not p.exclusive)]
        )
        pools |= dict.fromkeys((members, -1) for members in (*names.values(), everyone))
        for members, leader in pools:
            inside = [
                n for n, p in own.items() if n == leader or (p.exclusive and names[n] <= members)
            ]
            terms = [Term(name, f"{direction}_reserve") for name in sorted(members)]
            least_mw = sum(
                (need_mw(n, is_room) for n in inside if n != leader), np.zeros(case.steps)
            )
            if leader >= 0:
                least_mw += need_mw(leader, is_room)
            yield from _pool(terms, least_mw, [own[n] for n in inside], None)
            if leader >= 0 and own[leader].trip_share:
                yield from _pool(
                    terms, need_mw(leader, is_room) - products.need_mw[leader], [], own[leader]
                )
        for number, product in own.items():  # Enough providers must run.
            awards = np.flatnonzero((products.product == number) & is_unit & is_room)
            terms = [
                Term(products.provider_name[a], "on", products.max_mw[a].max()) for a in awards
            ]
            least_mw = need_mw(number, is_unit & is_room)
            yield from _pool(terms, least_mw, [product], None)
            if product.trip_share:
                yield from _pool(terms, least_mw - products.need_mw[number], [], product)


def _pool(
    terms: Sequence[Term], least_mw: Floats, for_wind: Sequence[ReserveProduct],
    for_trips: ReserveProduct | None,
) -> Iterator[Requirement]:  # fmt: skip
    share = sum(product.wind_share for product in for_wind)
    if terms and (share or for_trips or (least_mw > 0).any()):
        yield Requirement(
            name="",
            terms=(*terms, *[Term(None, "wind", -share)] * bool(share)),
            minimum=tuple(least_mw),
            lost_in_trip=(Term(None, "power", for_trips.trip_share),) if for_trips else (),
        )
