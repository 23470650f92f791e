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
    unit: Annotated[str, typer.Argument(metavar="NAME")],
    at: Annotated[
        str | None, typer.Option(metavar="T", help=f"{TIME_HELP} Default: the step now due.")
    ] = None,
    form: FormatOption = "table",
    time_limit: TimeLimitOption = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Say why the newest plan has a unit on or off, uses storage or a trade, or curtails."""
    from daemon.config import read_config
    from daemon.presentation.parts import Style
    from daemon.presentation.power_reasons import power_answer_to_json
    from daemon.presentation.reasons import answer_to_json
    from daemon.questions import why as question
    from daemon.questions.why_power import why_power
    from solver import ThermalUnit

    site = read_config(config)
    plan, now = newest_plan(site), system_clock()
    # A farm may bear the name of a unit, which then comes first.
    resources = {each.name: each for each in reversed(plan.case.resources)}
    resource = resources[find_name(unit, [*resources][::-1], "unit, farm, storage or trade")]
    if at is None:
        instant = now if plan.start <= now < plan.end else plan.start
    else:
        instant = parse_time(at, "--at", plan.start, site.timezone)
    if not plan.start <= instant < plan.end:
        raise outside(plan, f"--at: {iso(instant)}")
    settings = search_settings(site, plan, time_limit)
    step, style = plan.step_at(instant), Style(site.timezone, site.currency)
    if isinstance(resource, ThermalUnit):
        document = answer_to_json(question.why(plan, resource, step, settings), style)
    else:
        document = power_answer_to_json(why_power(plan, resource, step, settings), style)
    print(json.dumps(document) if form == "json" else printable(document["text"]))
