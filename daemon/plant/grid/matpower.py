"""The grid of a MATPOWER case, as its own DC power flow takes it."""

import math
from pathlib import Path

from daemon.plant.grid.model import GridBus, GridParts, refuse_too_many
from daemon.plant.matpower import MatpowerCase, read_matpower
from daemon.plant.sheet import UnusedColumn
from solver import Line, Link
from solver.model.series import MAX_MW

_ISOLATED = 4
_NOT_TAKEN = (
    "bus: QD, BS, VM, VA, VMAX, VMIN",
    "branch: BR_R, BR_B, RATE_B, ANGMIN, ANGMAX",
)
# By matrix and column: values that would change the flows, which the model has no place for.
_CHANGES_FLOWS = {
    ("branch", "SHIFT"): "the phase shift",
    ("bus", "GS"): "the shunt's load",
    ("dcline", "LOSS0"): "the fixed loss",
    ("dcline", "LOSS1"): "the loss",
}
_CONSTRAINTS = ("if.", "reserves.", "A", "softlims.")


def read_parts(path: Path, *, has_the_fleet: bool) -> GridParts:
    case = read_matpower(path)
    refuse_too_many(path, len(case.matrices["bus"]), "buses")
    refuse_too_many(path, len(case.matrices.get("branch", ())), "lines")
    isolated = {row["BUS_I"] for _, row in case.rows("bus") if row["BUS_TYPE"] == _ISOLATED}
    units = [] if has_the_fleet else [m for m in ("gen", "gencost") if m in case.matrices]
    return GridParts(
        buses=[(place, _bus(row)) for place, row in case.rows("bus")],
        lines=[(place, _line(row, isolated)) for place, row in case.rows("branch")],
        links=[(place, _link(row)) for place, row in case.rows("dcline")],
        unused_columns=[
            UnusedColumn(str(path), f"mpc.{field}", False)
            for field in (*_NOT_TAKEN, *units, *case.others)
            if field not in ("version", "baseMVA")
        ],
        warnings=_warnings(case),
    )


def _name(number: float) -> str:
    return f"{number:.15g}"


def _bus(row: dict[str, float]) -> GridBus:
    load_mw = 0.0 if row["BUS_TYPE"] == _ISOLATED else row["PD"]
    zone = _name(row["ZONE"]) if "ZONE" in row else None
    return GridBus(
        _name(row["BUS_I"]), load_mw, zone, _name(row["BUS_AREA"]), kv=row.get("BASE_KV")
    )


def _line(row: dict[str, float], isolated: set[float]) -> Line:
    """A rating of 0 is no limit, and a tap ratio of 0 is no transformer."""
    return Line(
        name="",
        from_bus=_name(row["F_BUS"]),
        to_bus=_name(row["T_BUS"]),
        reactance=row["BR_X"] * (row["TAP"] or 1.0),
        limit_mw=float(row["RATE_A"] or math.inf),
        emergency_mw=float(row["RATE_C"]) or None,
        out=not row["BR_STATUS"] or not isolated.isdisjoint((row["F_BUS"], row["T_BUS"])),
    )


def _link(row: dict[str, float]) -> Link:
    limits_mw = (max(-MAX_MW, min(float(row[limit]), MAX_MW)) for limit in ("PMIN", "PMAX"))
    min_mw, max_mw = limits_mw if row["BR_STATUS"] else (0.0, 0.0)
    ends = _name(row["F_BUS"]), _name(row["T_BUS"])
    return Link(name="", from_bus=ends[0], to_bus=ends[1], min_mw=min_mw, max_mw=max_mw)


def _warnings(case: MatpowerCase) -> list[str]:
    warnings = []
    for (matrix, column), what in _CHANGES_FLOWS.items():
        if places := [place for place, row in case.rows(matrix) if row.get(column)]:
            more = f" and {len(places) - 1} more" * (len(places) > 1)
            warnings.append(f"{places[0]}{more}: {what} ({column}) is left out of the flows")
    if rules := [field for field in case.others if field.startswith(_CONSTRAINTS)]:
        warnings.append(f"{case.name}: the plan does not keep the rules in mpc.{rules[0]}")
    if case.has_code:
        warnings.append(
            f"{case.name}: code that changes the matrices is not run. "
            "Load the case in MATPOWER, and write it out with savecase"
        )
    return warnings
