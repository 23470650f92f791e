"""How far each firm rule lets the resources that it names depart from a plan."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.hedge.scenarios import Floats
from solver.model.case import Case, Resource
from solver.model.rule import Rule, Term
from solver.model.series import value_at
from solver.model.thermal import ThermalUnit


class Leeway(NamedTuple):
    """One side of a rule in one step: what the plan leaves of it, and what departures take.

    The steps of a window have one `key`. The weights are by member, of which the units come first.
    """

    key: tuple[str, int, int]
    amount: float
    members: NDArray[np.int_]
    per_mw: Floats
    per_step_on: Floats
    per_start: Floats


def leeways(case: Case, planned: Floats) -> dict[int, list[Leeway]]:
    """By step. `planned` has the plan's power, status and starts, each by step and resource."""
    by_step, places = defaultdict(list), {each.name: at for at, each in enumerate(case.resources)}
    for rule in (rule for rule in case.rules if rule.firm):
        for step, leeway in _of_rule(case, rule, planned, places):
            by_step[step].append(leeway)
    return by_step


def _of_rule(
    case: Case, rule: Rule, planned: Floats, places: Mapping[str, int]
) -> Iterator[tuple[int, Leeway]]:
    """Terms that act on later steps are parts of their own, and no part then has any leeway."""
    parts, resources = defaultdict(list), case.resources
    for term in rule.terms:
        if term.of and term.of in places:
            parts[term.lag, term.quantity == "energy"].append((places[term.of], term))
    is_plain = len(parts.get((0, False), ())) == len(rule.terms)
    hours = 1.0 if rule.windows is None else case.step_h
    for (lag, _), terms in parts.items():
        members, rows = np.unique([place for place, _ in terms], return_inverse=True)
        weights = np.zeros((3, case.steps, len(members)))
        for row, (place, term) in zip(rows, terms, strict=True):
            weights[..., row] += np.outer(_effect(resources[place], term, hours), term.weight)
        sums = (weights * planned[..., members]).sum(axis=(0, 2))
        for window, (first, end) in enumerate(rule.spans(case.steps)):
            for sign, limit in ((1, rule.maximum), (-1, rule.minimum)):
                left = sign * (value_at(limit, window) - sums[first:end].sum())
                for step in range(max(first, lag), end) if math.isfinite(left) else ():
                    key, amount = (rule.name, window, sign), left if is_plain else -math.inf
                    yield step - lag, Leeway(key, amount, members, *(sign * weights[:, step]))


def _effect(resource: Resource, term: Term, hours: float) -> tuple[float, float, float]:
    """Of a MW, a step on, and a start. Fuel is taken to be straight, and a start brings a stop."""
    if term.quantity == "fuel" and isinstance(resource, ThermalUnit):
        low, high = resource.curve_at(resource.min_mw), resource.curve_at(resource.max_mw)
        slope = (high - low) / max(resource.max_mw - resource.min_mw, 1e-9)
        return slope * hours, (low - slope * resource.min_mw) * hours, 0.0
    by_quantity = {"power": (hours, 0.0, 0.0), "energy": (-1.0, 0.0, 0.0), "on": (0.0, hours, 0.0)}
    return by_quantity.get(term.quantity, (0.0, 0.0, 1.0))
