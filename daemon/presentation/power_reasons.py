"""Why storage or a trade has its setpoint, or a renewable is curtailed, in words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from daemon.common.clock import iso
from daemon.presentation.comparison import clock_time, comparison_to_json
from daemon.presentation.numbers import amount, money
from daemon.presentation.parts import Style
from daemon.presentation.reasons import (
    differences,
    holdings,
    named_rules,
    purposes,
    shortfall_lines,
)
from daemon.presentation.tables import local_time
from solver import Renewable, Storage, value_at

if TYPE_CHECKING:
    from daemon.questions.why_power import PowerAnswer

_AT_LIMIT = 0.01


def power_answer_to_json(answer: "PowerAnswer", style: Style) -> dict[str, Any]:
    return {
        "unit": answer.resource.name,
        "time": iso(answer.plan.time_of(answer.step)),
        "power_mw": answer.power_mw,
        "reason": answer.reason,
        "needed_for": [finding.kind for finding in answer.lacks],
        "text": describe_power_answer(answer, style),
        **comparison_to_json(answer.plan, answer.opposite),
        "rules": _binding_rules(answer),
    }


def describe_power_answer(answer: "PowerAnswer", style: Style) -> str:
    plan, step, name = answer.plan, answer.step, answer.resource.name
    does, *facts = _facts(answer, style)
    when = local_time(plan.time_of(step), ZoneInfo(style.timezone))
    lines = [f"{name} {does} at {when} in run {plan.id}.", *facts, *holdings(plan, name, step)]
    lines += named_rules(plan, "It counts in rules that are at a limit:", _binding_rules(answer))
    return "\n".join([*lines, *_weighed(answer, style)])


def _facts(answer: "PowerAnswer", style: Style) -> Iterator[str]:
    """What it does, and then the limits and prices that bear on that."""
    plan, step, own, mw = answer.plan, answer.step, answer.resource, answer.power_mw
    prices = plan.schedule.bus_price.get(own.bus or "", plan.schedule.price)

    def per_mwh(price: float) -> str:
        return f"{money(price, style.currency)} a MWh"

    if isinstance(own, Renewable):
        yield f"gives {amount(mw)} of {amount(own.max_mw[step], 'MW')}"
        found = [f.text for f in plan.findings if f.kind == "curtailment" and f.hour == step]
        yield from ["Nothing of it is curtailed."] if answer.reason == "forecast" else found
        return
    verbs = ("discharges", "charges") if isinstance(own, Storage) else ("buys", "sells")
    yield "is at rest" if answer.reason == "idle" else f"{verbs[mw < 0]} {amount(abs(mw), 'MW')}"
    if prices:
        yield f"Power is then worth {per_mwh(prices[step])}."
    if isinstance(own, Storage):
        low_mw, high_mw = -value_at(own.charge_mw, step), value_at(own.discharge_mw, step)
        planned = plan.schedule.storage[own.name]
        for mwh in planned.energy_mwh[step : step + 1]:
            yield f"It ends the step with {amount(mwh)} of {amount(own.capacity_mwh, 'MWh')}."
        for verb, sign in zip(verbs, (1, -1), strict=True):
            others = [at for at, each in enumerate(planned.power_mw) if sign * each > _AT_LIMIT]
            if prices and others and sign * mw <= _AT_LIMIT:
                at = min(others, key=lambda at: (at < step, abs(at - step)))
                yield f"It {verb} at {clock_time(plan, at, style)}, at {per_mwh(prices[at])}."
    else:
        low_mw, high_mw = value_at(own.min_mw, step), value_at(own.max_mw, step)
        offers = [f"buy for {per_mwh(own.hourly_cost(1.0, step))}"] * (high_mw > 0)
        offers += [f"sell for {per_mwh(-own.hourly_cost(-1.0, step))}"] * (low_mw < 0)
        yield from [f"It can {' and '.join(offers)}."] * bool(offers)
    if low_mw == high_mw == 0:
        yield "It is out of service."
    elif answer.reason != "idle" and min(mw - low_mw, high_mw - mw) < _AT_LIMIT:
        yield "It is at its limit."


def _binding_rules(answer: "PowerAnswer") -> list[str]:
    plan, name = answer.plan, answer.resource.name
    checks, found = {each.name: each for each in plan.requirements}, []
    for rule in (rule for rule in plan.case.rules if name in checks[rule.name].members):
        ends = (end for first, end in rule.spans(plan.case.steps) if first <= answer.step < end)
        if any(checks[rule.name].margins.get(end - 1, _AT_LIMIT) < _AT_LIMIT for end in ends):
            found.append(rule.name)
    return found


def _weighed(answer: "PowerAnswer", style: Style) -> Iterator[str]:
    plan, opposite = answer.plan, answer.opposite
    if answer.reason == "fixed":
        yield "Its own limits, or a firm rule, do not let it rest then."
    if opposite is None:
        return
    other = "with all of it used" if isinstance(answer.resource, Renewable) else "with it at rest"
    best = f"The best plan found {other} then"
    if answer.lacks:
        yield f"That is {purposes(plan, answer.lacks)}. {best} is short:"
        yield from shortfall_lines(plan, answer.lacks, style)
        return
    extra = money(abs(opposite.schedule.cost - plan.schedule.cost), style.currency)
    verdict = {"cost": f"{extra} more", "tie": "about the same"}.get(answer.reason, f"{extra} less")
    yield f"{best} costs {verdict}."
    yield from differences(plan, answer.step, opposite, style)
