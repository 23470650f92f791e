"""Why a unit is on or off, in words."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from daemon.common.clock import iso
from daemon.common.names import MAX_NAMES, some_of
from daemon.presentation.comparison import (
    clock_time,
    comparison_to_json,
    describe_change,
    setpoints,
)
from daemon.presentation.numbers import amount, duration, fixed, money
from daemon.presentation.parts import Style
from daemon.presentation.tables import local_time
from solver import Finding, RequirementCheck
from solver.model.unit_rules import start_lead_h

if TYPE_CHECKING:
    from daemon.questions.why import WhyAnswer
    from daemon.records.plan import Plan
    from daemon.records.plant_status import Instruction, Outage

_BALANCE_PURPOSES = {"load": "to meet the load", "surplus": "to avoid a surplus"}
_NOTICEABLE = 0.05


def answer_to_json(answer: "WhyAnswer", style: Style) -> dict[str, Any]:
    return {
        "unit": answer.unit.name,
        "time": iso(answer.plan.time_of(answer.step)),
        "on": answer.on,
        "reason": answer.reason,
        "needed_for": [finding.kind for finding in answer.lacks or answer.needs],
        "text": describe_answer(answer, style),
        **comparison_to_json(answer.plan, answer.opposite),
        "rules": list(answer.rules),
    }


def describe_answer(answer: "WhyAnswer", style: Style) -> str:
    opposite = answer.opposite
    reason = _weighed(answer, opposite, style) if opposite else [_held(answer, style)]
    return "\n".join([_status(answer, style), *reason, *_ordered(answer, style)])


def _ordered(answer: "WhyAnswer", style: Style) -> Iterator[str]:
    """The order behind the run that holds the step, or behind the next one if that holds it off."""
    plan, zone = answer.plan, ZoneInfo(style.timezone)
    own = [each for each in plan.conditions.orders if each.unit == answer.unit.name]
    begun = [each for each in own if each.online_at <= plan.time_of(answer.step)]
    for order in begun[-1:] if answer.on else own[len(begun) :][:1]:
        if order.has_notice:
            at, online = (f"{t.astimezone(zone):%H:%M}" for t in (order.order_by, order.online_at))
            verb = "is to be" if order.status == "planned" else "was"
            yield f"It {verb} ordered at {at}, for {online}." + " It is late." * bool(order.was_due)


def _short_notice(answer: "WhyAnswer") -> str:
    plan, unit, step_h = answer.plan, answer.unit, answer.plan.case.step_h
    on = (unit.initial.on, *plan.schedule.thermal[unit.name].on[: answer.step])
    off_h = len(list(takewhile(False.__eq__, map(bool, reversed(on[1:]))))) * step_h
    off_h += 0 if any(on) else unit.initial.held_h
    if start_lead_h(unit, answer.step, step_h) < 0:
        return "An outage or its run-down leaves no room for its run-up."
    # The case of a replan counts notice from the start of a step that had begun.
    elapsed_min = max(0.0, (plan.ran_at - plan.start).total_seconds() / 60)
    needed_min = 60 * unit.notice_h(off_h, step_h) - elapsed_min
    had_min = answer.step * plan.case.step_minutes - elapsed_min
    had = duration(had_min) if had_min >= 1 else "none"
    return f"It needed {duration(round(needed_min))} of notice, and this plan could give {had}."


def _status(answer: "WhyAnswer", style: Style) -> str:
    plan, step, on = answer.plan, answer.step, answer.on
    own = plan.schedule.thermal[answer.unit.name]
    first = step - len(list(takewhile(on.__eq__, reversed(own.on[:step]))))
    end = step + len(list(takewhile(on.__eq__, own.on[step:])))
    since = clock_time(plan, first, style)
    since = "before the plan" if first == 0 and answer.unit.initial.on == on else since
    until = "the plan's end" if end == plan.case.steps else clock_time(plan, end, style)
    does = f"gives {amount(own.power_mw[step], 'MW')}" if on else "is off"
    return (
        f"{answer.unit.name} {does} "
        f"at {local_time(plan.time_of(step), ZoneInfo(style.timezone))} in run {plan.id}. "
        f"It is {'on' if on else 'off'} from {since} until {until}."
    )


def _awaits_its_start(answer: "WhyAnswer") -> bool:
    """An order that has been given holds a unit off until its time."""
    return any(
        each.unit == answer.unit.name
        and each.status != "planned"
        and each.online_at > answer.plan.time_of(answer.step)
        for each in answer.plan.conditions.orders
    )


def _held(answer: "WhyAnswer", style: Style) -> str:
    unit, state = answer.unit, answer.unit.initial
    up, down, held = (duration(60 * h) for h in (unit.min_up_h, unit.min_down_h, state.held_h))
    before = f"It had been {'on' if state.on else 'off'} for {held} when the plan began."
    outs = [step for step in range(answer.step) if unit.is_out(step)]
    match answer.reason:
        case "outage":
            return _recorded_cause(answer) or "It is out of service."
        case _ if not answer.on and _awaits_its_start(answer):
            return _recorded_cause(answer) or "Its start cannot be brought forward."
        case "must_stop" | "min_up_time" | "ramp" if not answer.on:
            return _recorded_cause(answer) or "It is held off."
        case "ordered_start":
            return "An order stands until an outage, an instruction or an operator calls it off."
        case "notice" if not answer.on:
            return _short_notice(answer)
        case "notice":
            return "It has to run later, and could not be given the notice to start again by then."
        case "must_run":
            return _recorded_cause(answer) or "It must run: the fleet file says so."
        case "start_limit" if not answer.on:
            return "It cannot start, because its start limit is below its minimum."
        case "min_up_time" if state.on and not outs:
            return f"Its minimum up time of {up} holds it on. {before}"
        case "min_up_time":
            return f"It has to run earlier, and its minimum up time of {up} then holds it on."
        case "min_down_time" if not answer.on:
            off_h = state.held_h + answer.step * answer.plan.case.step_h
            is_first_rest = not state.on and off_h < unit.min_down_h
            since = (
                before
                if is_first_rest
                else f"It has to rest after its {'outage' if outs else 'stop'}."
            )
            return f"Its minimum down time of {down} holds it off. {since}"
        case "ramp":
            return (
                f"It gave {amount(state.power_mw, 'MW')} when the plan began, and its ramp and "
                "stop limit do not let it stop in time."
            )
    cause = (
        f"its minimum down time of {down}"
        if answer.reason == "min_down_time"
        else "its start limit"
    )
    return f"It has to run later, and {cause} would keep it from starting again by then."


def _origin(period: "Outage | Instruction") -> str:
    return f"entered by {period.user}" if period.user else f"in row {period.row}"


def _recorded_cause(answer: "WhyAnswer") -> str | None:
    """The outage or instruction behind a rule, as the run knew it."""
    plan, name = answer.plan, answer.unit.name
    known, time = plan.conditions, plan.time_of(answer.step)

    def because(reason: str | None) -> str:
        return f": {reason}." if reason else "."

    for outage in () if answer.on else known.outages:
        stops = outage.available_mw < answer.unit.min_mw or not outage.available_mw
        if outage.unit == name and stops and outage.touches(time, plan.step):
            where = _origin(outage) + ("" if outage.user else " of the outage file")
            return f"It has an outage, {where}{because(outage.reason)}"
    for order in known.instructions:
        if order.unit == name and order.on == answer.on and order.touches(time, plan.step):
            status = "on" if order.on else "off"
            return f"The instruction {_origin(order)} holds it {status}{because(order.reason)}"
    if answer.on:
        is_started = answer.step == 0 and known.switched.get(name)
        return "It had already been started when the plan was made." if is_started else None
    for seen in known.off_plan:
        if seen.name == name and seen.until and time < seen.until:
            what = "late in starting" if seen.is_late_start else "stopped against the plan"
            return f"Telemetry showed it {what}, so it is not counted on yet."
    for order in known.instructions:
        if order.unit == name and order.on is False and time < order.start:
            return f"If it started, it could not stop in time for the instruction {_origin(order)}."
    return None


def _weighed(answer: "WhyAnswer", opposite: "Plan", style: Style) -> Iterator[str]:
    plan, cost = answer.plan, opposite.schedule.cost
    best = f"The best plan found with it {'off' if answer.on else 'on'} then"
    extra = money(abs(cost - plan.schedule.cost), style.currency)
    costs = f"{best} costs {money(cost, style.currency)}"
    yield from holdings(plan, answer.unit.name, answer.step)
    switch = f"With all else as planned, {'stopping' if answer.on else 'running'} it then"
    yield from named_rules(plan, f"{switch} would miss these rules:", answer.rules)
    if unhedged := answer.unhedged:
        saving = money(plan.schedule.cost - unhedged.schedule.cost, style.currency)
        yield "It runs as a hedge against less wind or more load than is forecast."
        yield f"A plan that trusts the forecasts has it off then, and costs {saving} less in all."
        return
    if answer.lacks:
        status = "needed" if answer.on else "off"
        yield f"It is {status} {purposes(plan, answer.lacks)}. {best} is short:"
        yield from shortfall_lines(plan, answer.lacks, style)
        return
    if answer.needs:
        yield f"It runs {purposes(plan, answer.needs)}. If it stopped and no other unit started:"
        yield from shortfall_lines(plan, answer.needs, style)
    else:
        yield from _reserve_lines(answer.rest, answer.step)
    if answer.reason == "cost":
        doubts = list(_doubt(plan, opposite, style))
        yield f"That {'seems' if doubts else 'is'} the cheaper way. {costs}, which is {extra} more."
        yield from doubts
    elif answer.reason == "tie":
        yield f"Either way is as good. {costs}, which is about the same."
    else:
        yield f"{costs}, which is {extra} less."
        yield (
            "A run passes over such a saving to keep the last plan's starts and stops "
            f"(solver.steady_saving), {'to be ready for less wind, ' * bool(plan.case.hedge)}"
            "or because its search ended first (solver.time_limit_s)."
        )
    yield from differences(plan, answer.step, opposite, style)


def holdings(plan: "Plan", name: str, step: int) -> Iterator[str]:
    held = [
        f"{amount(awards[name][step], 'MW')} of {product}"
        for product, awards in plan.schedule.reserve_mw.items()
        if name in awards and awards[name][step] >= _NOTICEABLE
    ]
    if held:
        yield f"It holds {some_of(held)}."


def named_rules(plan: "Plan", heading: str, names: Sequence[str]) -> Iterator[str]:
    sentences = {each.name: f". {each.sentence}" for each in plan.rules}
    yield from [heading] * bool(names)
    yield from (f"  {name}{sentences.get(name, '')}" for name in names[:MAX_NAMES])
    if len(names) > MAX_NAMES:
        yield f"  and {len(names) - MAX_NAMES} more"


def purposes(plan: "Plan", findings: tuple[Finding, ...]) -> str:
    words = _BALANCE_PURPOSES | {each.name: each.purpose for each in plan.requirements}
    return " and ".join(words[finding.kind] for finding in findings)


def shortfall_lines(plan: "Plan", findings: tuple[Finding, ...], style: Style) -> Iterator[str]:
    for finding in findings:
        # Other causes than the grid, a rule or the search would blame what was only supposed.
        reason = finding.reason[:-1] if finding.cause == "search" else finding.grid_reason
        reason = reason or f"the rule {some_of(finding.units)}" * (finding.cause == "rule")
        text = f"{finding.text.partition(': ')[0]}{': ' * bool(reason)}{reason}."
        yield f"  {clock_time(plan, finding.hour, style)}  {text}"


def _reserve_lines(rest: Sequence[RequirementCheck], step: int) -> Iterator[str]:
    for each in rest:
        if each.uses_up_reserve and each.margins.get(step, 0.0) < -_NOTICEABLE:
            held, needed = (f"{fixed(mw[step] or 0, 1)} MW" for mw in (each.held, each.needed))
            yield f"It holds {each.title.lower()}: the rest hold {held}, and {needed} is needed."


def _doubt(plan: "Plan", opposite: "Plan", style: Style) -> Iterator[str]:
    bound = opposite.schedule.lower_bound
    if bound is not None and bound < plan.schedule.cost:
        least = money(bound, style.currency)
        yield f"That is not proven: such a plan may cost as little as {least}."


def differences(plan: "Plan", step: int, opposite: "Plan", style: Style) -> Iterator[str]:
    def energy_mwh(power_mw: Sequence[float | None]) -> float:
        return sum(filter(None, power_mw)) * opposite.case.step_h

    before, after = setpoints(plan), setpoints(opposite)
    more_mwh = {name: energy_mwh(after[name]) - energy_mwh(before[name]) for name in before}
    moved = (name for name, mwh in more_mwh.items() if abs(mwh) >= _NOTICEABLE)
    names = sorted(moved, key=lambda name: -abs(more_mwh[name]))
    nearest = sorted(opposite.changes, key=lambda change: abs(change.hour - step))
    yield "In that plan:"
    for change in sorted(nearest[:MAX_NAMES], key=lambda change: change.hour):
        yield f"  {describe_change(opposite, change, style)}"
    if len(nearest) > MAX_NAMES:
        yield f"  and {len(nearest) - MAX_NAMES} more changes"
    if names:
        shares = (f"{name} {'+' * (more_mwh[name] > 0)}{amount(more_mwh[name])}" for name in names)
        yield f"  Output in all, in MWh: {some_of(shares)}"
