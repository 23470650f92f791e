"""The sums over resources that the requirements are made of, as sparse matrices."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.model.case import Case
from solver.model.rule import Term
from solver.problem.arrays import Floats
from solver.problem.infeeds import NO_BUS, Infeeds
from solver.problem.members import Member, members_of
from solver.problem.products import Products
from solver.problem.quantities import POWER, QUANTITIES, QUANTITIES_OF, WIND, WIND_SQUARE, Kind

# By kind and quantity, a table by resource and step.
Tables = Mapping[Kind, Mapping[int, Floats]]


class Trips(NamedTuple):
    """The sums in `losses` are what each trip takes away, and the sum `worst` is their highest."""

    worst: int
    losses: slice


class Sums(NamedTuple):
    """The first sums are the whole plant's, in the order of `QUANTITIES`."""

    size: int
    weights: Mapping[Kind, Mapping[int, sparse.csc_array]]  # by quantity, sum and resource
    trips: tuple[Trips, ...]
    named: tuple[int, ...]  # the sums over chosen resources, which tell like units apart

    def of_schedule(self, tables: Tables, steps: int) -> Floats:
        """By sum and step."""
        total = np.zeros((self.size, steps))
        for kind, by_quantity in self.weights.items():
            for quantity, weights in by_quantity.items():
                total += weights @ tables[kind][quantity]
        total[WIND_SQUARE] = total[WIND] ** 2
        for worst, losses in self.trips:
            total[worst] = total[losses].max(axis=0, initial=0.0)
        return total

    def needs(self, kind: Kind, quantity: int) -> bool:
        return quantity in self.weights[kind]


class SumsBuilder:
    """Each method returns the number of a sum."""

    def __init__(self, case: Case, infeeds: Infeeds, products: Products) -> None:
        self._infeeds, self._members = infeeds, members_of(case)
        self._counts: dict[Kind, int] = {
            "units": len(case.units),
            "infeeds": len(infeeds.bus),
            "storage": len(case.storage),
            "lines": len(case.network.lines) if case.network else 0,
            "awards": len(products.product),
            "sales": len(products.need_mw),
        }
        self._groups = [[self._members[name] for name in g.members] for g in case.trip_groups]
        self._product_of = {product.name: row for row, product in enumerate(case.reserve_products)}
        # By product and provider.
        self._awards: list[dict[Member, list[int]]] = [defaultdict(list) for _ in products.need_mw]
        for award, provider in enumerate(products.provider):
            self._awards[products.product[award]][provider].append(award)
        self._entries: dict[tuple[Kind, int], list[tuple[int, int, float]]] = defaultdict(list)
        self._size, self._totalled = len(QUANTITIES), set[int]()
        self._trips: list[Trips] = []
        self._named: list[int] = []

    def plant_wide(self, quantity: int) -> int:
        if quantity in self._totalled:
            return quantity
        self._totalled.add(quantity)
        if quantity == WIND:
            for row in np.flatnonzero(self._infeeds.is_wind).tolist():
                self._add(WIND, ("infeeds", row), POWER, 1.0)
        for member in self._all(self._infeeds.from_bus == NO_BUS):
            self._add(quantity, member, quantity, 1.0)
        return quantity

    def of_named(self, terms: Iterable[tuple[Term, float]]) -> int:
        """Each term comes with its weight in the sum."""
        self._named.append(number := self._new())
        for term, weight in terms:
            assert term.of is not None
            if term.quantity == "sale":
                self._add(number, ("sales", self._product_of[term.of]), POWER, weight)
            elif term.quantity == "award":
                for provider in list(self._awards[self._product_of[term.of]]):
                    self._add_term(number, provider, term, weight)
            else:
                self._add_term(number, self._members[term.of], term, weight)
        return number

    def worst_trip(self, lost: tuple[Term, ...]) -> int:
        """A term that names a resource is lost only with that one."""
        worst, own = self._new(), defaultdict[Member | None, list[Term]](list)
        for term in lost:
            is_named = term.of is not None and term.quantity != "award"
            own[self._members[term.of or ""] if is_named else None].append(term)
        for members in (*([each] for each in self._all(self._infeeds.can_trip)), *self._groups):
            number = self._new()
            for member in members:
                for term in own[None] + own[member]:
                    assert not isinstance(term.weight, tuple)
                    self._add_term(number, member, term, term.weight)
        self._named += range(self._size - len(self._groups), self._size)
        self._trips.append(Trips(worst, slice(worst + 1, self._size)))
        return worst

    def build(self) -> Sums:
        weights: dict[Kind, dict[int, sparse.csc_array]] = {kind: {} for kind in self._counts}
        for (kind, quantity), entries in self._entries.items():
            number, row, weight = zip(*entries, strict=True)
            matrix = sparse.csc_array((weight, (number, row)), (self._size, self._counts[kind]))
            matrix.eliminate_zeros()
            weights[kind][quantity] = matrix
        return Sums(self._size, weights, tuple(self._trips), tuple(self._named))

    def _all(self, counted_infeeds: Iterable[bool]) -> Iterator[Member]:
        yield from (("units", row) for row in range(self._counts["units"]))
        yield from (("infeeds", row) for row, counts in enumerate(counted_infeeds) if counts)
        yield from (("storage", row) for row in range(self._counts["storage"]))

    def _new(self) -> int:
        self._size += 1
        return self._size - 1

    def _add_term(self, number: int, member: Member, term: Term, weight: float) -> None:
        if term.quantity != "award":
            self._add(number, member, QUANTITIES.index(term.quantity), weight)
            return
        for award in self._awards[self._product_of[term.of or ""]].get(member, ()):
            self._add(number, ("awards", award), POWER, weight)

    def _add(self, number: int, member: Member, quantity: int, weight: float) -> None:
        kind, row = member
        if quantity in QUANTITIES_OF[kind]:
            self._entries[kind, quantity].append((number, row, float(weight)))
