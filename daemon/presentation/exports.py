"""Plans as JSON and CSV, for the command line and the API alike."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from daemon.clock import HOUR, iso
from daemon.plan import Plan
from daemon.presentation.csv_text import csv_line
from solver import SHORTFALL_KINDS, schedule_to_json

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


def plan_to_json(plan: Plan) -> dict[str, Any]:
    """The schedule's JSON, with times and all that the run has to say about it."""

    def timed(items: Iterable[Any]) -> list[dict[str, Any]]:
        return [{"time": iso(plan.start + item.hour * HOUR), **asdict(item)} for item in items]

    return {
        "run": plan.id,
        "start": iso(plan.start),
        "ran_at": iso(plan.ran_at),
        "times": [iso(time) for time in plan.times],
        **schedule_to_json(plan.schedule),
        "findings": timed(plan.findings),
        "changes": timed(plan.changes),
        "filled": timed(plan.filled),
        "notes": list(plan.notes),
        "restarts": [asdict(restart) for restart in plan.restarts],
        "winner": plan.winner,
    }


def plan_to_csv(plan: Plan) -> str:
    """One row an hour: the totals, then each unit's output."""
    return "".join(hours_to_csv((plan, hour) for hour in range(plan.case.hours)))


def hours_to_csv(hours: Iterable[tuple[Plan, int]]) -> Iterator[str]:
    """Lines of CSV for hours of any plans. A unit's cell is empty while it is off or absent."""
    units: dict[str, None] = {}
    rows = []
    for plan, hour in hours:
        units |= dict.fromkeys(plan.schedule.thermal)
        cells = [*_hour_cells(plan, hour), *_unit_cells(plan, hour, units)]
        rows.append((csv_line(cells), len(units)))
    shortfalls = (f"short_{kind}_mw" for kind in SHORTFALL_KINDS[:5])
    header = ["time", "run", *_ACCOUNT_COLUMNS, *shortfalls, "causes", "filled", "changes"]
    yield csv_line([*header, *(f"{name} (MW)" for name in units)]) + "\n"
    for row, units_then in rows:
        yield row + "," * (len(units) - units_then) + "\n"


def _hour_cells(plan: Plan, hour: int) -> list[object]:
    changes = (c for c in plan.changes if c.hour <= hour < c.hour + c.hours)
    return [
        iso(plan.start + hour * HOUR),
        plan.id,
        *(getattr(plan.accounts[hour], column) for column in _ACCOUNT_COLUMNS),
        *(plan.schedule.short_mw(kind, hour) for kind in SHORTFALL_KINDS[:5]),
        " ".join(finding.text for finding in plan.findings if finding.hour == hour),
        ", ".join(f"{fill.source} {fill.method}" for fill in plan.filled if fill.hour == hour),
        ", ".join(f"{change.unit} now {'on' if change.on else 'off'}" for change in changes),
    ]


def _unit_cells(plan: Plan, hour: int, units: Iterable[str]) -> Iterator[float | None]:
    for name in units:
        unit = plan.schedule.thermal.get(name)
        yield unit.power_mw[hour] if unit and unit.on[hour] else None
