"""The generator table of the RTS-GMLC test system, `gen.csv`: heat rates turned into costs."""

from collections.abc import Iterator

from daemon.plant.fleet_table import LONG_AGO_H, report_problems, whole_hours
from daemon.plant.sheet import Columns, Row, rows_of
from forecasts import Records
from solver import PiecewiseCost, StartTier, ThermalUnit, UnitState

_NOT_THERMAL = ("HYDRO", "ROR", "PV", "RTPV", "CSP", "WIND", "STORAGE", "SYNC_COND")
_WARMTHS = ("Hot", "Warm", "Cold")
_MAX_SEGMENTS = 10

_REQUIRED: Columns = {
    "name": ("GEN UID",),
    "min_mw": ("PMin MW",),
    "max_mw": ("PMax MW",),
    "min_up_h": ("Min Up Time Hr",),
    "min_down_h": ("Min Down Time Hr",),
    "Unit Type": (),
    "Ramp Rate MW/Min": (),
    "Fuel Price $/MMBTU": (),
    "HR_avg_0": (),
    **{f"Start Time {warmth} Hr": () for warmth in _WARMTHS},
    **{f"Start Heat {warmth} MBTU": () for warmth in _WARMTHS},
}
COLUMNS: Columns = {
    **_REQUIRED,
    "VOM": (),
    "Non Fuel Start Cost $": (),
    **{f"Output_pct_{n}": () for n in range(_MAX_SEGMENTS + 1)},
    **{f"HR_incr_{n}": () for n in range(1, _MAX_SEGMENTS + 1)},
}


def is_generator_table(records: Records) -> bool:
    return bool(records.find("GEN UID") and records.find("HR_avg_0"))


def unit_rows(records: Records) -> Iterator[Row]:
    """The rows of the thermal units."""
    rows = rows_of(records, COLUMNS, required=_REQUIRED, telltales=None)
    return (row for row in rows if (row.text("Unit Type") or "").upper() not in _NOT_THERMAL)


def read_unit(row: Row) -> ThermalUnit | None:
    """The table has no state, so a unit starts out at its minimum, free to stop or to rise."""
    row.require(*_REQUIRED)
    min_mw, max_mw = row.amount("min_mw"), row.amount("max_mw")
    if min_mw is None or max_mw is None:
        return None
    fuel_price = row.amount("Fuel Price $/MMBTU") or 0.0
    ramp_mw = 60 * (row.amount("Ramp Rate MW/Min") or 0.0)
    min_down_h = whole_hours(row, "min_down_h")
    unit = ThermalUnit(
        name=row.text("name") or "",
        min_mw=min_mw,
        max_mw=max_mw,
        cost=_cost(row, min_mw, max_mw, fuel_price),
        initial=UnitState(on=True, held_h=LONG_AGO_H, power_mw=min_mw),
        start_tiers=_start_tiers(row, min_down_h, fuel_price),
        min_up_h=whole_hours(row, "min_up_h"),
        min_down_h=min_down_h,
        ramp_up_mw=ramp_mw,
        ramp_down_mw=ramp_mw,
        start_limit_mw=min_mw,
        stop_limit_mw=min_mw,
        must_run=(row.text("Unit Type") or "").upper() == "NUCLEAR",
    )
    report_problems(
        row, unit, cost="HR_avg_0", start_tiers="Start Heat Cold MBTU", initial="min_mw"
    )
    return unit


def _cost(row: Row, min_mw: float, max_mw: float, fuel_price: float) -> PiecewiseCost:
    upkeep = row.amount("VOM") or 0.0

    def per_mwh(heat_rate_column: str) -> float:
        row.require(heat_rate_column)
        # Heat rates are in BTU/kWh, a thousandth of MMBTU/MWh.
        return (row.amount(heat_rate_column) or 0.0) / 1000 * fuel_price + upkeep

    points = [(min_mw, min_mw * per_mwh("HR_avg_0"))]
    for n in range(1, _MAX_SEGMENTS + 1):
        if share := row.amount(f"Output_pct_{n}"):
            (from_mw, from_cost), to_mw = points[-1], share * max_mw
            points.append((to_mw, from_cost + (to_mw - from_mw) * per_mwh(f"HR_incr_{n}")))
    if points[-1][0] < 0.999 * max_mw:
        row.complain("Output_pct_1", "the heat rate curve ends below the maximum")
    return PiecewiseCost(tuple(points))


def _start_tiers(row: Row, min_down_h: int, fuel_price: float) -> tuple[StartTier, ...]:
    """Of the tiers that the minimum down time always reaches, only the coldest can occur."""
    other_cost = row.amount("Non Fuel Start Cost $") or 0.0
    costs = {}
    for warmth in _WARMTHS:
        lag_h = max(min_down_h, whole_hours(row, f"Start Time {warmth} Hr"))
        costs[lag_h] = (row.amount(f"Start Heat {warmth} MBTU") or 0.0) * fuel_price + other_cost
    (_, first_cost), *later = sorted(costs.items())
    return (StartTier(min_down_h, first_cost), *(StartTier(*tier) for tier in later))
