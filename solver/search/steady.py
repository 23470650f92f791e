"""Makes the search prefer the previous plan's commitment."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.model.case import Case
from solver.problem.arrays import Floats
from solver.problem.build import find_identical_units
from solver.problem.costs import merit_order
from solver.problem.problem import Problem
from solver.search.settings import Settings

Commitments = Mapping[str, Sequence[bool]]

# A share of a larger fleet's whole cost would outweigh all that one unit can save.
_MOST_CHARGED_UNITS = 100


class PreviousPlan(NamedTuple):
    """`statuses` are 1 for on, -1 for off, and 0 where the plan is silent."""

    statuses: Floats | None = None
    favouring: Problem | None = None  # the problem, perturbed to favour the whole of that plan


def with_previous(
    problem: Problem, case: Case, previous: Commitments | None, settings: Settings
) -> tuple[Problem, PreviousPlan]:
    """The problem with a charge on early changes."""
    if not previous:
        return problem, PreviousPlan()
    fleet, statuses = problem.fleet, _statuses(case, previous)
    if not settings.steady_saving:
        return problem, PreviousPlan(statuses)
    _, cost = merit_order(fleet, problem.net_load_mw)
    early = np.arange(case.steps) < settings.steady_hours * problem.steps_an_hour
    charged_cost = abs(cost) * min(1, _MOST_CHARGED_UNITS / len(case.units))
    charge = early * settings.steady_saving * charged_cost * case.step_h
    if case.hedge:
        # Reserve is worth a price per MW, so a whole charge would bar small units from giving it.
        size = fleet.max_mw / (fleet.max_mw.max() or 1.0)
        charge = charge * np.where(statuses < 0, size[:, None], 1.0)
    clinging = charge + np.abs(fleet.kink_cost[:, :1]) / 2
    favouring = _with_bias(problem, -statuses * clinging)
    return _with_bias(problem, -statuses * charge), PreviousPlan(statuses, favouring)


def unsteered(problem: Problem) -> Problem:
    """The problem whose objective is its cost."""
    return _with_bias(replace(problem, hedges=()), np.zeros(problem.shape))


def _with_bias(problem: Problem, on_bias: Floats) -> Problem:
    fleet = problem.fleet._replace(on_bias=on_bias + 0.0)  # Adding zero drops the sign of -0.
    return replace(
        problem,
        fleet=fleet,
        first_identical=find_identical_units(fleet, problem.requirements.sums, problem.products),
    )


def _statuses(case: Case, previous: Commitments) -> Floats:
    statuses = np.zeros((len(case.units), case.steps))
    for row, unit in zip(statuses, case.units, strict=True):
        on = np.array(previous.get(unit.name, ()), bool)[: case.steps]
        row[: len(on)] = np.where(on, 1.0, -1.0)
    return statuses
