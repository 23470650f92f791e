"""A plan in the terminal: is anything short, what is due, and what each resource should give."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from daemon.common.names import some_of
from daemon.presentation.numbers import count, duration
from daemon.presentation.parts import Figure, Log, Style
from daemon.presentation.proof import proof_of
from daemon.presentation.step_tables import StepTables, is_short
from daemon.presentation.tables import local_time, print_table
from daemon.presentation.timeline import PlanStep, steps_of, with_minutes
from daemon.presentation.topics import Topics, warnings_of
from daemon.presentation.wording import (
    describe_assumptions,
    describe_filled,
    describe_shortfalls,
    printable,
)
from daemon.records.plan import Plan

MAX_ENTRIES = 12
MAX_STEP_ROWS = 60
IN_DETAIL = timedelta(hours=2)


def print_plan(
    plan: Plan,
    timezone: str,
    currency: str = "",
    *,
    now: datetime | None = None,
    lead_in: Sequence[PlanStep] = (),
) -> None:
    """`lead_in` holds the steps from `now` to the plan's start, which are an earlier plan's."""
    zone, topics = ZoneInfo(timezone), Topics(plan, Style(timezone, currency))
    steps = [*lead_in, *steps_of(plan)]
    ahead = [step for step in steps if now is None or now < step.end] or steps
    tables = StepTables(steps, zone, now)
    run = f"Run {plan.id}" if plan.id else "Not stored"
    print(f"{run}: {_span(steps_of(plan))} from {local_time(plan.start, zone)}, in MW")
    if lead_in:
        print(f"Until then, run {lead_in[0].plan.id} is in force. Its steps come first below.")
    _print_verdict(ahead, describe_assumptions(plan.figures))
    _print_section("Warnings", [each.text for each in warnings_of(plan, Style(timezone))])
    print(f"\n{printable(_due(ahead[0], tables))}")
    if under_way := "; ".join(tables.under_way(ahead[0])):
        print(f"Under way: {printable(under_way)}")
    print()
    rows = _worth_a_row(steps, ahead[0], tables, zone)
    tables.print_totals(rows)
    tables.print_setpoints(rows, in_full=False)
    if len(rows) < len(steps):
        print(f"\n{len(rows)} of {len(steps)} steps are listed. `--format csv` gives them all.")
    proof = proof_of(plan.case, plan.schedule, currency)
    figures = [*topics.gather(lambda topic: topic.figures()), *proof]
    _print_section("The whole plan", _figure_lines(figures))
    _print_logs(steps, tables, timezone)
    for table in topics.gather(lambda topic: topic.tables()):
        if table.rows:
            print(f"\n{printable(table.title)}")
            print_table(table.headers, table.rows[:MAX_ENTRIES], text_columns={0})
            if (others := len(table.rows) - MAX_ENTRIES) > 0:
                print(f"and {others} more")
    _print_section("Notes", plan.notes)


def print_day(day: date, steps: Sequence[PlanStep], timezone: str, now: datetime) -> None:
    """Every step of a local day, with a column for every resource."""
    tables = StepTables(steps, ZoneInfo(timezone), now)
    runs = list(dict.fromkeys(str(step.plan.id) for step in steps))
    source = f"run {runs[0]}" if len(runs) == 1 else f"runs {some_of(runs)}"
    print(f"{day:%A %Y-%m-%d} in {timezone}: {_span(steps)} from {source}, in MW")
    filled_h = [(f.source, minutes / 60) for s, minutes in with_minutes(steps) for f in s.filled]
    _print_verdict(steps, describe_filled(filled_h))
    print()
    tables.print_totals(steps)
    tables.print_setpoints(steps, in_full=True)
    _print_logs(steps, tables, timezone, only_trouble=True)


def _span(steps: Sequence[PlanStep]) -> str:
    minutes = [each for _, each in with_minutes(steps)]
    hours, rest = divmod(sum(minutes), 60)
    span = duration(sum(minutes)) if rest else count(hours, "hour")
    lengths = " to ".join(dict.fromkeys(map(str, (min(minutes), max(minutes)))))
    return span if lengths == "60" else f"{span} in steps of {lengths} min"


def _print_verdict(steps: Sequence[PlanStep], assumptions: Iterable[str]) -> None:
    short: dict[str, float] = {}
    for (plan, step), minutes in with_minutes(steps):
        for kind, amounts in plan.schedule.shortfall_mw.items():
            hours = 1 if plan.is_by_window(kind) else minutes / 60
            short[kind] = short.get(kind, 0.0) + amounts[step] * hours
    is_unproven = any(is_short(step) and step.plan.figures.shortfall_unproven for step in steps)
    flags = ", ".join([*describe_shortfalls(short, is_unproven), *assumptions])
    print(f"ATTENTION: {flags}" if flags else "Nothing is short.")


def _due(step: PlanStep, tables: StepTables) -> str:
    orders = [*tables.balancing(step), *tables.switches(step, in_full=True)]
    when = "Due now" if tables.is_now(step) else "First step"
    return f"{when}, {tables.label(step)}: {'; '.join(orders) or 'no start or stop'}"


def _worth_a_row(
    steps: Sequence[PlanStep], present: PlanStep, tables: StepTables, zone: ZoneInfo
) -> Sequence[PlanStep]:
    """Of many short steps: the next hours in full, then full hours and steps with a change."""
    if len(steps) <= MAX_STEP_ROWS:
        return steps
    return [
        step
        for before, step in zip([steps[0], *steps], steps, strict=False)
        if present.start <= step.start < present.start + IN_DETAIL
        or step.start.astimezone(zone).minute < step.plan.case.step_minutes
        or any(tables.switches(step))
        or is_short(step) != is_short(before)
    ]


def _figure_lines(figures: Sequence[Figure]) -> Iterator[str]:
    width = max(len(figure.label) for figure in figures)
    for figure in figures:
        yield f"{figure.label:{width}}  {figure.value}" + f" ({figure.note})" * bool(figure.note)


def _print_logs(
    steps: Sequence[PlanStep], tables: StepTables, timezone: str, *, only_trouble: bool = False
) -> None:
    """The entries that touch the steps shown, from whichever plan each step is."""
    shown: dict[int, list[PlanStep]] = {}
    for step in steps:
        shown.setdefault(step.plan.id, []).append(step)
    lines: dict[str, dict[str, str]] = {}
    for own in shown.values():
        is_newest = own[-1] is steps[-1] and not only_trouble
        logs = Topics(own[0].plan, Style(timezone)).gather(lambda topic: topic.logs())
        for log in sorted(logs, key=lambda log: not log.is_trouble):
            if log.is_trouble or is_newest or log.id == "forecasts":
                found = lines.setdefault(log.title, {})
                for label, text in _log_lines(log, own, tables):
                    # Each plan repeats an outage that is still under way.
                    found.setdefault(
                        text if log.id == "restrictions" else label + text, f"{label}  {text}"
                    )
    for title, found in lines.items():
        entries = list(found.values())
        others = len(entries) - MAX_ENTRIES
        _print_section(title, entries[:MAX_ENTRIES] + [f"and {others} more"] * (others > 0))


def _log_lines(
    log: Log, steps: Sequence[PlanStep], tables: StepTables
) -> Iterator[tuple[str, str]]:
    for entry in log.entries:
        if entry.step <= steps[-1].step and steps[0].step < entry.step + entry.steps:
            yield tables.label(PlanStep(steps[0].plan, entry.step)), entry.text


def _print_section(title: str, lines: Iterable[str]) -> None:
    if text := "\n".join(f"  {line}" for line in lines):
        print(f"\n{title}\n{printable(text)}")
