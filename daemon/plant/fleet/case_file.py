"""A case in pglib-uc's JSON as a fleet: its thermal units, less what belongs to its own steps."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from daemon.plant.fleet.costs import CURVE_TOLERANCE_MW
from daemon.plant.fleet.model import FleetUnit, FuelNeeds
from daemon.plant.fleet.service import service_of_keys
from daemon.plant.fleet.starts import by_minute, with_trajectories
from daemon.plant.sheet import Remarks, UnusedColumn, is_descriptive
from forecasts import InputError
from forecasts.errors import listed
from solver import CaseError, PiecewiseCost, ThermalUnit
from solver.formats.case import case_from_bytes
from solver.formats.thermal import UnitJson

# Byte-order marks, white space and the zeros of UTF-16, which may all come before a JSON object.
_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"
_CASE_KEYS = re.compile(rb'"(thermal_generators|time_periods|demand)"\s*:')
# The parts of a case that describe plant, and the config's tables that take their place.
_ELSEWHERE = {
    "storage_units": "[[storage]]",
    "trades": "[[trade]]",
    "network": "[network]",
}


def is_case(content: bytes) -> bool:
    is_object = content.lstrip(_BEFORE_JSON).startswith(b"{")
    return is_object and _CASE_KEYS.search(content.replace(b"\0", b"")) is not None


def read_units(path: Path, content: bytes, step_min: int) -> tuple[list[FleetUnit], Remarks]:
    """The units, and what was passed over."""
    try:
        case = case_from_bytes(content, str(path))
    except CaseError as error:
        raise InputError(*error.problems) from None
    data, units = json.loads(content), case.units
    keys_of = data["thermal_generators"]
    service = {unit.name: service_of_keys(keys_of[unit.name]) for unit in units}
    members = [
        _undated(_in_steps(unit, case.step_minutes, step_min), service[unit.name][0])
        for unit in units
    ]
    unit_keys = dict.fromkeys(
        key
        for name, keys in keys_of.items()
        for key in keys
        if key not in UnitJson.model_fields and key != "name" and key not in service[name][1]
    )
    unused = (
        *(UnusedColumn(str(path), key, False) for key in data if key != "thermal_generators"),
        *(UnusedColumn(str(path), key, not is_descriptive(key)) for key in unit_keys),
    )
    return members, Remarks([f"{path}: {line}" for line in _warnings(data, units)], list(unused))


def _in_steps(unit: ThermalUnit, own_min: int, step_min: int) -> ThermalUnit:
    up_mw, down_mw = by_minute(unit.run_up_mw[::-1], own_min), by_minute(unit.run_down_mw, own_min)
    return with_trajectories(unit, up_mw, down_mw, step_min)


def _undated(unit: ThermalUnit, in_service: bool) -> FleetUnit:
    """A case's series belong to its own steps, which have no date."""
    price = fmean(unit.fuel_price) if isinstance(unit.fuel_price, tuple) else unit.fuel_price
    must_run = all(unit.must_run) if isinstance(unit.must_run, tuple) else unit.must_run
    needs = None if unit.fuel_price == 1 else FuelNeeds(own_price=price)
    undated = replace(unit, available_mw=None, fuel_price=price, must_run=must_run, must_stop=False)
    return FleetUnit(replace(undated, ordered_start_h=None, run_down_left_mw=()), needs, in_service)


def _warnings(data: Mapping[str, Any], units: tuple[ThermalUnit, ...]) -> Iterator[str]:
    for key, table in _ELSEWHERE.items():
        if data.get(key):
            yield f"its {key!r} is not read; describe that in the config, under {table}"
    yield from _curve_warnings(data["thermal_generators"], units)
    advice = {
        "available_mw": ("available", "is passed over; list outages in the outage file"),
        "must_run": ("must_run", "is passed over; list those hours in the instructions file"),
        "must_stop": ("must_stop", "is passed over; list those hours in the instructions file"),
        "ordered_start_h": ("ordered_start", "is passed over; the plans give the orders"),
        "run_down_left_mw": ("shutdown_remaining", "is passed over"),
        "fuel_price": ("fuel_price", "is taken at its mean; give dated prices under [[fuel]]"),
    }
    for field, (key, what) in advice.items():
        if names := [unit.name for unit in units if _changes_the_plan(unit, field)]:
            yield f"{key!r} of {listed(names)} has no dates, and {what}"


def _curve_warnings(keys_of: Mapping[str, Any], units: tuple[ThermalUnit, ...]) -> Iterator[str]:
    curves = ("piecewise_production", "quadratic_production")
    if doubled := [name for name, keys in keys_of.items() if all(map(keys.get, curves))]:
        yield f"{curves[0]!r} of {listed(doubled)} is passed over for its {curves[1]!r}"
    late = [
        unit.name
        for unit in units
        if isinstance(unit.cost, PiecewiseCost)
        and unit.cost.points[0][0] > unit.min_mw + CURVE_TOLERANCE_MW
    ]
    if late:
        yield (
            f"the cost curve of {listed(late)} starts above the minimum, so less output costs "
            "as much as its first point; add a point at the minimum"
        )


def _changes_the_plan(unit: ThermalUnit, field: str) -> bool:
    series = getattr(unit, field)
    if field == "ordered_start_h":
        return series is not None
    if field in ("must_stop", "run_down_left_mw"):
        return any(series) if isinstance(series, tuple) else bool(series)
    if not isinstance(series, tuple):
        return False
    return min(series) < unit.max_mw if field == "available_mw" else len(set(series)) > 1
