"""Why storage or a trade has its setpoint, or a renewable is curtailed."""

from dataclasses import dataclass, field, replace

from daemon.questions.alternative import best_alternative
from daemon.questions.why import further_shortfalls, reason_in_money
from daemon.records.plan import Plan
from solver import Finding, Renewable, Rule, Settings, Storage, Term, Trade

_NOTICEABLE_MW = 0.01


@dataclass(frozen=True, kw_only=True)
class PowerAnswer:
    """`opposite` is the best plan found with storage or a trade at rest, or with no curtailment.

    There is none if it is so already (the `reason` is "idle" or "forecast") or cannot be ("fixed").
    """

    plan: Plan = field(repr=False)
    resource: Renewable | Storage | Trade
    step: int
    power_mw: float
    reason: str
    opposite: Plan | None = field(default=None, repr=False)
    lacks: tuple[Finding, ...] = ()


def why_power(
    plan: Plan, resource: Renewable | Storage | Trade, step: int, settings: Settings
) -> PowerAnswer:
    case, schedule, name = plan.case, plan.schedule, resource.name
    if isinstance(resource, Renewable):
        power_mw, other_mw = schedule.renewable_mw[name][step], resource.max_mw[step]
    elif isinstance(resource, Storage):
        power_mw, other_mw = schedule.storage[name].power_mw[step], 0.0
    else:
        power_mw, other_mw = schedule.trade_mw[name][step], 0.0
    reason = "forecast" if isinstance(resource, Renewable) else "idle"
    answer = PowerAnswer(plan=plan, resource=resource, step=step, power_mw=power_mw, reason=reason)
    if abs(power_mw - other_mw) <= _NOTICEABLE_MW:
        return answer
    if isinstance(resource, Renewable):
        least_mw = tuple(other_mw if at == step else mw for at, mw in enumerate(resource.min_mw))
        farms = (replace(f, min_mw=least_mw) if f is resource else f for f in case.renewables)
        held = replace(case, renewables=tuple(farms))
    else:
        # A rule, since a limit of zero would take its reserve away too.
        window, term = ((step, step + 1),), Term(name)
        rest = Rule(
            name=f"{name} at rest", terms=(term,), minimum=0, maximum=0, windows=window, firm=True
        )
        held = replace(case, rules=(*case.rules, rest))
    opposite = best_alternative(plan, held, settings)
    if f"{name} at rest" in opposite.schedule.shortfall_mw:
        return replace(answer, reason="fixed")
    lacks = further_shortfalls(plan, opposite, step)
    reason = "shortfall" if lacks else reason_in_money(plan, opposite)
    return replace(answer, reason=reason, opposite=opposite, lacks=lacks)
