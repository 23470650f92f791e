"""The requirements in one sparse form, `matrix @ sums >= least`, with a row for each limit.

The program adds these rows, the appraisal multiplies them out, and the decomposition and the bound
put prices on them.
"""

import statistics
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.model.case import Case
from solver.model.requirement import Requirement, Term
from solver.model.series import Series
from solver.model.thermal import ThermalUnit
from solver.problem.arrays import Flags, Floats, Ints, by_step
from solver.problem.infeeds import Infeeds
from solver.problem.quantities import POWER, QUANTITIES, QUICK_START, SERVICES, UP, WIND
from solver.problem.sums import Sums, SumsBuilder

# What a MW that is missed weighs, beside a MW of an ordinary requirement.
LOAD_WEIGHT, OVERLOAD_WEIGHT, _FIRM_WEIGHT = 1000.0, 2000.0, 10_000.0


class Limit(NamedTuple):
    """A requirement's minimum or maximum, and its rows."""

    requirement: Requirement
    rows: slice
    service: int | None  # if it asks the whole plant for one, as the paper's requirements do


class Requirements(NamedTuple):
    sums: Sums
    limits: tuple[Limit, ...]
    matrix: sparse.csc_array  # by row, and by sum and step
    # By row.
    least: Floats  # minus infinity where there is no limit
    weight: Floats  # in a schedule's shortage
    mw_per_unit: Floats  # about how many MW must move to change the row by one
    first_step: Ints
    last_step: Ints

    def lacks(self, sums: Floats) -> Floats:
        """By row: how far it is missed, where that is above zero."""
        return self.least - self.matrix @ sums.ravel()

    def touching(self, steps: Flags) -> Flags:
        """The rows that some of these steps have a part in."""
        before = np.concatenate([[0], np.cumsum(steps)])
        return np.isfinite(self.least) & (before[self.last_step + 1] > before[self.first_step])


def compile_requirements(
    case: Case, requirements: Sequence[Requirement], infeeds: Infeeds
) -> Requirements:
    builder, steps = SumsBuilder(case, infeeds), np.arange(case.steps)
    for quantity in (POWER, WIND, *((UP, QUICK_START) if case.hedge else ())):
        builder.plant_wide(quantity)
    units = {unit.name: unit for unit in case.units}
    limits: list[Limit] = []
    entries = [np.zeros((3, 0))]  # row, column and weight
    by_row = [np.zeros((5, 0))]
    for requirement in requirements:
        parts, service = list(_parts(requirement, builder)), _service_of(requirement)
        mw_per_unit = statistics.median(_mw_per_unit(term, units) for term in requirement.terms)
        weight = _FIRM_WEIGHT * mw_per_unit if requirement.firm else 1.0
        reach = 0 if service else max(lag for _, _, lag in parts)
        for sign, limit in ((1, requirement.minimum), (-1, requirement.maximum)):
            if not np.isfinite(least := sign * by_step([limit], case.steps)[0]).any():
                continue
            first = limits[-1].rows.stop if limits else 0
            limits.append(Limit(requirement, slice(first, first + case.steps), service))
            for number, weights, lag in parts:
                columns = number * case.steps + steps - lag
                fields = [first + steps, columns, sign * by_step([weights], case.steps)[0]]
                entries.append(np.array(fields)[:, lag:])
            first_step = (steps - reach).clip(min=0)
            by_row.append(by_step([least, weight, mw_per_unit, first_step, steps], case.steps))
    sums, (row, column, value), table = builder.build(), np.hstack(entries), np.hstack(by_row)
    shape = table.shape[1], sums.size * case.steps
    matrix = sparse.csc_array((value, (row.astype(int), column.astype(int))), shape)
    matrix.eliminate_zeros()
    return Requirements(sums, tuple(limits), matrix, *table[:3], *table[3:].astype(np.int64))


def _parts(requirement: Requirement, builder: SumsBuilder) -> Iterator[tuple[int, Series, int]]:
    """Each sum that it is made of, with its weight in each step and its lag."""
    alike: dict[tuple[Series, int], list[tuple[Term, float]]] = defaultdict(list)
    for term in requirement.terms:
        if term.of is None:
            yield builder.plant_wide(QUANTITIES.index(term.quantity)), term.weight, term.lag
        elif isinstance(term.weight, tuple):
            alike[term.weight, term.lag].append((term, 1.0))
        else:
            alike[1.0, term.lag].append((term, term.weight))
    for (weight, lag), terms in alike.items():
        yield builder.of_named(terms), weight, lag
    if requirement.lost_in_trip:
        yield builder.worst_trip(requirement.lost_in_trip), -1.0, 0


def _service_of(requirement: Requirement) -> int | None:
    first = requirement.terms[0]
    quantity = QUANTITIES.index(first.quantity)
    return quantity if first.of is None and quantity in SERVICES[UP:] else None


def _mw_per_unit(term: Term, units: Mapping[str, ThermalUnit]) -> float:
    unit = units.get(term.of or "")
    mw = max(unit.max_mw / 2, 1e-3) if unit and term.quantity != "power" else 1.0
    return mw / (float(np.abs(term.weight).max()) or 1.0)
