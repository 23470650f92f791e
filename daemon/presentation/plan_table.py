"""A plan as an operator reads it: is anything short, what starts and stops, and how hard."""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from zoneinfo import ZoneInfo

from daemon.plan import Plan
from daemon.presentation.tables import local_time, print_table
from daemon.presentation.wording import describe_cost, describe_flags, printable, some_of
from solver import SHORTFALL_KINDS

MAX_UNIT_COLUMNS = 16
MAX_CHANGES = 12
_HEADERS = ("Hour", "Load", "Wind", "Curtailed", "Thermal", "Reserve", "Needed", "On", "To do")
_FILL_WORDS = {
    "interpolated": "interpolated",
    "last_good": "taken from the last good forecast",
    "day_before": "repeated from the day before",
    "zero": "counted as zero",
}


def print_plan(plan: Plan, timezone: str) -> None:
    zone, figures = ZoneInfo(timezone), plan.figures
    labels = _hour_labels(plan, zone)
    print(f"Run {plan.id}: {figures.hours} hours from {local_time(plan.start, zone)}, in MW")
    print(
        f"{describe_cost(figures.cost, figures.gap).capitalize()}; starts {figures.starts}; wind "
        f"{figures.wind_used_mwh:,.0f} MWh used, {figures.wind_curtailed_mwh:,.0f} MWh curtailed"
    )
    flags = ", ".join(describe_flags(figures))
    print(f"ATTENTION: {flags}\n" if flags else "Load and reserve are met in every hour.\n")
    rows = [[label, *_hour_cells(plan, hour)] for hour, label in enumerate(labels)]
    short = {finding.hour for finding in plan.findings if finding.kind in SHORTFALL_KINDS}
    print_table(_HEADERS, rows, text_columns={0, len(_HEADERS) - 1}, alarming_rows=short)
    _print_outputs(plan, labels)
    _print_section("Shortfalls", _findings(plan, labels, short=True))
    _print_section("Curtailment", _findings(plan, labels, short=False))
    _print_section("Changes since the last plan", _changes(plan, labels))
    _print_section("Filled forecast hours", _fills(plan, labels))
    _print_section("Notes", plan.notes)


def _hour_labels(plan: Plan, zone: ZoneInfo) -> list[str]:
    """Across a clock change, an hour's name alone could mean either of two."""
    times = [time.astimezone(zone) for time in plan.times]
    has_change = len({time.utcoffset() for time in times}) > 1
    return [time.strftime("%a %H:%M %Z" if has_change else "%a %H:%M") for time in times]


def _hour_cells(plan: Plan, hour: int) -> list[str]:
    totals = plan.accounts[hour]
    amounts_mw = (
        totals.load_mw,
        totals.wind_used_mw,
        totals.wind_curtailed_mw,
        totals.thermal_mw,
        totals.up_reserve_mw,
        totals.up_reserve_needed_mw,
    )
    return [
        *(_mw(plan, mw) for mw in amounts_mw),
        str(totals.units_on),
        "; ".join(_to_do(plan, hour)),
    ]


def _mw(plan: Plan, power_mw: float) -> str:
    """An island's grid needs the decimals that would clutter a country's."""
    peak_mw = max(plan.case.load_mw)
    return f"{abs(power_mw):,.{(peak_mw < 100) + (peak_mw < 10)}f}"


def _to_do(plan: Plan, hour: int) -> Iterator[str]:
    if any(plan.schedule.short_mw(kind, hour) for kind in SHORTFALL_KINDS):
        yield "SHORT"
    switched: dict[bool, list[str]] = {True: [], False: []}
    for unit in plan.case.units:
        on = (unit.initial.on, *plan.schedule.thermal[unit.name].on)
        if on[hour] != on[hour + 1]:
            switched[on[hour + 1]].append(unit.name)
    for is_start, names in switched.items():
        if names:
            yield f"{'start' if is_start else 'stop'} {some_of(names)}"


def _print_outputs(plan: Plan, labels: list[str]) -> None:
    running = {name: unit for name, unit in plan.schedule.thermal.items() if any(unit.on)}
    if len(running) > MAX_UNIT_COLUMNS:
        print(f"\n{len(running)} units run; `windcommit show --format csv` gives their outputs.")
    elif running:
        rows = [
            [label, *(_mw(plan, u.power_mw[h]) if u.on[h] else "-" for u in running.values())]
            for h, label in enumerate(labels)
        ]
        print()
        print_table(["Hour", *running], rows, text_columns={0})


def _print_section(title: str, lines: Iterable[str]) -> None:
    if text := "\n".join(f"  {line}" for line in lines):
        print(f"\n{title}\n{printable(text)}")


def _findings(plan: Plan, labels: list[str], *, short: bool) -> Iterator[str]:
    for finding in plan.findings:
        if (finding.kind in SHORTFALL_KINDS) == short:
            yield f"{labels[finding.hour]}  {finding.text}"


def _changes(plan: Plan, labels: list[str]) -> Iterator[str]:
    for change in islice(plan.changes, MAX_CHANGES):
        state = "on" if change.on else "off"
        yield f"{labels[change.hour]}  {change.unit} is now {state} for {change.hours} h"
    if (others := len(plan.changes) - MAX_CHANGES) > 0:
        yield f"and {others} more"


def _fills(plan: Plan, labels: list[str]) -> Iterator[str]:
    """Consecutive hours that were filled alike share a line."""
    stretches = groupby(
        enumerate(plan.filled),
        lambda item: (item[1].source, item[1].method, item[1].hour - item[0]),
    )
    for (source, method, _), stretch in stretches:
        hours = [fill.hour for _, fill in stretch]
        yield f"{labels[hours[0]]}  {source} {_FILL_WORDS.get(method, method)}, {len(hours)} h"
