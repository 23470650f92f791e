"""The sums over resources that the requirements are made of, as sparse matrices."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.model.case import Case
from solver.model.requirement import Term
from solver.problem.arrays import Floats
from solver.problem.infeeds import NO_BUS, Infeeds, infeed_rows
from solver.problem.quantities import POWER, QUANTITIES, QUANTITIES_OF, WIND, WIND_SQUARE, Kind

# A resource: its kind, and its row among that kind's arrays.
Member = tuple[Kind, int]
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

    def __init__(self, case: Case, infeeds: Infeeds) -> None:
        self._infeeds = infeeds
        self._counts: dict[Kind, int] = {
            "units": len(case.units),
            "infeeds": len(infeeds.bus),
            "storage": len(case.storage),
        }
        self._members: dict[str, Member] = {n: ("infeeds", r) for n, r in infeed_rows(case).items()}
        self._members |= {unit.name: ("units", row) for row, unit in enumerate(case.units)}
        self._members |= {each.name: ("storage", row) for row, each in enumerate(case.storage)}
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
            self._add(number, self._members[term.of], QUANTITIES.index(term.quantity), weight)
        return number

    def worst_trip(self, lost: tuple[Term, ...]) -> int:
        worst = self._new()
        for member in self._all(self._infeeds.can_trip):
            number = self._new()
            for term in lost:
                assert not isinstance(term.weight, tuple)
                self._add(number, member, QUANTITIES.index(term.quantity), term.weight)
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

    def _add(self, number: int, member: Member, quantity: int, weight: float) -> None:
        kind, row = member
        if quantity in QUANTITIES_OF[kind]:
            self._entries[kind, quantity].append((number, row, float(weight)))
