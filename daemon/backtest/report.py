"""A backtest's outcomes as rows of a table, and as CSV."""

import csv
from collections.abc import Callable, Sequence
from pathlib import Path

from daemon.backtest.outcome import StrategyResult
from daemon.common.clock import iso
from daemon.records.plan import NEAR_HOURS

_ACCOUNT_COLUMNS = (
    "load_mw",
    "thermal_mw",
    "wind_available_mw",
    "wind_used_mw",
    "fuel_cost",
    "start_cost",
    "units_on",
    "starts",
)
_PLANT_COLUMNS = (
    *("other_available_mw", "other_used_mw"),
    *("storage_mw", "stored_mwh", "storage_cost", "trade_mw", "trade_cost"),
)


def summary_rows(
    outcomes: Sequence[StrategyResult], unserved_price: float, currency: str = ""
) -> list[list[str]]:
    """A header and a row for each figure. The last outcome is the yardstick."""
    best = outcomes[-1].priced_cost(unserved_price)
    in_currency = f" ({currency})" if currency else ""

    def above_best(outcome: StrategyResult) -> str:
        return f"{(outcome.priced_cost(unserved_price) - best) / abs(best):+.2%}" if best else "n/a"

    figures: dict[str, Callable[[StrategyResult], str]] = {
        "": lambda each: each.title,
        f"Realised cost{in_currency}": lambda each: f"{each.cost:,.0f}",
        "Unserved energy (MWh)": lambda each: f"{each.unserved_mwh:,.1f}",
        f"Cost with unserved at {unserved_price:,.10g}/MWh{in_currency}": (
            lambda each: f"{each.priced_cost(unserved_price):,.0f}"
        ),
        f"  against {outcomes[-1].title.lower()}": above_best,
        "Curtailed wind (MWh)": lambda each: f"{each.curtailed_mwh:,.1f}",
        "Surplus output (MWh)": lambda each: f"{each.surplus_mwh:,.1f}",
        "Starts": lambda each: f"{each.starts:,}",
        "  in an emergency": lambda each: f"{sum(each.emergency_starts):,}",
        "  late": lambda each: f"{sum(each.late_starts):,}",
        "Plan changes (unit-hours)": lambda each: f"{each.changed_unit_hours:,.10g}",
        f"  in the next {NEAR_HOURS} hours": lambda each: f"{each.near_changed_unit_hours:,.10g}",
        "Hours on a filled forecast": lambda each: f"{round(each.filled_hours, 2):,.10g}",
    }
    plant = outcomes[-1].case
    if not all(farm.is_wind for farm in plant.renewables):
        figures["Other curtailed (MWh)"] = lambda each: f"{each.other_curtailed_mwh:,.1f}"
    if plant.trades:
        figures["Net import (MWh)"] = lambda each: f"{each.imported_mwh:,.1f}"
    if plant.storage:
        figures["Stored at the end (MWh)"] = lambda each: f"{each.accounts[-1].stored_mwh:,.1f}"
    return [[label, *map(figure, outcomes)] for label, figure in figures.items()]


def write_hours(path: Path, outcomes: Sequence[StrategyResult]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        first = ["strategy", "time", *_ACCOUNT_COLUMNS, "unserved_mw", "surplus_mw"]
        writer.writerow([*first, "emergency_starts", *_PLANT_COLUMNS, "late_starts"])
        for outcome in outcomes:
            for hour, totals in enumerate(outcome.accounts):
                values = [getattr(totals, column) for column in _ACCOUNT_COLUMNS]
                values += [outcome.schedule.short_mw(kind, hour) for kind in ("load", "surplus")]
                values.append(sum(outcome.emergency_starts[hour : hour + 1]))
                values += [getattr(totals, column) for column in _PLANT_COLUMNS]
                values.append(sum(outcome.late_starts[hour : hour + 1]))
                time = iso(outcome.times[hour])
                writer.writerow([outcome.name, time, *(round(value, 4) for value in values)])
