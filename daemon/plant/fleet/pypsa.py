"""The generators of a PyPSA folder that do not depend on the weather."""

import math
import re
from collections.abc import Collection
from pathlib import Path

from daemon.plant.fleet.model import FleetUnit, SiteTerms
from daemon.plant.fleet.table import LONG_AGO_H, report_problems
from daemon.plant.pypsa import PypsaFolder, is_active, name_of, number, size_mw
from daemon.plant.sheet import Remarks, Row, UnitNames, UnusedColumn
from forecasts.errors import listed
from solver import QuadraticCost, StartTier, ThermalUnit, UnitState

_WEATHER = re.compile(r"wind|solar|\bpv\b|\bror\b|run.of.river", re.I)
_COLUMNS = (
    *("bus", "carrier", "active", "committable", "p_nom", "p_min_pu", "p_max_pu", "p_init"),
    *("marginal_cost", "marginal_cost_quadratic", "stand_by_cost", "start_up_cost"),
    *("min_up_time", "min_down_time", "up_time_before", "down_time_before"),
    *("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down"),
)


def read_units(
    path: Path, terms: SiteTerms, configured: Collection[str]
) -> tuple[list[FleetUnit], Remarks]:
    """The units, and what was passed over. The config describes the `configured`."""
    folder, elsewhere = PypsaFolder(path), UnitNames(configured)
    changing = folder.series_names("generators-p_max_pu")
    members, unforecast, unbuilt = [], [], []
    with folder.components("generators", _COLUMNS) as rows:
        for row in (row for row in rows if not elsewhere.find(name_of(row))):
            carrier = row.text("carrier")
            if not size_mw(row, "p_nom"):
                unbuilt.append(name_of(row))
            elif _WEATHER.search(carrier) if carrier else name_of(row) in changing:
                unforecast += [name_of(row)] * is_active(row)
            else:
                members.append(
                    FleetUnit(_unit(row, terms, folder.snapshot_h), None, is_active(row))
                )
    if unforecast:
        folder.warnings.append(
            f"{path}: {listed(unforecast)} are not planned, as they need a forecast. "
            "Add a [[wind_farm]] or [[renewable]] of the same name for each"
        )
    if unbuilt:
        what = f"{listed(unbuilt)}, which have no capacity"
        folder.unused_columns.append(UnusedColumn(str(path / "generators.csv"), what, False))
    return members, folder


def _unit(row: Row, terms: SiteTerms, snapshot_h: float) -> ThermalUnit:
    """One that is not committable never stops, which matters only if it has a minimum."""
    rating_mw, commits = size_mw(row, "p_nom"), bool(row.boolean("committable"))
    if (least := number(row, "p_min_pu", 0.0)) < 0:
        row.warn("p_min_pu", "a unit cannot take power, so its minimum is 0; see [[trade]]")
    min_mw, max_mw = rating_mw * max(0.0, least), rating_mw * number(row, "p_max_pu", 1.0)

    def committed(column: str, default: float = 0.0) -> float:
        return number(row, column, default) if commits else default

    def hours(column: str) -> float:
        return terms.rounded_up(committed(column) * snapshot_h)

    up_h, down_h = (
        committed(f"{way}_time_before", way == "up") * snapshot_h for way in ("up", "down")
    )
    is_on = is_active(row) and (up_h > 0 if commits else min_mw > 0)
    held_h = (up_h if is_on else down_h) if commits else 0
    power_mw = min(max(number(row, "p_init", min_mw), min_mw), max_mw) if is_on else 0.0
    unit = ThermalUnit(
        name=name_of(row),
        min_mw=min_mw,
        max_mw=max_mw,
        cost=QuadraticCost(
            number(row, "marginal_cost_quadratic", 0.0),
            number(row, "marginal_cost", 0.0),
            committed("stand_by_cost"),
        ),
        initial=UnitState(is_on, terms.hours_held(held_h) if held_h else LONG_AGO_H, power_mw),
        start_tiers=(StartTier(hours("min_down_time"), committed("start_up_cost")),),
        min_up_h=hours("min_up_time"),
        min_down_h=hours("min_down_time"),
        ramp_up_mw=rating_mw * number(row, "ramp_limit_up", math.inf) / snapshot_h,
        ramp_down_mw=rating_mw * number(row, "ramp_limit_down", math.inf) / snapshot_h,
        start_limit_mw=rating_mw * committed("ramp_limit_start_up", math.inf),
        stop_limit_mw=rating_mw * committed("ramp_limit_shut_down", math.inf),
        must_run=is_on and not commits,
        fuel=row.text("carrier"),
        bus=row.text("bus"),
    )
    report_problems(row, unit, min_mw="p_min_pu", max_mw="p_nom", cost="marginal_cost")
    return unit
