"""The requirements in one sparse form, `matrix @ sums >= least`, with a row for each limit.

The program adds these rows, the appraisal multiplies them out, and the decomposition and the bound
put prices on them.
"""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.model.case import Case
from solver.model.requirements import Requirement
from solver.model.rule import COUNTED, Term
from solver.model.series import Series
from solver.model.shortfall import LOAD_WEIGHT
from solver.model.thermal import ThermalUnit
from solver.problem.arrays import Flags, Floats, Ints, by_step
from solver.problem.infeeds import Infeeds
from solver.problem.products import Products
from solver.problem.quantities import POWER, QUANTITIES, QUICK_START, SERVICES, UP, WIND
from solver.problem.sums import Sums, SumsBuilder

# What a MW that is missed weighs, beside a MW of an ordinary requirement.
OVERLOAD_WEIGHT, _FIRM_WEIGHT = 2000.0, 10_000.0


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
    weight: Floats  # in a schedule's shortage; zero if it has a price
    price: Floats
    mw_per_unit: Floats  # about how many MW must move to change the row by one
    first_step: Ints
    last_step: Ints
    leader: Ints  # the first row with its name and place. They share one shortfall
    is_firm: Flags

    def shortfalls(self, missed: Floats) -> Floats:
        """By row: at each leader, the largest miss among its rows."""
        largest = np.zeros_like(missed)
        np.maximum.at(largest, self.leader, missed)
        return largest

    def lacks(self, sums: Floats) -> Floats:
        """By row: how far it is missed, where that is above zero."""
        return self.least - self.matrix @ sums.ravel()

    def touching(self, steps: Flags) -> Flags:
        """The rows that some of these steps have a part in."""
        before = np.concatenate([[0], np.cumsum(steps)])
        return np.isfinite(self.least) & (before[self.last_step + 1] > before[self.first_step])


def compile_requirements(
    case: Case, requirements: Iterable[Requirement], infeeds: Infeeds, products: Products
) -> Requirements:
    builder, units = SumsBuilder(case, infeeds, products), {unit.name: unit for unit in case.units}
    for quantity in (POWER, WIND, *((UP, QUICK_START) if case.hedge else ())):
        builder.plant_wide(quantity)
    limits: list[Limit] = []
    entries, by_row, first_row = [np.zeros((3, 0))], [np.zeros((8, 0))], dict[str, int]()
    for requirement in requirements:
        parts, service = list(_parts(requirement, builder, case.step_h)), _service_of(requirement)
        begins, ends = np.array(requirement.spans(case.steps), np.int64).reshape(-1, 2).T
        place, column, value = _entries(parts, begins, ends, case.steps)
        reach = 0 if service else max(lag for _, _, lag in parts)
        scales = _scales(requirement, units, case)
        for sign, limit in ((1, requirement.minimum), (-1, requirement.maximum)):
            if not np.isfinite(least := sign * by_step([limit], len(ends))[0]).any():
                continue
            first = limits[-1].rows.stop if limits else 0
            limits.append(Limit(requirement, slice(first, first + len(ends)), service))
            entries.append(np.array([first + place, column, sign * value]))
            leader = first_row.setdefault(requirement.name or str(first), first) + np.arange(
                len(ends)
            )
            steps = (begins - reach).clip(min=0), ends - 1
            is_firm = requirement.firm and requirement.price is None
            by_row.append(by_step([least, *scales, *steps, leader, is_firm], len(ends)))
    sums, (row, column, value), table = builder.build(), np.hstack(entries), np.hstack(by_row)
    shape = table.shape[1], sums.size * case.steps
    matrix = sparse.csc_array((value, (row.astype(int), column.astype(int))), shape)
    matrix.eliminate_zeros()
    columns = (*table[:4], *table[4:7].astype(np.int64), table[7] > 0)
    return Requirements(sums, tuple(limits), matrix, *columns)


def _entries(parts: list[tuple[int, Series, int]], begins: Ints, ends: Ints, steps: int) -> Floats:
    """Each entry's step or window, its column, and its value."""
    place = np.repeat(np.arange(len(ends)), ends - begins)
    step = np.arange(len(place)) + (ends - np.cumsum(ends - begins))[place]
    tables = [
        np.array([place, number * steps + step - lag, by_step([weight], steps)[0, step]])[
            :, step >= lag
        ]
        for number, weight, lag in parts
    ]
    return np.hstack(tables)


def _scales(
    requirement: Requirement, units: Mapping[str, ThermalUnit], case: Case
) -> tuple[float, Floats | float, float]:
    """Its weight in a shortage, its price, and the MW for one unit of it."""
    by_term = [_mw_per_unit(term, units) for term in requirement.terms if np.any(term.weight)]
    mw_per_unit = statistics.median_high(by_term or [1.0])
    hours = case.step_h if requirement.windows is None else 1.0
    if requirement.price is not None:
        return 0.0, np.multiply(requirement.price, hours), mw_per_unit
    if not requirement.firm:
        return min(1.0, mw_per_unit * LOAD_WEIGHT / 10), 0.0, mw_per_unit
    # A switch that is barred can cost load in every step.
    has_switches = any(term.quantity in ("on", *COUNTED) for term in requirement.terms)
    steps = case.steps if has_switches else hours / case.step_h
    return _FIRM_WEIGHT * mw_per_unit * steps, 0.0, mw_per_unit


def _parts(
    requirement: Requirement, builder: SumsBuilder, step_h: float
) -> Iterator[tuple[int, Series, int]]:
    """Each sum that it is made of, with its weight in each step and its lag."""
    alike: dict[tuple[Series, int], list[tuple[Term, float]]] = defaultdict(list)
    for term in requirement.terms:
        hours = 1.0 if requirement.windows is None or term.quantity in COUNTED else step_h
        if term.of is None:
            yield builder.plant_wide(QUANTITIES.index(term.quantity)), term.weight, term.lag
        elif isinstance(term.weight, tuple):
            alike[term.weight, term.lag].append((term, hours))
        else:
            alike[1.0, term.lag].append((term, term.weight * hours))
    for (weight, lag), terms in alike.items():
        yield builder.of_named(terms), weight, lag
    if requirement.lost_in_trip:
        yield builder.worst_trip(requirement.lost_in_trip), -1.0, 0


def _service_of(requirement: Requirement) -> int | None:
    first = requirement.terms[0]
    quantity = QUANTITIES.index(first.quantity) if first.of is None else POWER
    return quantity if quantity in SERVICES[UP:] else None


def _mw_per_unit(term: Term, units: Mapping[str, ThermalUnit]) -> float:
    mw, unit = 1.0, units.get(term.of or "")
    if unit and term.quantity == "fuel":
        mw = unit.max_mw / max(abs(unit.curve_at(unit.max_mw)), 1e-9)
    elif unit and term.quantity in ("on", *COUNTED):
        mw = unit.max_mw / 2
    return max(mw, 1e-6) / float(np.abs(term.weight).max())
