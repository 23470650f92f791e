"""The grid of a MATPOWER case, as its own DC power flow takes it."""

import math
from collections import defaultdict
from pathlib import Path

from daemon.plant.grid.model import GridBus, GridParts, emergency_mw, refuse_too_many
from daemon.plant.matpower import MatpowerCase, bus_name, read_matpower
from daemon.plant.sheet import UnusedColumn, folded
from forecasts.errors import listed
from solver import Line, Link
from solver.model.series import MAX_MW

_NOT_TAKEN = ("bus: QD, BS, VM, VA, VMAX, VMIN", "branch: BR_R, BR_B, RATE_B")
# By matrix and column: values that would change the flows, which the model has no place for.
_CHANGES_FLOWS = {
    ("branch", "SHIFT"): "the phase shift",
    ("bus", "GS"): "the shunt's load",
    ("dcline", "LOSS0"): "the fixed loss",
    ("dcline", "LOSS1"): "the loss",
}
_TAKEN = ("version", "baseMVA")
# Labels, and the results of a solved case. Any other field may hold a rule or a cost.
_HARMLESS = """gentype genfuel areas name comments success et iterations f x om mu var lin nle nli
nln qdc nlc cost raw order internal""".split()  # noqa: SIM905


def read_parts(path: Path, *, has_the_fleet: bool) -> GridParts:
    case = read_matpower(path)
    refuse_too_many(path, len(case.matrices["bus"]), "buses")
    refuse_too_many(path, len(case.matrices.get("branch", ())), "lines")
    generators = [row for _, row in case.rows("gen")]
    taken_mw: dict[float, float] = defaultdict(float)
    for row in generators:
        if not case.has_fixed_load and row["PMAX"] <= 0 and case.is_in_service(row):
            taken_mw[row["GEN_BUS"]] -= row["PMIN"]
    units = [] if has_the_fleet else [m for m in ("gen", "gencost") if m in case.matrices]
    return GridParts(
        buses=[(place, _bus(row, case, taken_mw[row["BUS_I"]])) for place, row in case.rows("bus")],
        lines=[(place, _line(row, case)) for place, row in case.rows("branch")],
        links=[(place, _link(row, case)) for place, row in case.rows("dcline")],
        has_loss_zones=True,
        resource_buses={
            folded(f"G{number}"): bus_name(row["GEN_BUS"])
            for number, row in enumerate(generators if has_the_fleet else (), 1)
        },
        unused_columns=[
            UnusedColumn(str(path), f"mpc.{field}", False)
            for field in (*_NOT_TAKEN, *units, *case.others)
            if field not in (*_TAKEN, *(case.labels if has_the_fleet else ()))
        ],
        warnings=_warnings(case),
    )


def _bus(row: dict[str, float], case: MatpowerCase, taken_mw: float) -> GridBus:
    load_mw = 0.0 if row["BUS_I"] in case.isolated else row["PD"] + taken_mw
    zone, area = (bus_name(row[key]) if key in row else None for key in ("ZONE", "BUS_AREA"))
    return GridBus(bus_name(row["BUS_I"]), load_mw, zone, area, kv=row.get("BASE_KV"))


def _is_out(row: dict[str, float], case: MatpowerCase) -> bool:
    return not (row["BR_STATUS"] and case.isolated.isdisjoint((row["F_BUS"], row["T_BUS"])))


def _line(row: dict[str, float], case: MatpowerCase) -> Line:
    return Line(
        name="",
        from_bus=bus_name(row["F_BUS"]),
        to_bus=bus_name(row["T_BUS"]),
        reactance=_reactance(row),
        limit_mw=max(_limits_mw(row, case)),
        emergency_mw=emergency_mw(row.get("RATE_C"), row["RATE_A"] or math.inf),
        out=_is_out(row, case),
    )


def _reactance(row: dict[str, float]) -> float:
    """A tap ratio of 0 is no transformer."""
    return row["BR_X"] * (row["TAP"] or 1.0)


def _limits_mw(row: dict[str, float], case: MatpowerCase) -> list[float]:
    """The most flow each way, by rating and angle. A rating of 0, or angles of 0, is none."""
    rating_mw = float(row["RATE_A"] or math.inf)
    angles = (-row.get("ANGMIN", -360), row.get("ANGMAX", 360))
    if not (any(angles) and row["BR_X"]):
        return [rating_mw]
    mw_per_degree = math.radians(case.base_mva / abs(_reactance(row)))
    return [min(rating_mw, a * mw_per_degree) if a < 360 else rating_mw for a in angles]


def _link(row: dict[str, float], case: MatpowerCase) -> Link:
    limits_mw = (max(-MAX_MW, min(float(row[limit]), MAX_MW)) for limit in ("PMIN", "PMAX"))
    min_mw, max_mw = (0.0, 0.0) if _is_out(row, case) else limits_mw
    ends = bus_name(row["F_BUS"]), bus_name(row["T_BUS"])
    return Link(name="", from_bus=ends[0], to_bus=ends[1], min_mw=min_mw, max_mw=max_mw)


def _warnings(case: MatpowerCase) -> list[str]:
    left_out = {
        f"{what} ({column})": [place for place, row in case.rows(matrix) if row.get(column)]
        for (matrix, column), what in _CHANGES_FLOWS.items()
    }
    left_out["the narrower of two angle limits (ANGMIN, ANGMAX)"] = [
        place for place, row in case.rows("branch") if len(set(_limits_mw(row, case))) > 1
    ]
    warnings = []
    for what, places in left_out.items():
        if places:
            more = f" and {len(places) - 1} more" * (len(places) > 1)
            warnings.append(f"{places[0]}{more}: {what} is left out of the flows")
    unknown = (key for key in case.others if key not in (*_TAKEN, *_HARMLESS))
    if rules := [f"mpc.{key}" for key in unknown if not key.endswith("_name")]:
        warnings.append(f"{case.name}: the plan takes no account of {listed(rules)}")
    if case.has_code:
        warnings.append(
            f"{case.name}: code that changes the matrices is not run. "
            "Load the case in MATPOWER, and write it out with savecase"
        )
    return warnings
