"""A site's own rules: each one's sum in each step or window, and what misses cost."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from solver.model.case import Case
from solver.model.rule import COUNTED, Rule, Term
from solver.model.schedule import Schedule
from solver.model.series import value_at
from solver.validation.timeline import PlantStep


class RuleSum(NamedTuple):
    """A rule in one step or window, which ends with `last_step`."""

    last_step: int
    value: float
    minimum: float
    maximum: float

    @property
    def margin(self) -> float:
        return min(self.value - self.minimum, self.maximum - self.value)


class RuleSums:
    def __init__(self, case: Case, schedule: Schedule, plants: Sequence[PlantStep]) -> None:
        self._case, self._schedule, self._plants = case, schedule, plants
        self.by_name = [plant.by_name for plant in plants] if case.rules else []
        self.by_rule = {rule.name: self._sums(rule) for rule in case.rules}

    def costs(self, rules: Sequence[Rule]) -> list[float]:
        """By step. A window's miss is charged at its end."""
        costs = [0.0] * self._case.steps
        for rule in rules:
            hours = self._case.step_h if rule.windows is None else 1.0
            for place, each in enumerate(self.by_rule[rule.name] if rule.price else ()):
                price = value_at(rule.price or 0.0, place)
                costs[each.last_step] += price * max(-each.margin, 0.0) * hours
        return costs

    def _sums(self, rule: Rule) -> list[RuleSum]:
        by_step = [0.0] * self._case.steps
        for term in rule.terms:
            is_rate = rule.windows is not None and term.quantity not in COUNTED
            for step in range(term.lag, self._case.steps):
                amount = value_at(term.weight, step) * self._quantity(term, step - term.lag)
                by_step[step] += amount * (self._case.step_h if is_rate else 1.0)
        return [
            RuleSum(
                end - 1,
                sum(by_step[first:end]),
                value_at(rule.minimum, n),
                value_at(rule.maximum, n),
            )
            for n, (first, end) in enumerate(rule.spans(self._case.steps))
        ]

    def _quantity(self, term: Term, step: int) -> float:
        name = term.of or ""
        if resource := self.by_name[step].get(name):
            return resource.quantity(term.quantity)
        if name in self._schedule.link_mw:
            return self._schedule.link_mw[name][step]
        return self._flows_mw[step].get(name, 0.0)

    @cached_property
    def _flows_mw(self) -> list[dict[str, float]]:
        # Here, so that a site without a grid does not wait for SciPy to load.
        from solver.validation.network import grid_steps

        assert self._case.network
        return [
            {
                line.name: mw
                for line, mw in zip(grid.wiring.lines, grid.flow_mw.tolist(), strict=True)
            }
            for grid in grid_steps(self._case.network, self._schedule, self._plants)
        ]
