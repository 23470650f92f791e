"""The grid in the decoder: a dual on each limit that some of its schedules broke."""

import numpy as np

from solver.decomposition.workspace import Lines
from solver.problem.arrays import Floats
from solver.problem.grid import Limits


def open_lines(limits: Limits, generation_mw: Floats, before: Lines | None = None) -> Lines:
    """Limits that were enforced `before` keep their duals."""
    line_duals = np.zeros(limits.low_mw.shape)
    if before:
        _, new, old = np.intersect1d(limits.keys, before.keys, return_indices=True)
        line_duals[new] = before.line_duals[old]
    flow_mw, factor = limits.factor @ generation_mw, np.ascontiguousarray(limits.factor.T)
    return Lines(line_duals, flow_mw, limits.low_mw, limits.high_mw, factor, limits.keys)


def next_line_duals(lines: Lines, rho: float) -> Floats:
    above = lines.line_duals + rho * (lines.flow_mw - lines.high_mw)
    below = lines.line_duals + rho * (lines.flow_mw - lines.low_mw)
    return above.clip(min=0.0) + below.clip(max=0.0)
