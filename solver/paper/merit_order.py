"""All units' output in thin slices, cheapest first: the merit order of a one-step dispatch."""

from typing import NamedTuple

import numpy as np

from solver.problem.arrays import Floats, Ints
from solver.problem.costs import curve_costs
from solver.problem.problem import Problem

_SLICES_IN_MEAN_UNIT = 24
_PENALTY_IN_PRICES = 10.0
_LOAD_WEIGHT = 30.0


class Offers(NamedTuple):
    unit: Ints
    up_to_mw: Floats
    penalty: float  # for each MW of reserve that lacks
    load_weight: float  # MW of reserve that a MW of load is worth


def no_offers(problem: Problem) -> Offers:
    penalty = _PENALTY_IN_PRICES * problem.dearest_price
    return Offers(np.empty(0, np.int64), np.empty(0), penalty, _LOAD_WEIGHT)


def sorted_offers(problem: Problem) -> Offers:
    fleet, slices = problem.fleet, []
    smooth = fleet._replace(valve_amplitude=0 * fleet.valve_amplitude)
    slice_mw = max((fleet.max_mw - fleet.min_mw).mean() / _SLICES_IN_MEAN_UNIT, 1e-6)
    for unit, edges_mw in enumerate(fleet.kink_mw):
        if fleet.quadratic[unit]:
            edges_mw = np.append(
                np.arange(edges_mw[0], edges_mw[-1] - 1e-7, slice_mw), edges_mw[-1]
            )
        edges_mw = np.unique(edges_mw)
        costs = curve_costs(smooth.take(np.array([unit])), edges_mw[None])[0]
        slopes = np.maximum.accumulate(np.diff(costs) / np.diff(edges_mw))
        slices.append(np.stack([slopes, edges_mw[1:], np.full(len(slopes), unit)]))
    slope, up_to_mw, owner = np.concatenate(slices, axis=1)
    order = slope.argsort(kind="stable")
    return no_offers(problem)._replace(unit=owner[order].astype(np.int64), up_to_mw=up_to_mw[order])
