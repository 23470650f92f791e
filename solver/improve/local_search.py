"""A local search over whole runs of units, each priced by one linear program that stays warm.

Branch and bound spends most of its time on cuts, while a warm program prices a change in a few
milliseconds. The large units are settled first, with the small ones free to run in part, since
they can make up for any one change. Each solution's reduced costs bound the worth of every other
change, as Benders cuts do, so that most are never tried.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from solver.milp.dispatch import penalised_objective
from solver.milp.model import build_model
from solver.milp.program import is_solved, run
from solver.plain.commitment import closest_commitment
from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.candidate import Candidate
from solver.problem.problem import Problem
from solver.timing import Budget

_GAIN = 1e-6  # of the objective: any less is none
_MOST_CUTS = 60
_MOST_FAILURES = 40  # changes in a row that are tried in vain
_WHOLE_WITHIN = 1e-4
_ROUNDED_UP_FROM = 0.35
_MOST_RELAXED_CELLS = 600  # Beyond this, the relaxation alone would take seconds.


def search_runs(
    problem: Problem, best: Candidate, relaxed_on: Floats | None, is_first: bool, rng: Generator,
    budget: Budget,
) -> Candidate | None:  # fmt: skip
    """A draft. The first search begins at the rounded relaxation, and later ones near the best."""
    fleet, is_open = problem.fleet, np.any(problem.open_cells, axis=1)
    if not is_open.any():
        return None
    large = is_open & (fleet.max_mw >= fleet.max_mw[is_open].mean() - 1e-9)
    program, every = WarmProgram(problem, best, budget), np.ones_like(large)
    if is_first and relaxed_on is None and fleet.out.size <= _MOST_RELAXED_CELLS:
        program.value(best.on, ~every)
        relaxed_on = program.relaxed_on()
    program.value(best.on, every)  # Quick, and a basis for all that follow.
    if is_first:
        wished = best.on if relaxed_on is None else relaxed_on > _ROUNDED_UP_FROM
    else:
        wished = _kicked(best.on, large if rng.random() < 0.5 else is_open, rng)
    on = closest_commitment(fleet, wished)
    if is_first or (on != best.on)[large].any():
        program.budget = budget.part(budget.left_s * 0.6)
        on = descend(program, on, large, large)
        program.budget = budget
        on = best.on if (on == best.on)[large].all() else _rounded(program, on, large)
    on = descend(program, descend(program, on, every, is_open & ~large), every, is_open)
    program.budget = Budget(np.inf)
    value, _ = program.value(on, every)
    return program.model.candidate(program.columns) if np.isfinite(value) else None


def _kicked(on: Flags, units: Flags, rng: Generator) -> Flags:
    wished, steps = on.copy(), on.shape[1]
    for unit in rng.choice(np.flatnonzero(units), rng.integers(1, 3)):
        first, last = sorted(rng.integers(0, steps, 2))
        wished[unit, first : last + 1] = not wished[unit, first]
    return wished


def _rounded(program: "WarmProgram", on: Flags, held: Flags) -> Flags:
    """Settle the units that are not held, the one that runs most first."""
    on, held = on.copy(), held.copy()
    while not held.all() and np.isfinite(program.value(on, held)[0]):
        relaxed_on = program.relaxed_on()
        wished = closest_commitment(program.problem.fleet, relaxed_on > _ROUNDED_UP_FROM)
        on[~held], running = wished[~held], relaxed_on.sum(axis=1) * ~held
        if running.max() < _WHOLE_WITHIN:
            break
        held[running.argmax()] = True
    return on


class WarmProgram:
    """The relaxation of the whole problem, in which the statuses of some units are held."""

    def __init__(self, problem: Problem, near: Candidate, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.model = model = build_model(problem, near, problem.open_cells)
        self._highs = model.program.to_highs(penalised_objective(model))
        self._highs.setOptionValue("solve_relaxation", True)
        cell, steps = model.units.on.cell, problem.shape[1]
        self._unit, self._step = np.flatnonzero(model.units.rows)[cell // steps], cell % steps
        self.columns = np.zeros(len(model.program.lower))  # of the last solution

    def value(self, on: Flags, held: Flags, to_beat: float = np.inf) -> tuple[float, Floats]:
        """Its least objective, or one that is not below `to_beat`, and how that moves with `on`."""
        highs, columns, at = self._highs, self.model.units.on.column, (self._unit, self._step)
        is_held, status = held[self._unit], on[at]
        highs.changeColsBounds(
            len(columns), columns, 1.0 * (status & is_held), 1.0 * (status | ~is_held)
        )
        highs.setOptionValue("objective_bound", to_beat)
        found, slope = run(highs, self.budget.left_s), np.zeros(on.shape)
        value = highs.getInfo().objective_function_value
        if found is not None and is_solved(highs):
            self.columns = found
        elif not (value >= to_beat and highs.getModelStatus().name == "kObjectiveBound"):
            return np.inf, slope
        slope[at] = np.array(highs.getSolution().col_dual)[columns] * is_held
        return value, slope

    def relaxed_on(self) -> Floats:
        on = np.zeros(self.problem.shape)
        on[self.model.units.rows] = self.model.units.on.value(self.columns)
        return on


def descend(program: WarmProgram, on: Flags, held: Flags, moving: Flags) -> Flags:
    """Change runs of the `moving` units, the most promising first, until none gains."""
    value, slope = program.value(on, held)
    cuts, tried = [(value, slope, on)], {on.tobytes()}
    while np.isfinite(value) and moving.any():
        changes = _changes(program.problem, on, moving)
        least = np.max([_least_values(cut, on, changes) for cut in cuts[-_MOST_CUTS:]], axis=0)
        to_beat, failures = value - _GAIN * abs(value), 0
        while len(least) and least.min() < to_beat and failures < _MOST_FAILURES:
            if program.budget.is_spent:
                return on
            changed = on.copy()
            for unit, first, end in changes[choice := least.argmin()]:
                changed[unit, first:end] ^= True
            least[choice] = np.inf
            if changed.tobytes() in tried:
                continue
            tried.add(changed.tobytes())
            reached, slope = program.value(changed, held, to_beat)
            if np.isfinite(reached):
                cuts.append((reached, slope, changed))
                least = np.maximum(least, _least_values(cuts[-1], on, changes))
            if reached < to_beat:
                on, value = changed, reached
                break
            failures += 1
        else:
            break
    return on


def _least_values(cut: tuple[float, Floats, Flags], on: Flags, changes: Ints) -> Floats:
    value, slope, at = cut
    totals = np.pad((slope * (1 - 2 * on)).cumsum(axis=1), ((0, 0), (1, 0)))
    unit, first, end = changes.T
    return (
        value + (slope * (1.0 * on - at)).sum() + (totals[unit, end] - totals[unit, first]).sum(0)
    )


def _changes(problem: Problem, on: Flags, moving: Flags) -> Ints:
    """By change: two stretches to switch, each a unit, first step and end. One may be empty."""
    rows = [
        row
        for unit in np.flatnonzero(moving).tolist()
        for row in _stretches(problem, on[unit], unit)
    ]
    single = np.array(rows, np.int64).reshape(-1, 3)
    unit, first, end = single.T
    is_on = on[unit, first]
    overlap = np.minimum(end[:, None], end) - np.maximum(first[:, None], first)
    longer = np.maximum((end - first)[:, None], end - first)
    stopped, started = np.nonzero((2 * overlap > longer) & is_on[:, None] & ~is_on)
    pairs = np.stack([single[stopped], single[started]], axis=1)
    return np.concatenate([np.stack([single, 0 * single], axis=1), pairs])


def _stretches(problem: Problem, on: Flags, unit: int) -> Iterator[tuple[int, int, int]]:
    """A run or a rest as a whole, either of its ends, or a shortest one in its middle."""
    fleet, steps, is_open = problem.fleet, len(on), problem.open_cells[unit]
    edges = [0, *(np.flatnonzero(on[1:] != on[:-1]) + 1).tolist(), steps]
    hour = max(round(problem.steps_an_hour), 1)
    for first, end in pairwise(edges):
        least, other = fleet.min_up_steps[unit], fleet.min_down_steps[unit]
        least, other = (least, other) if on[first] else (other, least)
        continues = first == 0 and on[0] == fleet.was_on[unit]
        found = {(first, end)}
        for length in {1, 2, hour, 2 * hour, 3 * hour, 5 * hour, other}:
            if end - first - length >= (1 if continues or end == steps else least):
                found.add(
                    (first, first + length) if not continues or length >= other else (first, end)
                )
                found.add((end - length, end))
        begins = range(
            first + (1 if continues else least), end - other - (least if end < steps else 0), hour
        )
        found.update((at, at + other) for at in begins)
        yield from ((unit, a, b) for a, b in sorted(found) if is_open[a:b].all())
