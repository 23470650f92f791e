"""`windcommit why`"""

import json
from typing import Annotated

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
from daemon.common.clock import iso, system_clock
from daemon.presentation.wording import printable


def why(
    unit: Annotated[str, typer.Argument(metavar="UNIT")],
    at: Annotated[
        str | None, typer.Option(metavar="T", help=f"{TIME_HELP} Default: the step now due.")
    ] = None,
    form: FormatOption = "table",
    time_limit: TimeLimitOption = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Say why the newest plan has a unit on or off."""
    from daemon.config import read_config
    from daemon.presentation.parts import Style
    from daemon.presentation.reasons import answer_to_json, describe_answer
    from daemon.questions import why as question

    site = read_config(config)
    plan, now = newest_plan(site), system_clock()
    units = {each.name: each for each in plan.case.units}
    name = find_name(unit, units, "thermal unit")
    if at is None:
        instant = now if plan.start <= now < plan.end else plan.start
    else:
        instant = parse_time(at, "--at", plan.start, site.timezone)
    if not plan.start <= instant < plan.end:
        raise outside(plan, f"--at: {iso(instant)}")
    settings = search_settings(site, plan, time_limit)
    answer = question.why(plan, units[name], plan.step_at(instant), settings)
    style = Style(site.timezone, site.currency)
    if form == "json":
        print(json.dumps(answer_to_json(answer, style)))
    else:
        print(printable(describe_answer(answer, style)))
