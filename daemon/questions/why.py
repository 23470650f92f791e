"""Why a unit is on or off in a step: a rule holds it, or else the opposite is worse."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

from daemon.common.errors import InvalidPlanError
from daemon.questions.alternative import SMALL_FLEET_UNITS, best_alternative
from daemon.records.plan import Plan
from daemon.risk.hedging import without_hedge
from solver import (
    SHORTFALL_KINDS,
    Case,
    Finding,
    RequirementCheck,
    Settings,
    ThermalUnit,
    UnitPlan,
    check_requirements,
)
from solver.model.unit_rules import UnitRule, holding_rule

Reason = UnitRule | Literal["shortfall", "hedge", "cost", "tie", "steadiness"]

_NOTICEABLE_MW = 0.01
# Costs that differ by less than this share are the same to the search.
_TIE_SHARE = 1e-5
# Of the time limit, for each search but that for the opposite.
_SIDE_SHARE = 1 / 3


@dataclass(frozen=True, kw_only=True)
class WhyAnswer:
    """`opposite` is the best plan found with the unit the other way, unless a rule forbids that.

    `lacks` is what that plan is short of beyond `plan`. `needs` is what would be short if the unit
    were stopped and no other started. `rest` is the requirements without the unit, with all
    else at its setpoint, and `rules` are those that the unit's switch alone would miss further.
    `unhedged` is the best plan that trusts the forecasts.
    """

    plan: Plan = field(repr=False)
    unit: ThermalUnit
    step: int
    reason: Reason
    opposite: Plan | None = field(default=None, repr=False)
    lacks: tuple[Finding, ...] = ()
    needs: tuple[Finding, ...] = ()
    rest: tuple[RequirementCheck, ...] = ()
    unhedged: Plan | None = field(default=None, repr=False)
    rules: tuple[str, ...] = ()

    @property
    def on(self) -> bool:
        return self.plan.schedule.thermal[self.unit.name].on[self.step]


def why(plan: Plan, unit: ThermalUnit, step: int, settings: Settings) -> WhyAnswer:
    case, on = plan.case, plan.schedule.thermal[unit.name].on[step]
    if rule := holding_rule(unit, case.step_h, case.steps, step, on):
        return WhyAnswer(plan=plan, unit=unit, step=step, reason=rule)
    turned = _turned(unit, case.steps, step, not on)
    # A small fleet's answer can be proven. In a large one, one unit would drown in other changes.
    near = len(case.units) > SMALL_FLEET_UNITS
    opposite = best_alternative(plan, _with_unit(case, turned), settings, near=near)
    if opposite.schedule.thermal[unit.name].on[step] == on:
        raise InvalidPlanError(f"the search found no plan with {unit.name} the other way")
    answer = WhyAnswer(plan=plan, unit=unit, step=step, reason="shortfall", opposite=opposite)
    switched = _requirements_if_switched(plan, unit, step)
    answer = replace(answer, rules=_missed_further(plan, switched))
    if lacks := further_shortfalls(plan, opposite, step):
        answer = replace(answer, lacks=lacks)
    else:
        answer = replace(answer, reason=reason_in_money(plan, opposite))
    brief = replace(settings, time_limit_s=settings.time_limit_s * _SIDE_SHARE)
    if (
        on
        and (unhedged := _unhedged(plan, brief))
        and not unhedged.schedule.thermal[unit.name].on[step]
    ):
        return replace(answer, reason="hedge", unhedged=unhedged)
    if on and not lacks:
        alone = best_alternative(plan, _with_unit(_as_committed(plan), turned), brief)
        needs = further_shortfalls(plan, alone, step)
        return replace(answer, needs=needs, rest=switched)
    return answer


def _turned(unit: ThermalUnit, steps: int, step: int, on: bool) -> ThermalUnit:
    if on:
        return replace(
            unit, must_run=tuple(at == step or unit.must_run_in(at) for at in range(steps))
        )
    return replace(
        unit, must_stop=tuple(at == step or unit.must_stop_in(at) for at in range(steps))
    )


def _with_unit(case: Case, unit: ThermalUnit) -> Case:
    return replace(case, units=tuple(unit if u.name == unit.name else u for u in case.units))


def _as_committed(plan: Plan) -> Case:
    """The plan's case, with every start and stop fixed as planned."""
    statuses = (plan.schedule.thermal[unit.name].on for unit in plan.case.units)
    units = (
        replace(unit, must_run=on, must_stop=tuple(not each for each in on))
        for unit, on in zip(plan.case.units, statuses, strict=True)
    )
    return replace(plan.case, units=tuple(units))


def _requirements_if_switched(
    plan: Plan, unit: ThermalUnit, step: int
) -> tuple[RequirementCheck, ...]:
    own = plan.schedule.thermal[unit.name]
    on = not own.on[step]
    switched = UnitPlan(
        (*own.on[:step], on, *own.on[step + 1 :]),
        (*own.power_mw[:step], unit.min_mw * on, *own.power_mw[step + 1 :]),
    )
    schedule = replace(plan.schedule, thermal={**plan.schedule.thermal, unit.name: switched})
    return check_requirements(plan.case, schedule)


def _missed_further(plan: Plan, others: tuple[RequirementCheck, ...]) -> tuple[str, ...]:
    def missed(check: RequirementCheck) -> float:
        return sum(max(0.0, -margin) for margin in check.margins.values())

    rules = {rule.name for rule in plan.case.rules}
    before = {check.name: missed(check) for check in plan.requirements if check.name in rules}
    return tuple(
        c.name for c in others if missed(c) > before.get(c.name, math.inf) + _NOTICEABLE_MW
    )


def further_shortfalls(plan: Plan, other: Plan, step: int) -> tuple[Finding, ...]:
    """For each kind that the other plan lacks more of in all, the finding nearest to a step."""
    found = []
    for kind in dict.fromkeys((*SHORTFALL_KINDS, *other.schedule.shortfall_mw)):
        more_mw = [
            other.schedule.short_mw(kind, at) - plan.schedule.short_mw(kind, at)
            for at in range(plan.case.steps)
        ]
        worse = [f for f in other.findings if f.kind == kind and more_mw[f.hour] > _NOTICEABLE_MW]
        if worse and sum(more_mw) > _NOTICEABLE_MW:
            found.append(min(worse, key=lambda finding: abs(finding.hour - step)))
    # Where load is shed, the reserves are all used up as a matter of course.
    return tuple(found[:1] if found and found[0].kind == "load" else found)


def reason_in_money(plan: Plan, opposite: Plan) -> Reason:
    extra = opposite.schedule.cost - plan.schedule.cost
    if abs(extra) <= _TIE_SHARE * abs(plan.schedule.cost):
        return "tie"
    return "cost" if extra > 0 else "steadiness"


def _unhedged(plan: Plan, settings: Settings) -> Plan | None:
    if not (plan.risk and plan.risk.hedged):
        return None
    case = without_hedge(plan.case, plan.risk)
    return None if case == plan.case else best_alternative(plan, case, settings)
