"""Reserve products as the decomposition takes them: as room that sets of providers must keep.

Awards are left out, so every schedule that keeps the products keeps these requirements too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from solver.model.case import Case
from solver.model.requirements import Requirement, requirements_of
from solver.model.rule import Term
from solver.problem.arrays import Flags, Floats
from solver.problem.products import Products
from solver.problem.quantities import STANDBY


def pooled_requirements(case: Case, products: Products) -> Iterator[Requirement]:
    """The case's requirements, with pools in place of its products."""
    pools = _Pools(case, products)
    names = {product.name for product in case.reserve_products}
    kept = {r.name: r for r in requirements_of(case) if r.name in ("up_reserve", "down_reserve")}
    yield from (r for r in requirements_of(case) if r.name not in names and r.name not in kept)
    for direction in ("up", "down"):
        name = f"{direction}_reserve"
        own = [n for n, p in enumerate(case.reserve_products) if p.direction == direction]
        exclusive = [number for number in own if case.reserve_products[number].exclusive]
        plain = kept.get(name, Requirement(name=name, terms=(Term(None, name),), minimum=0.0))
        if exclusive or name in kept:  # Plain reserve is what the exclusive products leave.
            least_mw = pools.need_mw(exclusive, pools.in_room) + plain.minimum
            yield replace(plain, terms=plain.terms + pools.wind(exclusive), minimum=tuple(least_mw))
        yield from pools.of_room(name, own, exclusive)
        for number in own:
            yield from pools.of_running_units(number)


class _Pools:
    def __init__(self, case: Case, products: Products) -> None:
        self._all, self._products = case.reserve_products, products
        kinds = np.array([kind for kind, _ in products.provider])
        # By award: whether it draws on the room of a running unit or of storage.
        self.in_room = np.isin(kinds, ("units", "storage"))
        if use := products.uses.get(("units", STANDBY)):
            self.in_room[use.award] = False
        self._on_units = self.in_room & (kinds == "units")

    def need_mw(self, numbers: Sequence[int], counted: Flags) -> Floats:
        """What some products need, less the most that the awards which are not counted hold."""
        others = np.isin(self._products.product, numbers) & ~counted
        return self._products.need_mw[list(numbers)].sum(0) - self._products.max_mw[others].sum(0)

    def wind(self, numbers: Sequence[int]) -> tuple[Term, ...]:
        share = sum(self._all[number].wind_share for number in numbers)
        return (Term(None, "wind", -share),) if share else ()

    def of_room(self, quantity: str, own: list[int], exclusive: list[int]) -> Iterator[Requirement]:
        """A product's providers hold it, beside every exclusive one that only they provide."""
        holders = {number: self._names(number, self.in_room) for number in own}
        seen = {tuple(exclusive)}
        for number in own:
            terms = [Term(name, quantity) for name in holders[number]]
            inside = [n for n in exclusive if holders[n].keys() <= holders[number].keys()]
            inside += [number] * (number not in inside)
            if tuple(inside) not in seen:
                seen.add(tuple(inside))
                yield from self._pool(terms, inside, self.in_room)
            yield from self._after_trips(terms, number, self.in_room)

    def of_running_units(self, number: int) -> Iterator[Requirement]:
        """Enough providers run to hold a product, each at its maximum."""
        awards = self._names(number, self._on_units).items()
        terms = [Term(name, "on", self._products.max_mw[award].max()) for name, award in awards]
        yield from self._pool(terms, [number], self._on_units)
        yield from self._after_trips(terms, number, self._on_units)

    def _names(self, number: int, counted: Flags) -> dict[str, int]:
        awards = np.flatnonzero((self._products.product == number) & counted).tolist()
        return {self._products.provider_name[award]: award for award in awards}

    def _pool(self, terms: list[Term], numbers: list[int], counted: Flags) -> Iterator[Requirement]:
        least_mw, wind = self.need_mw(numbers, counted), self.wind(numbers)
        if terms and (wind or (least_mw > 0).any()):
            yield Requirement(name="", terms=(*terms, *wind), minimum=tuple(least_mw))

    def _after_trips(self, terms: list[Term], number: int, counted: Flags) -> Iterator[Requirement]:
        if terms and (share := self._all[number].trip_share):
            least_mw = self.need_mw([number], counted) - self._products.need_mw[number]
            lost = Term(None, "power", share), *terms
            yield Requirement(name="", terms=(*terms,), minimum=tuple(least_mw), lost_in_trip=lost)
