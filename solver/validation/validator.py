"""Checks a schedule against every rule of its case. Each kind of resource brings its own."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from solver.model.case import Case
from solver.model.network import Network
from solver.model.schedule import SHORTFALL_KINDS, Schedule
from solver.model.series import TOLERANCE_MW
from solver.validation.accounts import HourAccount, ScheduleSteps
from solver.validation.products import misfits
from solver.validation.requirements import requirements_of
from solver.validation.site_rules import RuleSums
from solver.validation.timeline import PlantStep

COST_TOLERANCE = 1e-6
RULE_TOLERANCE = 1e-2


@dataclass(frozen=True)
class Violation:
    """A broken rule. `subject` is a resource's name or "system"; `hour` is the step, from 0."""

    rule: str
    subject: str
    hour: int | None
    detail: str

    def __str__(self) -> str:
        when = "" if self.hour is None else f", step {self.hour + 1}"
        return f"{self.subject}{when}: {self.detail}"


def validate(case: Case, schedule: Schedule) -> list[Violation]:
    """Return every rule that the schedule breaks. A declared shortfall breaks none."""
    if violations := [*_names(case, schedule), *_shapes(case, schedule)]:
        return violations
    steps = ScheduleSteps(case, schedule)
    rules = {rule.name for rule in case.rules}
    margins = {c.name: c.margins for c in requirements_of(steps) if c.name not in rules}
    for name in sorted(schedule.shortfall_mw.keys() - {*SHORTFALL_KINDS, *margins, *rules}):
        violations.append(Violation("shape", name, None, "is not a requirement of the case"))
    for step, plant in enumerate(steps.plants):
        for resource in plant.everything:
            for rule, detail in resource.broken_rules():
                violations.append(Violation(rule, resource.name, step, detail))
        for name, detail in misfits(
            case, schedule, step, plant.by_name if schedule.reserve_mw else {}
        ):
            violations.append(Violation("reserve_award", name, step, detail))
        missed = {"balance": _imbalance_mw(schedule, step, steps.accounts[step])}
        for name, margin in margins.items():
            missed[name] = -margin.get(step, 0.0) - schedule.short_mw(name, step)
        violations += (
            Violation(rule, "system", step, f"{rule.replace('_', ' ')} missed by {amount:.3f}")
            for rule, amount in missed.items()
            if amount > TOLERANCE_MW
        )
    violations += _missed_rules(case, schedule, steps.rules)
    if case.network:
        violations += _grid(case.network, schedule, steps.plants)
    return [*violations, *_money(schedule, sum(totals.cost for totals in steps.accounts))]


def _missed_rules(case: Case, schedule: Schedule, sums: RuleSums) -> Iterator[Violation]:
    for rule in (rule for rule in case.rules if rule.price is None):
        declared = schedule.rule_shortfall.get(rule.name)
        for place, each in enumerate(sums.by_rule[rule.name]):
            stated = declared[place] if declared else schedule.short_mw(rule.name, each.last_step)
            if (amount := -each.margin - stated) > RULE_TOLERANCE:
                detail = f"{rule.name} missed by {amount:.3f}"
                yield Violation(rule.name, "system", each.last_step, detail)


def _names(case: Case, schedule: Schedule) -> Iterator[Violation]:
    network = case.network or Network(buses=())
    pairs: list[tuple[Sequence[Any], Mapping[str, Any]]] = [
        (case.units, schedule.thermal),
        (case.renewables, schedule.renewable_mw),
        (case.storage, schedule.storage),
        (case.trades, schedule.trade_mw),
        (network.links, schedule.link_mw),
    ]
    for members, planned in pairs:
        for name in sorted({member.name for member in members} ^ set(planned)):
            yield Violation("shape", name, None, "is in only one of the case and the schedule")
    for name in sorted(set(schedule.bus_imbalance_mw) - {bus.name for bus in network.buses}):
        yield Violation("shape", name, None, "is not a bus of the case")
    providers = {p.name: {each.name for each in p.providers} for p in case.reserve_products}
    for product, awards in schedule.reserve_mw.items():
        for name in sorted(awards.keys() - providers.get(product, set())):
            yield Violation("shape", name, None, f"is no provider of {product}")
    places = {rule.name: len(rule.spans(case.steps)) for rule in case.rules}
    for name, amounts in schedule.rule_shortfall.items():
        if len(amounts) != places.get(name):
            yield Violation("shape", name, None, "is no rule, or has other windows")


def _shapes(case: Case, schedule: Schedule) -> Iterator[Violation]:
    unsigned: list[tuple[str, Sequence[float]]] = [*schedule.renewable_mw.items()]
    unsigned += ((f"{kind} shortfall", mw) for kind, mw in schedule.shortfall_mw.items())
    unsigned += (pair for awards in schedule.reserve_mw.values() for pair in awards.items())
    for name, plan in schedule.thermal.items():
        unsigned += [(name, plan.on), (name, plan.power_mw)]
    signed: list[tuple[str, Sequence[float]]] = []
    for name, storage in schedule.storage.items():
        signed += [(name, storage.power_mw), (name, storage.energy_mwh or storage.power_mw)]
    for table in (schedule.trade_mw, schedule.link_mw, schedule.flow_mw, schedule.bus_imbalance_mw):
        signed += table.items()
    for least, group in ((-TOLERANCE_MW, unsigned), (-math.inf, signed)):
        for name, values in group:
            if len(values) != case.steps:
                yield Violation("shape", name, None, f"has {len(values)} steps, not {case.steps}")
            elif not all(least <= value and math.isfinite(value) for value in values):
                yield Violation("shape", name, None, "has a value that is negative or not finite")


def _imbalance_mw(schedule: Schedule, step: int, totals: HourAccount) -> float:
    """Equation (2), beyond what is declared."""
    given_mw = totals.thermal_mw + totals.wind_used_mw + totals.other_used_mw
    given_mw += totals.storage_mw + totals.trade_mw - schedule.short_mw("surplus", step)
    return abs(given_mw + schedule.short_mw("load", step) - totals.load_mw)


def _grid(network: Network, schedule: Schedule, plants: Sequence[PlantStep]) -> Iterator[Violation]:
    # Here, so that a site without a grid does not wait for SciPy to load.
    from solver.validation.network import broken_rules, grid_steps

    for grid in grid_steps(network, schedule, plants):
        for rule, subject, detail in broken_rules(network, schedule, grid):
            yield Violation(rule, subject, grid.step, detail)


def _money(schedule: Schedule, cost: float) -> Iterator[Violation]:
    slack = COST_TOLERANCE * max(1.0, abs(cost))
    if not abs(schedule.cost - cost) <= slack:
        yield Violation("cost", "system", None, f"states {schedule.cost:.2f}, costs {cost:.2f}")
    if schedule.lower_bound is not None and not schedule.lower_bound <= cost + slack:
        detail = f"its lower bound {schedule.lower_bound:.2f} exceeds its cost {cost:.2f}"
        yield Violation("lower_bound", "system", None, detail)
