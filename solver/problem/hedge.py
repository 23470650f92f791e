"""Priced reserve: a convex charge on how far the wind used outruns the reserve."""

from typing import Any, NamedTuple

import numpy as np

from solver.model.case import Case
from solver.problem.arrays import Floats, by_step
from solver.problem.quantities import QUICK_START, UP, WIND
from solver.problem.system import System


class Hedge(NamedTuple):
    """The blocks of one kind, by block and step. Each charges for exposure beyond its threshold."""

    counts_quick_starts: bool
    threshold_mw: Floats  # rising from block to block
    price: Floats  # for a MW and a step

    def exposure(self, system: System, sums: Any) -> Any:
        """By step, from the sums of a schedule or of a program."""
        held = sums[UP] + sums[QUICK_START] if self.counts_quick_starts else sums[UP]
        return sums[WIND] - held + system.base_need_mw[UP]

    def charges(self, system: System, sums: Floats) -> Floats:
        beyond_mw = (self.exposure(system, sums) - self.threshold_mw).clip(min=0.0)
        return (beyond_mw * self.price).sum(axis=0)


def build_hedges(case: Case) -> tuple[Hedge, ...]:
    hedges = []
    for counts in sorted({block.counts_quick_starts for block in case.hedge}):
        blocks = [block for block in case.hedge if block.counts_quick_starts == counts]
        firm_mw, need_mw, price = (
            by_step([getattr(block, name) for block in blocks], case.steps)
            for name in ("firm_wind_mw", "need_mw", "price")
        )
        order = (firm_mw - need_mw).argsort(axis=0)
        columns = (firm_mw - need_mw, price * case.step_h)
        hedges.append(Hedge(counts, *(np.take_along_axis(one, order, axis=0) for one in columns)))
    return tuple(hedges)
