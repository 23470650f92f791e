"""Plans as JSON and CSV, for the command line, the API and publishing alike."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from datetime import date
from itertools import groupby, starmap
from typing import Any
from zoneinfo import ZoneInfo

from daemon.common.clock import iso
from daemon.presentation.csv_text import csv_line
from daemon.presentation.parts import Cells
from daemon.presentation.released import SHORTFALL_COLUMNS
from daemon.presentation.timeline import PlanStep, steps_of, with_minutes
from daemon.presentation.topics import Topics
from daemon.records.plan import Plan
from daemon.records.shortfall import UNPROVEN
from solver import schedule_to_json

# Programs read these columns by position, so the lists are closed. A topic's columns come last.
_ACCOUNT_COLUMNS = (
    "load_mw",
    "thermal_mw",
    "wind_available_mw",
    "wind_used_mw",
    "wind_curtailed_mw",
    "up_reserve_mw",
    "up_reserve_needed_mw",
    "down_reserve_mw",
    "down_reserve_needed_mw",
    "fuel_cost",
    "start_cost",
    "units_on",
    "starts",
)
_REQUIREMENT_KEYS = ("title", "unit", "is_maximum", "by_window", "held", "needed", "shortfall")
_RULE_KEYS = ("is_priced", "upper", "marginal_cost", "cost")


def plan_to_json(plan: Plan) -> dict[str, Any]:
    """The schedule's JSON, with times and all that the run has to say about it."""
    times = [iso(step.start) for step in steps_of(plan)]

    def timed(items: Iterable[Any]) -> list[dict[str, Any]]:
        return [{"time": times[item.hour], **asdict(item)} for item in items]

    return {
        "run": plan.id,
        "start": iso(plan.start),
        "ran_at": iso(plan.ran_at),
        "times": times,
        **schedule_to_json(plan.schedule),
        "findings": timed(plan.findings),
        "changes": timed(plan.changes),
        "filled": timed(plan.filled),
        "notes": list(dict.fromkeys((*plan.warnings, *plan.notes))),
        "restarts": [asdict(restart) for restart in plan.restarts],
        "winner": plan.winner,
        "step_minutes": plan.case.step_minutes,
        "load": list(plan.case.load_mw),
        "warnings": list(plan.warnings),
        **dict(Topics(plan).gather(lambda topic: topic.json())),
        "warning_records": [each.to_json() for each in (*plan.warning_records, *plan.notices)],
        "requirements": {
            each.name: {key: _listed(getattr(each, key)) for key in _REQUIREMENT_KEYS}
            | {key: _listed(getattr(each, key)) for key in _RULE_KEYS if each.marginal_cost}
            for each in plan.requirements
        },
        "orders": [
            {
                "unit": each.unit,
                "order_by": iso(each.order_by),
                "online_at": iso(each.online_at),
                "status": each.status,
            }
            for each in plan.conditions.orders
        ],
    }


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


def day_to_json(day: date, zone: ZoneInfo, steps: Sequence[PlanStep]) -> dict[str, Any]:
    """The series of the schedule's JSON, joined from the plans that are in force on a day."""
    joined: dict[str, Any] = {}
    for _, group in groupby(enumerate(steps), lambda pair: pair[1].plan.id):
        places = list(group)
        plan = places[0][1].plan
        series = {"load": list(plan.case.load_mw), **schedule_to_json(plan.schedule)}
        # Plans cut a period into different windows, so these stand at a window's last step.
        for key, field in (("rule_shortfall", "shortfall"), ("rule_prices", "marginal_cost")):
            if key in series:
                checks = (each for each in plan.requirements if each.name in series[key])
                series[key] = {each.name: list(getattr(each, field)) for each in checks}
        _copy_steps(series, joined, [(row, step.step) for row, step in places], len(steps))
    for amounts in joined["shortfall"].values():
        amounts[:] = [amount or 0.0 for amount in amounts]
    return {
        "day": day.isoformat(),
        "timezone": zone.key,
        "times": [iso(step.start) for step in steps],
        "local_times": [step.start.astimezone(zone).isoformat() for step in steps],
        "runs": [step.plan.id for step in steps],
        **joined,
        "filled": [
            {"time": iso(step.start), **asdict(fill), "hour": row}
            for row, step in enumerate(steps)
            for fill in step.filled
        ],
    }


def _copy_steps(
    source: dict[str, Any], target: dict[str, Any], places: list[tuple[int, int]], rows: int
) -> None:
    for key, value in source.items():
        if isinstance(value, dict):
            _copy_steps(value, target.setdefault(key, {}), places, rows)
        elif isinstance(value, list) and value:
            series = target.setdefault(key, [None] * rows)
            for row, step in places:
                series[row] = value[step]


def plan_to_csv(plan: Plan) -> str:
    """One row a step: the totals, each unit's output, and then all else that the plan has."""
    return "".join(hours_to_csv(steps_of(plan)))


def hours_to_csv(hours: Iterable[tuple[Plan, int]], zone: ZoneInfo | None = None) -> Iterator[str]:
    """Lines of CSV for steps of any plans. With a `zone`, a last column gives the local time.

    A cell is empty while its unit is off, and where a plan has no such column.
    """
    units, others = _GrowingColumns(), _GrowingColumns()
    rows, current, shown_share = [], None, 1.0
    for planned, minutes in with_minutes(starmap(PlanStep, hours)):
        (plan, step), start = planned, planned.start
        if (share := minutes / plan.case.step_minutes) != shown_share or plan is not current:
            current, shown_share = plan, share
            unit_columns, other_columns = _columns(plan, share)
        first = csv_line([iso(start), *_fixed_cells(plan, step, share)])
        last = f",{minutes}" + (f",{start.astimezone(zone).isoformat()}" if zone else "")
        rows.append((first, units.row(unit_columns, step), others.row(other_columns, step), last))
    shortfalls = (f"short_{kind}_mw" for kind in SHORTFALL_COLUMNS)
    header = ["time", "run", *_ACCOUNT_COLUMNS, *shortfalls, "causes", "filled", "changes"]
    # A farm may bear the name of a unit.
    distinct = (f"{each} 2" if each in units.headings else each for each in others.headings)
    closing = ["minutes", *["local_time"] * bool(zone)]
    yield csv_line([*header, *units.headings, *distinct, *closing]) + "\n"
    for first, unit_cells, other_cells, last in rows:
        yield f"{first}{units.padded(*unit_cells)}{others.padded(*other_cells)}{last}\n"


class _GrowingColumns:
    """Columns that grow in number as later plans bring new ones. Rows are kept as text."""

    def __init__(self) -> None:
        self.headings: dict[str, None] = {}

    def row(self, columns: dict[str, Cells], step: int) -> tuple[str, int]:
        self.headings |= dict.fromkeys(columns)
        cells = (columns[each][step] if each in columns else None for each in self.headings)
        return csv_line([None, *cells]), len(self.headings)

    def padded(self, text: str, cells: int) -> str:
        return text + "," * (len(self.headings) - cells)


def _columns(plan: Plan, share: float) -> tuple[dict[str, Cells], dict[str, Cells]]:
    """For a step of which only a `share` was in force."""
    topics = Topics(plan)
    units: dict[str, Cells] = {}
    others: dict[str, Cells] = {}
    for resource in topics.gather(lambda topic: topic.resources()):
        (units if resource.kind == "unit" else others)[f"{resource.name} (MW)"] = resource.power_mw
    for column in topics.gather(lambda topic: topic.columns()):
        others[column.heading] = column.values
        if column.accrues:
            others[column.heading] = [share * float(value or 0) for value in column.values]
    return units, others


def _fixed_cells(plan: Plan, step: int, share: float) -> list[object]:
    totals = replace(plan.accounts[step], fuel_cost=share * plan.accounts[step].fuel_cost)
    changes = (c for c in plan.changes if c.hour <= step < c.hour + c.hours)
    causes = [finding.text for finding in plan.findings if finding.hour == step]
    if any(mw[step] for mw in plan.schedule.shortfall_mw.values()):
        causes += (f"{each.heading}." for each in plan.warning_records if each.code == UNPROVEN)
    return [
        plan.id,
        *(getattr(totals, column) for column in _ACCOUNT_COLUMNS),
        *(plan.schedule.short_mw(kind, step) for kind in SHORTFALL_COLUMNS),
        " ".join(causes),
        ", ".join(f"{fill.source} {fill.method}" for fill in plan.filled if fill.hour == step),
        ", ".join(f"{change.unit} now {'on' if change.on else 'off'}" for change in changes),
    ]
