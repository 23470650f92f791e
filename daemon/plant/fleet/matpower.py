"""The generators of a MATPOWER case. It has no minimum times, so a unit may change every step."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from daemon.plant.fleet.model import NEEDS_A_FORECAST, FleetUnit
from daemon.plant.fleet.table import LONG_AGO_H
from daemon.plant.matpower import MatpowerCase, bus_name, read_matpower
from daemon.plant.sheet import Remarks, UnitNames, UnusedColumn
from forecasts import InputError
from forecasts.errors import listed
from solver import PiecewiseCost, QuadraticCost, StartTier, ThermalUnit, UnitState, unit_problems
from solver.model.series import MAX_MW

_PIECEWISE = 1
_NOT_TAKEN = "mpc.gen: QG, QMAX, QMIN, VG, MBASE, the capability curve, and ramps but RAMP_30"
# The words of mpc.genfuel and mpc.gentype.
_WEATHER = {"wind", "solar", "wt", "ws", "w1", "w2", "w3", "w4", "pv", "cp", "ha", "hb", "hk"}
_STORAGE = {"ess", "hydrops", "ba", "ce", "es", "fw", "ps"}
_THERMAL = set(
    """biomass coal dfo gas geothermal jetfuel lignite lng ng nuclear oil refuse rfo wasteheat wood
    other unknown st gt ic ca ct cs cc bt fc je nb nh np it ot un""".split()  # noqa: SIM905
)


def read_units(path: Path, configured: Collection[str]) -> tuple[list[FleetUnit], Remarks]:
    """The units, and what was passed over. The config describes the `configured`."""
    case, elsewhere = read_matpower(path), UnitNames(configured)
    members, problems, idle = [], [], []
    doubts: dict[str, list[str]] = defaultdict(list)
    for name, place, row, cost, labels in _generators(case):
        in_service, notes = case.is_in_service(row), []
        if elsewhere.find(name):
            continue
        if labels & _WEATHER:
            notes.append(NEEDS_A_FORECAST)
        elif labels & _STORAGE:
            notes.append("{} are not planned. Add a [[storage]] of the same name for each")
        elif row["PMAX"] <= 0:
            idle.append(name)
            notes += ["{} only take power, and count as part of the load"] * (row["PMIN"] < 0)
        else:
            try:
                unit = _unit(name, row, cost, in_service)
            except ValueError as error:
                problems.append(f"{place.replace('mpc.gen', 'mpc.gencost')}: {error}")
                continue
            problems += [f"{place}: {cause}" for _, cause in unit_problems(unit)]
            members.append(FleetUnit(unit, in_service=in_service, has_min_down=False))
            notes += _doubts(row, labels)
            if row["PMIN"] < 0 and not elsewhere.find(f"{name} intake"):
                notes.append("the negative PMIN of {} is passed over")
        for note in notes if in_service else ():
            doubts[note].append(name)
    if problems:
        raise InputError(*problems)
    unused = [_NOT_TAKEN, *[f"{len(idle)} generators that give no power"] * bool(idle)]
    return members, Remarks(
        [f"{path}: {note.format(listed(names))}" for note, names in doubts.items()],
        [UnusedColumn(str(path), what, False) for what in unused],
    )


def read_trades(path: Path) -> Iterator[tuple[dict[str, Any], bool]]:
    """The keys of a `[[trade]]` for each generator that can take power, and whether it is exact.

    One with no more than a price and a range is a trade both ways. Any other stays a unit.
    """
    case = read_matpower(path)
    for name, _, row, cost, labels in _generators(case):
        low_mw, high_mw = max(row["PMIN"], -MAX_MW), min(row["PMAX"], MAX_MW)
        is_other = labels & (_WEATHER | _STORAGE) or not (high_mw > 0 or case.has_fixed_load)
        if low_mw >= 0 or is_other or not case.is_in_service(row):
            continue
        curve = _curve(cost, low_mw, max(high_mw, 0.0))
        keys: dict[str, Any] = {"name": name, "bus": bus_name(row["GEN_BUS"]), "export_mw": -low_mw}
        is_straight, price = _mean_slope(curve, low_mw)
        if high_mw == low_mw:
            keys["nominated_mw"] = float(low_mw)
        elif high_mw > 0:
            is_plain = curve == QuadraticCost(0.0, price, 0.0) and not (
                cost[1] or row.get("RAMP_30")
            )
            keys |= (
                {"import_mw": high_mw, "buy_price": price}
                if is_plain
                else {"name": f"{name} intake"}
            )
        yield keys | {"sell_price": price}, high_mw == low_mw or (is_straight and high_mw >= 0)


def _mean_slope(curve: QuadraticCost | PiecewiseCost, low_mw: float) -> tuple[bool, float]:
    """Whether a curve is straight from a negative output up to 0, and its slope across that."""
    if isinstance(curve, QuadraticCost):
        return not curve.quadratic, curve.linear + curve.quadratic * low_mw
    outputs_mw, costs = zip(*curve.points, strict=True)
    at_low, at_zero = np.interp([low_mw, 0.0], outputs_mw, costs)
    return not any(low_mw < mw < 0 for mw in outputs_mw), float(at_low - at_zero) / low_mw


def _generators(
    case: MatpowerCase,
) -> Iterator[tuple[str, str, dict[str, float], list[float], set[str]]]:
    """Each one's name, place, row, costs and labels. `G3` is the third row of mpc.gen."""
    rows, costs = list(case.rows("gen")), case.matrices.get("gencost", [])
    counts = {key: len(given) for key, given in case.labels.items() if given}
    for key, count in ({"gencost": len(costs)} | counts).items():
        if count < len(rows):
            cause = f"mpc.{key} has {count} rows for {len(rows)} generators"
            raise InputError(f"{case.name}: {cause}")
    for at, (place, row) in enumerate(rows):
        labels = {given[at].strip().lower() for given in case.labels.values() if given}
        yield f"G{at + 1}", place, row, costs[at], labels - {""}


def _doubts(row: dict[str, float], labels: set[str]) -> Iterator[str]:
    if labels - _THERMAL:
        yield "{} count as able to give PMAX at any time, though not thermal by genfuel or gentype"
    in_1, in_10, in_30 = (row.get(f"RAMP_{key}", 0) for key in ("AGC", "10", "30"))
    range_mw = row["PMAX"] - row["PMIN"]
    if 0 < 2 * in_30 < range_mw and in_30 in (in_1, in_10):
        yield (
            "RAMP_30 of {} is taken as MW in 30 minutes, but equals RAMP_AGC or RAMP_10. "
            "If it is in MW a minute, multiply it by 30"
        )
    if not in_30 and 0 < (6 * in_10 or 60 * in_1) < range_mw:
        yield "{} are planned without a ramp limit, as only RAMP_30 is read"


def _unit(name: str, row: dict[str, float], cost: list[float], in_service: bool) -> ThermalUnit:
    min_mw, max_mw = max(0.0, float(row["PMIN"])), float(row["PMAX"])
    power_mw = row.get("PG", 0.0)
    is_on = in_service and power_mw > 0
    ramp_mw = 2.0 * row.get("RAMP_30", 0) or math.inf
    return ThermalUnit(
        name=name,
        min_mw=min_mw,
        max_mw=max_mw,
        cost=_curve(cost, min_mw, max_mw),
        initial=UnitState(is_on, LONG_AGO_H, min(max(power_mw, min_mw), max_mw) * is_on),
        start_tiers=(StartTier(1, float(cost[1])),),
        stop_cost=float(cost[2]),
        ramp_up_mw=ramp_mw,
        ramp_down_mw=ramp_mw,
        bus=bus_name(row["GEN_BUS"]),
    )


def _curve(cost: list[float], min_mw: float, max_mw: float) -> QuadraticCost | PiecewiseCost:
    model, _, _, count, *values = map(float, cost)
    needed = int(min(max(count, 0), len(values) + 1)) * (2 if model == _PIECEWISE else 1)
    if not 0 < needed <= len(values):
        raise ValueError(f"NCOST is {count:g}, and the row has {len(values)} values after it")
    values = values[:needed]
    if any(map(math.isnan, values)):
        raise ValueError("'nan' is not a plain number")
    if model != _PIECEWISE:
        if any(values[:-3]):
            raise ValueError("a cost of a higher order than quadratic cannot be planned")
        return QuadraticCost(*[0.0, 0.0, *values][-3:])
    points = list(zip(values[::2], values[1::2], strict=True))
    if len(points) < 2 or any(b <= a for a, b in zip(values[::2], values[2::2], strict=False)):
        raise ValueError("a piecewise cost needs two points or more, at rising outputs")
    # MATPOWER carries the first and the last piece on past their points.
    first = [_on_line(points[:2], min_mw)] if min_mw < points[0][0] else []
    last = [_on_line(points[-2:], max_mw)] if max_mw > points[-1][0] else []
    return PiecewiseCost((*first, *points, *last))


def _on_line(through: list[tuple[float, float]], mw: float) -> tuple[float, float]:
    (from_mw, from_cost), (to_mw, to_cost) = through
    return mw, from_cost + (to_cost - from_cost) * (mw - from_mw) / (to_mw - from_mw)
