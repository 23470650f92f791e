"""A stored plan and an alternative to it, side by side."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from daemon.common.clock import iso
from daemon.presentation.numbers import amount, digits_for, duration, fixed, money, percent
from daemon.presentation.parts import Style
from daemon.presentation.released import SHORTFALLS, shortfall_words
from daemon.presentation.tables import print_table
from daemon.presentation.topics import Topics
from daemon.presentation.wording import describe_shortfalls, printable
from daemon.records.plan import Change, Plan
from solver import schedule_to_json

MAX_COLUMNS = 8
MAX_LINES = 12
MAX_ROWS = 48
_NOTICEABLE_MW = 0.05

Setpoints = Mapping[str, Sequence[float | None]]


def comparison_to_json(plan: Plan, other: Plan | None) -> dict[str, Any]:
    """`other` is None where there can be no such plan."""
    return {
        "run": plan.id,
        "cost": other and other.schedule.cost,
        "base_cost": plan.schedule.cost,
        "times": [iso(time) for time in plan.times],
        "schedule": other and schedule_to_json(other.schedule),
        "base_schedule": schedule_to_json(plan.schedule),
        "findings": [
            {"time": iso(plan.time_of(finding.hour)), **vars(finding)}
            for finding in (other.findings if other else ())
        ],
    }


def clock_time(plan: Plan, step: int, style: Style) -> str:
    return f"{plan.time_of(step).astimezone(ZoneInfo(style.timezone)):%a %H:%M}"


def print_comparison(plan: Plan, other: Plan, style: Style) -> None:
    if other.schedule == plan.schedule:
        print("The plan already allows for that, and stays as it is.")
    flags = ", ".join(
        describe_shortfalls(other.figures.shortfall_mwh, other.figures.shortfall_unproven)
    )
    print(f"ATTENTION: {flags}\n" if flags else "Nothing would be short.\n")
    headers = ["", f"Run {plan.id}", "What if", "Change"]
    print_table(headers, list(_totals(plan, other, style)), text_columns={0})
    if other.figures.is_short:
        print("The cost leaves out what is short.")
    elif (gap := other.schedule.gap) is not None:
        print(f"The proven gap of the what-if plan is {percent(gap)}.")
        if 0 < abs(other.schedule.cost - plan.schedule.cost) < gap * abs(other.schedule.cost):
            print("The change in cost is smaller than that, and may come from the search alone.")
    shortfalls = (finding for finding in other.findings if finding.kind != "curtailment")
    _print_lines("Short", [f"{clock_time(plan, f.hour, style)}  {f.text}" for f in shortfalls])
    changes = [describe_change(other, change, style) for change in other.changes]
    _print_lines("Starts and stops that differ", changes)
    _print_setpoints(plan, other, style)


def _totals(plan: Plan, other: Plan, style: Style) -> Iterator[list[str]]:
    def row(label: str, of: Callable[[Plan], float], written: Callable[[float], str]) -> list[str]:
        change = of(other) - of(plan)
        return [label, written(of(plan)), written(of(other)), "+" * (change > 0) + written(change)]

    def curtailed_mwh(each: Plan) -> float:
        steps_mw = (step.wind_curtailed_mw + step.other_curtailed_mw for step in each.accounts)
        return sum(steps_mw) * each.case.step_h

    in_money = partial(money, currency=style.currency)
    yield row("Cost", lambda each: each.schedule.cost, in_money)
    if any(rule.price for rule in (*plan.case.rules, *other.case.rules)):
        yield row("Of it, priced rules", lambda each: each.figures.plant.rule_cost, in_money)
    if plan.case.reserve_products:
        yield row("Of it, reserve", lambda each: each.figures.plant.reserve_cost, in_money)
    yield row("Starts", lambda each: each.figures.starts, amount)
    yield row("Load, MWh", lambda each: each.figures.load_mwh, amount)
    if plan.case.renewables:
        yield row("Curtailed, MWh", curtailed_mwh, amount)
    units = {each.name: each.unit for each in (*plan.requirements, *other.requirements)}
    for kind in {**SHORTFALLS, **units}:
        before, after = (each.figures.shortfall_mwh.get(kind, 0.0) for each in (plan, other))
        if before or after:
            label = shortfall_words(kind).heading + ", MWh" * (
                units.get(kind, "MW") in ("MW", "MWh")
            )
            change = "+" * (after > before) + amount(after - before)
            yield [label, amount(before), amount(after), change]


def describe_change(other: Plan, change: Change, style: Style) -> str:
    span = duration(change.hours * other.case.step_minutes)
    does = "would run" if change.on else "would be off"
    return f"{clock_time(other, change.hour, style)}  {change.unit} {does} for {span}"


def _print_lines(title: str, lines: Sequence[str]) -> None:
    if lines:
        rest = [f"and {len(lines) - MAX_LINES} more"] * (len(lines) > MAX_LINES)
        print(printable("\n  ".join([f"\n{title}", *lines[:MAX_LINES], *rest])))


def setpoints(plan: Plan) -> Setpoints:
    """Each resource's power, which is None while a unit is off."""
    by_name: dict[str, Sequence[float | None]] = {}
    for each in Topics(plan).gather(lambda topic: topic.resources()):
        # A farm may bear the name of a unit.
        by_name[each.name + " (farm)" * (each.name in by_name)] = each.power_mw
    return by_name


def _differ(before: float | None, after: float | None) -> bool:
    if before is None or after is None:
        return before is not after
    return abs(after - before) >= _NOTICEABLE_MW


def _print_setpoints(plan: Plan, other: Plan, style: Style) -> None:
    after = setpoints(other)
    pairs = {name: list(zip(mw, after[name], strict=True)) for name, mw in setpoints(plan).items()}
    moved_mw = {
        name: sum(abs((new or 0.0) - (old or 0.0)) for old, new in steps)
        for name, steps in pairs.items()
        if any(_differ(*pair) for pair in steps)
    }
    if not (names := sorted(moved_mw, key=lambda name: -moved_mw[name])[:MAX_COLUMNS]):
        return
    steps = [s for s in range(plan.case.steps) if any(_differ(*pairs[name][s]) for name in names)]
    digits = digits_for(max(abs(mw or 0.0) for n in names for pair in pairs[n] for mw in pair))

    def cell(pair: tuple[float | None, float | None]) -> str:
        old, new = ("off" if mw is None else fixed(mw, digits) for mw in pair)
        return old if old == new else f"{old} > {new}"

    print(f"\nSetpoints that differ, in MW: run {plan.id} > what if")
    rows = [[clock_time(plan, s, style), *(cell(pairs[n][s]) for n in names)] for s in steps]
    print_table(["Time", *names], rows[:MAX_ROWS], text_columns={0})
    if len(moved_mw) > len(names) or len(rows) > MAX_ROWS:
        print(f"{len(moved_mw)} resources differ in all. `--format json` gives both plans in full.")
