"""`windcommit what-if`"""

import json
import math
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from daemon.cli.options import DEFAULT_CONFIG, ConfigOption
from daemon.cli.questions import (
    TIME_HELP,
    FormatOption,
    TimeLimitOption,
    find_name,
    newest_plan,
    outside,
    parse_time,
    search_settings,
)
from daemon.cli.terminal import tell
from daemon.common.errors import UsageError
from daemon.common.names import some_of
from daemon.presentation.wording import printable

if TYPE_CHECKING:
    from daemon.questions.changed_rules import RuleChanges
    from daemon.questions.what_if import WhatIfChange
    from daemon.records.plan import Plan

MAX_SCALE = 10
MAX_FIGURE = 1e9


def _scale(factor: float) -> float:
    if not 0 <= factor <= MAX_SCALE:
        raise typer.BadParameter(f"write a factor from 0 to {MAX_SCALE}, such as 1.1 for 10% more")
    return factor


def what_if(
    out: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[=MW]", help="Take anything out, or limit it to some MW."),
    ] = None,
    on: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Hold a unit on.")] = None,
    drop: Annotated[
        list[str] | None, typer.Option(metavar="RULE", help="Drop a rule or a reserve product.")
    ] = None,
    limit: Annotated[
        list[str] | None,
        typer.Option(metavar="RULE=X", help="Change its limit or need. LOW..HIGH sets two."),
    ] = None,
    price: Annotated[
        list[str] | None, typer.Option(metavar="RULE=X", help="Change its price, or give it one.")
    ] = None,
    load_scale: Annotated[
        float, typer.Option(metavar="X", callback=_scale, help="Multiply the load.")
    ] = 1.0,
    wind_scale: Annotated[
        float, typer.Option(metavar="X", callback=_scale, help="Multiply the wind power.")
    ] = 1.0,
    ignore_notice: Annotated[
        bool, typer.Option("--ignore-notice", help="Set notice, run-ups and orders aside.")
    ] = False,
    since: Annotated[
        str | None, typer.Option("--from", metavar="T", help=f"{TIME_HELP} Default: the start.")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="T", help="Default: the plan's end.")] = None,
    form: FormatOption = "table",
    time_limit: TimeLimitOption = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Solve the newest plan again with a change, and compare. Nothing is stored."""
    from daemon.config import read_config
    from daemon.presentation.comparison import comparison_to_json, print_comparison
    from daemon.presentation.parts import Style
    from daemon.questions import what_if as question

    site = read_config(config)
    plan = newest_plan(site)
    names, units = question.names_in(plan.case), [unit.name for unit in plan.case.units]
    change = question.WhatIfChange(
        steps=_steps(plan, since, until, site.timezone),
        limits_mw=_limits_mw(out or [], names),
        held_on=tuple(dict.fromkeys(find_name(name, units, "thermal unit") for name in on or ())),
        load_scale=load_scale,
        wind_scale=wind_scale,
        rules=_rule_changes(plan, drop or [], limit or [], price or []),
        ignores_notice=ignore_notice,
    )
    if both := [name for name in change.held_on if change.limits_mw.get(name) == 0]:
        raise UsageError(f"{both[0]} cannot be both out and on")
    other = question.what_if(plan, site, change, search_settings(site, plan, time_limit))
    for warning in other.warnings:
        tell(warning)
    if form == "json":
        print(json.dumps(comparison_to_json(plan, other) | {"warnings": other.warnings}))
    else:
        print(printable(_headline(plan, change, ZoneInfo(site.timezone))))
        print_comparison(plan, other, Style(site.timezone, site.currency))


def _steps(plan: "Plan", since: str | None, until: str | None, timezone: str) -> range:
    """The steps that the period touches, as for an outage."""
    start = parse_time(since, "--from", plan.start, timezone) if since else plan.start
    end = parse_time(until, "--until", start + start.resolution, timezone) if until else plan.end
    if since and until and end <= start:
        raise UsageError("--until must be later than --from")
    if end <= plan.start or plan.end <= start:
        raise outside(plan, "that period")
    last = -((plan.start - end) // plan.step)
    return range(max(0, plan.step_at(start)), min(plan.case.steps, last))


def _limits_mw(options: list[str], names: Collection[str]) -> dict[str, float]:
    limits_mw: dict[str, float] = {}
    for option in options:
        written, equals, number = option.rpartition("=")
        if not equals or option in names:
            written, number = option, "0"
        try:
            limit_mw = float(number.casefold().removesuffix("mw"))
        except ValueError:
            limit_mw = math.nan
        if not 0 <= limit_mw < math.inf:
            raise UsageError(f"--out: {number!r} is not the MW that are left, as in {written}=10")
        name = find_name(written, names, "unit, farm, storage, trade or line")
        limits_mw[name] = min(limit_mw, limits_mw.get(name, math.inf))
    return limits_mw


def _rule_changes(
    plan: "Plan", dropped: list[str], limits: list[str], prices: list[str]
) -> "RuleChanges":
    from daemon.questions.changed_rules import RuleChanges, rule_names

    names = rule_names(plan.case)

    def meant(written: str) -> list[str]:
        if not names:
            raise UsageError("the newest plan has no rule or reserve product")
        return names[find_name(written, names, "rule or reserve product")]

    def parsed(
        flag: str, options: list[str], most: int, least: float
    ) -> dict[str, tuple[float, ...]]:
        found: dict[str, tuple[float, ...]] = {}
        for option in options:
            written, _, text = option.rpartition("=")
            try:
                numbers = tuple(map(float, text.split("..", most - 1)))
            except ValueError:
                numbers = (math.nan,)
            if not (written and least <= numbers[0] <= numbers[-1] <= MAX_FIGURE):
                raise UsageError(f"{flag}: cannot use {option!r}. Write it as in {flag} 'Gas=20'")
            found |= dict.fromkeys(meant(written), numbers)
        return found

    return RuleChanges(
        dropped=[name for written in dropped for name in meant(written)],
        limits=parsed("--limit", limits, 2, -MAX_FIGURE),
        prices={name: each for name, (each,) in parsed("--price", prices, 1, 0).items()},
    )


def _headline(plan: "Plan", change: "WhatIfChange", zone: ZoneInfo) -> str:
    from daemon.presentation.tables import local_time

    since, until = (
        local_time(plan.time_of(step), zone) for step in (change.steps.start, change.steps.stop)
    )
    changes = " and ".join(_phrases(change)) or "nothing changes"
    return f"What if {changes}, from {since} until {until}?"


def _phrases(change: "WhatIfChange") -> Iterator[str]:
    for name, limit_mw in change.limits_mw.items():
        yield f"{name} is limited to {limit_mw:g} MW" if limit_mw else f"{name} is out"
    yield from (f"{name} is held on" for name in change.held_on)
    if change.rules.dropped:
        yield f"the plan does without {some_of(change.rules.dropped)}"
    for name, limits in change.rules.limits.items():
        yield f"the limit of {name} is {' to '.join(f'{each:g}' for each in limits)}"
    yield from (f"the price of {name} is {each:g}" for name, each in change.rules.prices.items())
    if change.ignores_notice:
        yield "no start needs notice"
    for what, scale in (("load", change.load_scale), ("wind", change.wind_scale)):
        if scale != 1:
            yield f"{what} is {scale:g} times the forecast"
