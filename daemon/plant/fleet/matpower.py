"""The generators of a MATPOWER case. It has no minimum times, so a unit may change every step."""

import math
from pathlib import Path

from daemon.plant.fleet.model import FleetUnit
from daemon.plant.fleet.table import LONG_AGO_H
from daemon.plant.matpower import read_matpower
from daemon.plant.sheet import Remarks, UnusedColumn
from forecasts import InputError
from forecasts.errors import listed
from solver import PiecewiseCost, QuadraticCost, StartTier, ThermalUnit, UnitState, unit_problems

_PIECEWISE = 1
_NOT_TAKEN = "mpc.gen: QG, QMAX, QMIN, VG, MBASE, the capability curve, and ramps but RAMP_30"


def read_units(path: Path) -> tuple[list[FleetUnit], Remarks]:
    """The units, and what was passed over. `G3` is the third row of mpc.gen."""
    case = read_matpower(path)
    rows, costs = list(case.rows("gen")), case.matrices.get("gencost", [])
    if len(costs) < len(rows):
        raise InputError(f"{path}: mpc.gencost has {len(costs)} rows for {len(rows)} generators")
    members, problems, idle, consuming, stop_costs = [], [], [], [], []
    for number, ((place, row), cost) in enumerate(zip(rows, costs, strict=False), 1):
        name = f"G{number}"
        consuming += [name] * (row["PMIN"] < 0)
        if row["PMAX"] <= 0:
            idle.append(name)
            continue
        try:
            unit = _unit(name, row, cost)
        except ValueError as error:
            problems.append(f"{path}, row {number} of mpc.gencost: {error}")
            continue
        problems += [f"{place}: {cause}" for _, cause in unit_problems(unit)]
        stop_costs += [name] * bool(cost[2])
        members.append(FleetUnit(unit, in_service=row["GEN_STATUS"] > 0))
    if problems:
        raise InputError(*problems)
    unused = [_NOT_TAKEN, *[f"{len(idle)} generators that give no power"] * bool(idle)]
    left_out = (("the negative PMIN", consuming), ("the shutdown cost", stop_costs))
    return members, Remarks(
        [f"{path}: {what} of {listed(names)} is passed over" for what, names in left_out if names],
        [UnusedColumn(str(path), what, False) for what in unused],
    )


def _unit(name: str, row: dict[str, float], cost: list[float]) -> ThermalUnit:
    min_mw, max_mw = max(0.0, float(row["PMIN"])), float(row["PMAX"])
    is_on = row["GEN_STATUS"] > 0 and row["PG"] > 0
    ramp_mw = 2.0 * row.get("RAMP_30", 0) or math.inf
    return ThermalUnit(
        name=name,
        min_mw=min_mw,
        max_mw=max_mw,
        cost=_curve(cost, min_mw, max_mw),
        initial=UnitState(is_on, LONG_AGO_H, min(max(row["PG"], min_mw), max_mw) * is_on),
        start_tiers=(StartTier(1, float(cost[1])),),
        ramp_up_mw=ramp_mw,
        ramp_down_mw=ramp_mw,
        bus=f"{row['GEN_BUS']:.15g}",
    )


def _curve(cost: list[float], min_mw: float, max_mw: float) -> QuadraticCost | PiecewiseCost:
    model, _, _, count, *values = map(float, cost)
    needed = int(min(count, len(values) + 1)) * (2 if model == _PIECEWISE else 1)
    if not 0 < needed <= len(values):
        raise ValueError(f"NCOST is {count:g}, and the row has {len(values)} values after it")
    values = values[:needed]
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
