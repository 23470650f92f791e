"""Prices that move until the resources' own best schedules add up to a schedule."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from solver.decomposition.levels import Levels, search_levels
from solver.decomposition.lines import next_line_duals, open_lines
from solver.decomposition.price_kernels import LINE_RHO, add_row_prices, sweep
from solver.decomposition.requirement_prices import has_rival_needs, open_rows, renew_lacks
from solver.decomposition.storage_kernels import plan_storage
from solver.decomposition.workspace import (
    Lines,
    Needs,
    PricedRows,
    Scratch,
    SubproblemSolutions,
    idle_solutions,
    make_scratch,
)
from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.candidate import Candidate, appraise
from solver.problem.costs import full_load_prices, merit_order
from solver.problem.grid import NEGLIGIBLE_FLOW_MW, no_limits
from solver.problem.infeeds import NO_BUS
from solver.problem.lazy import LazyConstraints
from solver.problem.problem import Problem
from solver.problem.quantities import FALL, INERTIA, POWER, SERVICES, UP
from solver.problem.system import needs_mw
from solver.problem.tables import NonThermal, generation_mw
from solver.timing import Budget

_FIRST_RHO = 0.001  # in prices per mean unit size
_RESERVE_RHO = 4.0  # relative to energy's: a lack of reserve is small, and must still count
_OPENING_GROWTH, _OPENING_SWEEPS = 8.0, 28
_MOST_CLOSING_SWEEPS = 40
_CLOSING_RISE, _CLOSING_NUDGE = 1.1, 0.02
_LEEWAY_SHARE = 0.01  # of the mean unit
_RELIEVING_RISE = 0.2
_SWEEPS_BETWEEN_FLOWS = 6
_NEARLY_FULL = 0.98  # of a line's limit: a dispatch would soon run into it


@dataclass
class DecompositionState:
    """The state of the augmented Lagrangian."""

    problem: Problem
    levels: Levels
    scratch: Scratch
    usual_price: float
    needs: Needs
    rows: PricedRows
    lines: Lines
    enforced: Ints
    solutions: SubproblemSolutions

    @staticmethod
    def open(
        problem: Problem,
        levels_in_mean_unit: float,
        lazy: LazyConstraints,
        rng: Generator,
        budget: Budget,
    ) -> "DecompositionState":
        """From merit-order prices, find prices near the dual optimum under a light penalty."""
        fleet, steps, solutions = problem.fleet, problem.shape[1], idle_solutions(problem)
        levels = search_levels(fleet, levels_in_mean_unit)
        needs, usual_price = _first_needs(problem, solutions)
        lines, scratch = (
            open_lines(no_limits(steps), np.zeros((1, steps))),
            make_scratch(fleet, levels),
        )
        rows = open_rows(problem)
        state = DecompositionState(
            problem, levels, scratch, usual_price, needs, rows, lines, lazy.limits, solutions
        )
        if len(rows.number):
            renew_lacks(problem, solutions, needs, rows, hedged=False)
        state._price_lines()
        state.tighten(_OPENING_GROWTH, _OPENING_SWEEPS, rng, budget)
        return state

    def copy(self) -> "DecompositionState":
        lines = self.lines._replace(
            line_duals=self.lines.line_duals.copy(), flow_mw=self.lines.flow_mw.copy()
        )
        needs, solutions = (
            Needs._make(map(np.copy, self.needs)),
            SubproblemSolutions._make(map(np.copy, self.solutions)),
        )
        rows = self.rows._replace(duals=self.rows.duals.copy(), lack=self.rows.lack.copy())
        return replace(self, needs=needs, rows=rows, lines=lines, solutions=solutions)

    def tighten(self, factor: float, sweeps: int, rng: Generator, budget: Budget) -> None:
        """Raise the penalty by `factor`, in fewer sweeps than asked if time runs out."""
        while sweeps > 0 and not budget.is_spent:
            began_s = budget.spent_s
            self._sweep(rng, hedged=True)
            affordable = budget.left_s / max(budget.spent_s - began_s, 1e-9)
            # One slow sweep on a busy machine should not cut the rest short.
            growth = factor ** (1 / min(sweeps, max(2 * affordable, 1.0)))
            self.needs.rho[:] *= growth
            factor, sweeps = factor / growth, sweeps - 1
            if sweeps % _SWEEPS_BETWEEN_FLOWS == 0:
                self._look_for_overloads()
        self.needs.rho[:] *= factor

    def close(self, rng: Generator, budget: Budget) -> None:
        """Raise the prices of requirements, and never lower them, until none is lacking."""
        problem, prices, rows = self.problem, self.needs.prices[UP:], self.rows
        nudge = _CLOSING_NUDGE * self.usual_price * _mw_per_unit(problem)[UP:, None]
        row_mw = problem.requirements.mw_per_unit[rows.number]
        if problem.hedges:
            renew_lacks(problem, self.solutions, self.needs, rows, hedged=False)
        for _ in range(_MOST_CLOSING_SWEEPS):
            lacking, rows_lacking = self._lacking(), rows.lack * row_mw > self._leeway_mw
            rows_lacking &= np.isinf(rows.highest)
            if not (lacking.any() or rows_lacking.any()) or budget.is_spent:
                return
            prices[:] = floor = np.where(lacking, prices * _CLOSING_RISE + nudge, prices)
            raised = rows.duals * _CLOSING_RISE + _CLOSING_NUDGE * self.usual_price * row_mw
            rows.duals[:] = row_floor = np.where(rows_lacking, raised, rows.duals)
            self._sweep(rng, hedged=False)
            prices[:], rows.duals[:] = np.maximum(prices, floor), np.maximum(rows.duals, row_floor)

    def relieve(self, steps: Flags, rng: Generator, budget: Budget) -> None:
        """Raise the duals of lines that are overloaded in some steps, until none is."""
        for _ in range(_MOST_CLOSING_SWEEPS):
            lines = self.lines
            over_mw = (lines.flow_mw - lines.flow_mw.clip(lines.low_mw, lines.high_mw)) * steps
            if np.abs(over_mw).max(initial=0.0) < NEGLIGIBLE_FLOW_MW or budget.is_spent:
                return
            nudge = _RELIEVING_RISE * (np.abs(lines.line_duals) + self.usual_price)
            lines.line_duals[:] += np.sign(over_mw) * nudge
            self._sweep(rng, hedged=False)

    def draft(self, problem: Problem, lazy: LazyConstraints) -> Candidate:
        """The solutions as a schedule of `problem`, which is the one that was perturbed."""
        if problem.grid:
            full, _ = problem.grid.overloads(self._generation_mw(), _NEARLY_FULL)
            lazy = lazy.joined(LazyConstraints(limits=full))
        power_mw = self.solutions.supply_mw[:, POWER]
        return appraise(problem, self.solutions.on.copy(), power_mw, self._non_thermal(), lazy)

    @property
    def _leeway_mw(self) -> float:
        """A row that lacks less than this is left for the dispatch to mend."""
        return float(_LEEWAY_SHARE * self.problem.fleet.max_mw.mean())

    def _lacking(self) -> Flags:
        fleet, needed = self.problem.fleet, self.problem.system.needed
        lack_mw = self.needs.lack_mw * needed[:, None]
        # The dispatch will settle the imbalance out of the up reserve, which caps may not let grow.
        capped = (fleet.up_cap_mw < fleet.max_mw - fleet.min_mw).any()
        lack_mw[UP] += lack_mw[POWER].clip(min=0.0 if capped else -np.inf) * needed[UP]
        return lack_mw[UP:] > 1e-6

    def _sweep(self, rng: Generator, *, hedged: bool) -> None:
        problem, needs, lines, rows = self.problem, self.needs, self.lines, self.rows
        sweep(
            problem.fleet, problem.infeeds, problem.system, self.levels,
            rng.permutation(problem.shape[0]), needs, lines, rows, self.scratch, self.solutions,
        )  # fmt: skip
        for store in range(len(problem.storage.bus)):
            self._replan_storage(store)
        if len(rows.number) or has_rival_needs(problem):
            renew_lacks(problem, self.solutions, needs, rows, hedged)
            rows.duals[:] += needs.rho[POWER] * rows.rho_share * rows.lack
            rows.duals.clip(0.0, rows.highest, out=rows.duals)
        needs.prices[:] += (needs.rho * problem.system.needed)[:, None] * needs.lack_mw
        np.maximum(needs.prices[UP:], 0.0, out=needs.prices[UP:])
        if len(lines.keys):
            lines.line_duals[:] = next_line_duals(lines, LINE_RHO * needs.rho[POWER])

    def _replan_storage(self, store: int) -> None:
        storage, needs, lines = self.problem.storage, self.needs, self.lines
        supply_mw, rho = self.solutions.stored_mw[store], needs.rho[POWER]
        factor, before_mw = lines.factor[storage.bus[store]], supply_mw[POWER].copy()
        line_duals = next_line_duals(lines, LINE_RHO * rho)
        curvature = LINE_RHO * rho * factor**2 @ (line_duals != 0) + 0.0
        needs.lack_mw[:FALL] += supply_mw
        offer = needs.prices + needs.rho[:, None] * needs.lack_mw
        resource = self.problem.shape[0] + len(self.problem.infeeds.bus) + store
        add_row_prices(self.rows, resource, rho, supply_mw, offer, curvature, 0.0)
        price = offer[POWER] - factor @ line_duals + curvature * before_mw
        plan_storage(storage, store, price, rho + curvature, offer[UP], needs.rho[UP], supply_mw)
        needs.lack_mw[:FALL] -= supply_mw
        lines.flow_mw[:] += factor[:, None] * (supply_mw[POWER] - before_mw)

    def _look_for_overloads(self) -> None:
        if grid := self.problem.grid:
            broken, _ = grid.overloads(self._generation_mw())
            if len(new := grid.not_covered(broken, self.lines.keys)):
                self.enforced = np.union1d(self.enforced, new)
                self._price_lines()

    def _price_lines(self) -> None:
        if grid := self.problem.grid:
            limits = grid.limits(self.enforced, in_all_steps=True)
            self.lines = open_lines(limits, self._generation_mw(), self.lines)

    def _non_thermal(self) -> NonThermal:
        return NonThermal(self.solutions.infeed_mw, self.solutions.stored_mw[:, POWER])

    def _generation_mw(self) -> Floats:
        return generation_mw(self.problem, self.solutions.supply_mw[:, POWER], self._non_thermal())


def _first_needs(problem: Problem, solutions: SubproblemSolutions) -> tuple[Needs, float]:
    """With the usual size of an energy price."""
    fleet, system, steps = problem.fleet, problem.system, problem.shape[1]
    lack_mw = needs_mw(system, solutions.wind_mw)
    lack_mw[POWER] += solutions.wind_mw - solutions.infeed_mw[
        problem.infeeds.from_bus == NO_BUS
    ].sum(axis=0)
    prices = np.zeros_like(lack_mw)
    prices[POWER], _ = merit_order(fleet, lack_mw[POWER])
    usual_price = max(np.abs(prices[POWER]).mean(), 0.1 * np.median(abs(full_load_prices(fleet))))
    usual_price = float(usual_price) or problem.dearest_price
    rho = _mw_per_unit(problem) ** 2 * _FIRST_RHO * usual_price / max(fleet.max_mw.mean(), 1e-3)
    rho[UP:] *= _RESERVE_RHO
    linear, quadratic = (
        np.repeat(by[:, None], steps, 1) for by in (system.wind_linear, system.wind_quadratic)
    )
    needs = Needs(
        prices, lack_mw, rho, linear, quadratic, np.zeros(steps, bool), np.zeros(steps, bool)
    )
    return needs, usual_price


def _mw_per_unit(problem: Problem) -> Floats:
    """By service. Inertia comes in any unit, so the capacity that comes with it weighs it."""
    fleet, worth_mw = problem.fleet, np.ones(len(SERVICES))
    if fleet.inertia.any():
        worth_mw[INERTIA] = (
            max(fleet.max_mw[fleet.inertia > 0].sum(), 1e-3) / fleet.inertia.sum() / 2
        )
    return worth_mw
