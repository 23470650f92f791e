"""The generators of a PyPSA folder that do not depend on the weather."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from daemon.plant.fleet.model import NEEDS_A_FORECAST, FleetUnit, SiteTerms, in_whole_minutes
from daemon.plant.fleet.table import LONG_AGO_H, report_problems
from daemon.plant.pypsa import Component, PypsaFolder, is_active, name_of, number, size_mw
from daemon.plant.sheet import Remarks, UnitNames, UnusedColumn
from forecasts.errors import listed
from solver import PiecewiseCost, QuadraticCost, StartTier, ThermalUnit, UnitState
from solver.model.series import MAX_MW

_MOST_MODULES = 1_000
_WEATHER = re.compile(r"wind|solar|\bpv\b|\bror\b|run.of.river", re.I)
_FUEL = re.compile(r"gas|[co]cgt|coal|lignite|oil|diesel|nuclear|uranium|bio|waste|geo|chp", re.I)
_SHEDDING = re.compile(r"^load$|\bshed|_shed|unserved|lost.load|voll", re.I)
_NO_PLANT = (
    "{} are not planned, as they stand for demand, shed load or supply without a limit. "
    "For one that is real, add a [[trade]] of the same name"
)
_COLUMNS = (
    *("bus", "carrier", "active", "committable", "p_nom", "p_min_pu", "p_max_pu", "p_init"),
    *("marginal_cost", "marginal_cost_quadratic", "stand_by_cost", "start_up_cost"),
    *("min_up_time", "min_down_time", "up_time_before", "down_time_before"),
    *("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down"),
    *("marginal_cost-pw", "sign", "p_nom_mod", "p_nom_opt", "shut_down_cost"),
)


def read_units(
    path: Path, terms: SiteTerms, configured: Collection[str]
) -> tuple[list[FleetUnit], Remarks]:
    """The units, and what was passed over. The config describes the `configured`."""
    folder, elsewhere = PypsaFolder(path), UnitNames(configured)
    members: list[FleetUnit] = []
    unbuilt, left_out = [], defaultdict[str, list[str]](list)
    with folder.components("generators", _COLUMNS) as rows:
        for row in (row for row in rows if not elsewhere.find(name_of(row))):
            if not (size_mw(row, "p_nom") or number(row, "p_nom", 0.0)):
                unbuilt.append(name_of(row))
            elif cause := _why_no_unit(row):
                left_out[cause] += [name_of(row)] * (is_active(row) and size_mw(row, "p_nom") > 0)
            else:
                members += _members(row, terms)
    folder.warnings += [
        f"{path}: {c.format(listed(names))}" for c, names in left_out.items() if names
    ]
    folder.note_other_tables()
    if unbuilt:
        what = f"{listed(unbuilt)}, which have no capacity"
        folder.unused_columns.append(UnusedColumn(str(path / "generators.csv"), what, False))
    return members, folder


def _why_no_unit(row: Component) -> str | None:
    carrier = row.text("carrier") or ""
    if _WEATHER.search(carrier):
        return NEEDS_A_FORECAST
    if number(row, "sign", 1.0) != 1 or size_mw(row, "p_nom") > MAX_MW or _SHEDDING.search(carrier):
        return _NO_PLANT
    is_fired = _FUEL.search(carrier) or row.boolean("committable")
    if not is_fired and row.folder.series("generators-p_max_pu", name_of(row)):
        return NEEDS_A_FORECAST
    only_takes = number(row, "p_max_pu", 1.0) <= 0 and number(row, "p_min_pu", 0.0) < 0
    return _NO_PLANT if only_takes else None


def _members(row: Component, terms: SiteTerms) -> Iterator[FleetUnit]:
    """A committable generator that is built of modules is a unit for each, of which one runs."""
    built_mw, commits = size_mw(row, "p_nom"), bool(row.boolean("committable"))
    module_mw = number(row, "p_nom_mod", 0.0) if commits else 0.0
    count = max(1, round(min(built_mw / module_mw, _MOST_MODULES + 1))) if module_mw > 0 else 1
    if count > _MOST_MODULES:
        row.complain("p_nom_mod", f"makes more than {_MOST_MODULES:,} modules")
        return
    in_service = is_active(row) and built_mw > 0
    unit = _unit(row, terms, built_mw / count or number(row, "p_nom", 0.0), in_service)
    ramps = min(unit.ramp_up_mw, unit.ramp_down_mw) < math.inf
    has_output = row.has("p_init") or not ramps or (commits and not unit.initial.on)
    for module in range(1, count + 1):
        name = f"{unit.name} {module}" if count > 1 else unit.name
        yield FleetUnit(replace(unit, name=name), None, in_service, has_output)
        if unit.initial.on:
            unit = replace(unit, initial=UnitState(False, LONG_AGO_H))


def _cost(row: Component, rating_mw: float, stand_by: float) -> QuadraticCost | PiecewiseCost:
    """In a piecewise cost, each breakpoint has the marginal cost of the piece that ends there."""
    quadratic = number(row, "marginal_cost_quadratic", 0.0)
    if not (curve := row.folder.curve("generators-marginal_cost-pw", name_of(row))):
        return QuadraticCost(quadratic, number(row, "marginal_cost", 0.0), stand_by)
    shares, prices = curve.get("p_pu", []), curve.get("marginal_cost", [])
    is_whole = len(prices) == len(shares) > 1 and shares[0] == 0
    if quadratic or not is_whole or shares[-1] < number(row, "p_max_pu", 1.0):
        cause = "its piecewise cost must span 0 to p_max_pu, and have no quadratic cost beside it"
        row.complain("name", cause)
        return QuadraticCost(0.0, 0.0, 0.0)
    points = [(0.0, stand_by)]
    for (low, high), price in zip(pairwise(shares), prices[1:], strict=True):
        points.append((high * rating_mw, points[-1][1] + (high - low) * rating_mw * price))
    return PiecewiseCost(tuple(points))


def _unit(row: Component, terms: SiteTerms, rating_mw: float, in_service: bool) -> ThermalUnit:
    """One that is not committable never stops, which matters only if it has a minimum."""
    snapshot_h, commits = row.folder.snapshot_h, bool(row.boolean("committable"))
    if (least := number(row, "p_min_pu", 0.0)) < 0:
        row.warn("p_min_pu", "a unit cannot take power, so its minimum is 0; see [[trade]]")
    min_mw, max_mw = rating_mw * max(0.0, least), rating_mw * number(row, "p_max_pu", 1.0)

    def committed(column: str, default: float = 0.0) -> float:
        return number(row, column, default) if commits else default

    def hours(column: str) -> float:
        return in_whole_minutes(committed(column) * snapshot_h)

    up_h, down_h = (
        committed(f"{way}_time_before", way == "up") * snapshot_h for way in ("up", "down")
    )
    is_on = in_service and (up_h > 0 if commits else min_mw > 0 or number(row, "p_init", 0.0) > 0)
    held_h = (up_h if is_on else down_h) if commits else 0
    power_mw = min(max(number(row, "p_init", min_mw), min_mw), max_mw) if is_on else 0.0
    unit = ThermalUnit(
        name=name_of(row),
        min_mw=min_mw,
        max_mw=max_mw,
        cost=_cost(row, rating_mw, committed("stand_by_cost")),
        initial=UnitState(is_on, terms.hours_held(held_h) if held_h else LONG_AGO_H, power_mw),
        start_tiers=(StartTier(hours("min_down_time"), committed("start_up_cost")),),
        min_up_h=hours("min_up_time"),
        min_down_h=hours("min_down_time"),
        ramp_up_mw=rating_mw * number(row, "ramp_limit_up", math.inf) / snapshot_h,
        ramp_down_mw=rating_mw * number(row, "ramp_limit_down", math.inf) / snapshot_h,
        start_limit_mw=rating_mw * committed("ramp_limit_start_up", math.inf),
        stop_limit_mw=rating_mw * committed("ramp_limit_shut_down", math.inf),
        must_run=is_on and not commits and min_mw > 0,
        fuel=row.text("carrier"),
        bus=row.text("bus"),
        stop_cost=committed("shut_down_cost"),
    )
    report_problems(
        row,
        unit,
        min_mw="p_min_pu",
        max_mw="p_nom",
        cost="marginal_cost",
        stop_cost="shut_down_cost",
    )
    return unit
