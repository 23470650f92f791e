"""Gets the numba kernels ready, so that no search spends its time limit on them."""

from collections.abc import Callable
from dataclasses import replace
from pickle import UnpicklingError
from typing import Any

import numpy as np
from numba.core import event

from solver.bound.lagrangian import lagrangian_bound
from solver.decomposition.admm import DecompositionState
from solver.improve.anneal import polish
from solver.improve.anneal_kernels import anneal
from solver.jit import clear_cache
from solver.milp.part import Goal
from solver.model.case import Case
from solver.model.storage import Storage
from solver.model.thermal import QuadraticCost, ThermalUnit, UnitState
from solver.paper.combinations import plan_combinations
from solver.paper.output_encoding import OutputEncoding
from solver.problem.build import build_problem
from solver.problem.lazy import LazyConstraints
from solver.timing import Budget


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], object] | None) -> None:
        self._announce = announce

    def on_start(self, _: Any) -> None:
        announce, self._announce = self._announce, None
        if announce:
            announce()

    def on_end(self, _: Any) -> None:
        pass


def load_kernels(announce: Callable[[], object] | None = None) -> None:
    """Load the kernels from numba's cache. If they must be compiled, call `announce` first."""
    if anneal.signatures:
        return
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        try:
            _call_each_kernel()
        except (AttributeError, EOFError, ImportError, UnpicklingError):
            clear_cache()  # Another release wrote it, or it is damaged.
            _call_each_kernel()


def _call_each_kernel() -> None:
    cost, state = QuadraticCost(0.0, 1.0, 0.0), UnitState(True, 1, 1.0)
    units = tuple(
        ThermalUnit(name=name, min_mw=0.0, max_mw=2.0, cost=cost, initial=state, must_run=True)
        for name in "AB"
    )
    case = Case(load_mw=(2.0, 3.0), reserve_mw=(0.0, 0.0), units=units)
    store = Storage(name="S", charge_mw=1.0, discharge_mw=1.0, capacity_mwh=1.0, initial_mwh=0.0)
    problem, with_storage = build_problem(case), build_problem(replace(case, storage=(store,)))
    rng, budget = np.random.default_rng(0), Budget(np.inf)
    DecompositionState.open(with_storage, 1, LazyConstraints(), rng, budget)
    outputs = OutputEncoding(problem, problem, rng)
    pool = [outputs.draft(outputs.start(1)[0])]
    lagrangian_bound(problem, pool[0], Goal(0.0), rng, budget)
    plan_combinations(problem, pool, np.arange(1), True, budget)
    polish(problem, pool[0], rng, budget)
