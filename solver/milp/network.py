"""The grid in a program: the enforced limits, and the load that buses may shed to keep them."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from solver.milp.algebra import Linear
from solver.milp.part import Part, Window
from solver.milp.program import Program, duals
from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.grid import GridLimits, Limits
from solver.problem.infeeds import NO_BUS
from solver.problem.problem import Problem
from solver.problem.quantities import POWER
from solver.problem.starts import highest_mw


class Flows(NamedTuple):
    """`rows` is by limit and step, and `overload` by step."""

    limits: Limits
    rows: Ints
    overload: Linear

    def line_duals(self, highs: highspy.Highs) -> Floats:
        """By bus and step, what the limits add to the price of load."""
        return self.limits.factor.T @ duals(highs, self.rows)


def add_imbalances(
    program: Program, problem: Problem, shedding: Flags, near_mw: Floats | None, window: Window
) -> tuple[Linear, Linear]:
    """By bus and step: load shed and output dumped. A bus sheds only what it is bound to take."""
    assert problem.grid
    fleet, infeeds, load_mw = problem.fleet, problem.infeeds, problem.grid.load_mw
    takes_mw, gives_mw = load_mw.clip(min=0.0), -load_mw.clip(max=0.0)
    links = infeeds.from_bus != NO_BUS
    np.add.at(gives_mw, fleet.bus, highest_mw(fleet))
    for buses, low_mw, high_mw in (
        (infeeds.bus, infeeds.low_mw, infeeds.high_mw),
        (infeeds.from_bus[links], -infeeds.high_mw[links], -infeeds.low_mw[links]),
    ):
        np.add.at(gives_mw, buses, low_mw.clip(min=0.0))
        np.add.at(takes_mw, buses, -high_mw.clip(max=0.0))
    kept_mw = (0.0 if near_mw is None else near_mw) * ~window.moving
    shed, dumped = (
        program.variables(fixed_mw, fixed_mw + most_mw * (shedding & window.moving))
        for fixed_mw, most_mw in ((kept_mw.clip(min=0), takes_mw), (-kept_mw.clip(max=0), gives_mw))
    )
    return shed, dumped


def add_flows(
    program: Program,
    grid: GridLimits,
    generation: Linear,
    enforced: Ints,
    shedding: Flags,
    window: Window,
) -> Flows:
    """Where no bus may shed, a limit can be overloaded instead, which shows that one must."""
    limits = grid.limits(enforced)
    kept = np.isfinite(limits.high_mw) & window.moving
    # One variable for each bus keeps a limit's row as short as the buses are few.
    used = generation.varies() & kept.any(axis=0)
    by_bus = program.variables(*(np.where(used, sign * np.inf, 0.0) for sign in (-1, 1)))
    program.equal(by_bus, generation, used)
    column = np.zeros(used.shape, np.int64)
    column.flat[by_bus.cell] = by_bus.column
    limit, step = np.nonzero(kept)
    pair, bus = np.nonzero((limits.factor != 0)[limit] & used.T[step])
    limit, step = limit[pair], step[pair]
    flow = Linear(
        limits.factor @ (generation.constant * ~used),
        limit * kept.shape[1] + step,
        column[bus, step],
        limits.factor[limit, bus],
    )
    above, below = (program.variables(0.0, np.where(kept & ~shedding, np.inf, 0.0)) for _ in "ab")
    flow = flow - above + below
    rows = program.between(flow, limits.low_mw, limits.high_mw, kept & flow.varies())
    return Flows(limits, rows, (above + below).summed())


def flows_in_rules(problem: Problem, generation: Linear) -> Part:
    """The lines' part in the requirements' sums."""
    assert problem.grid
    sums, weights = [], problem.requirements.sums.weights["lines"].get(POWER)
    if weights is not None:
        lines, put_in = np.flatnonzero(np.diff(weights.indptr)), generation - problem.grid.load_mw
        for factors, steps in problem.grid.shift_factors(lines):
            sums.append((put_in * steps).combined(sparse.csc_array(weights[:, lines] @ factors)))
    return Part(sums, Linear.of(np.zeros(problem.shape[1])), [])
