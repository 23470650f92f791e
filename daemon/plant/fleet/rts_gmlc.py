"""The generator table of the RTS-GMLC test system, `gen.csv`: heat rates turned into costs."""

from collections.abc import Iterator

from daemon.plant.fleet import service
from daemon.plant.fleet.columns import within_a_century
from daemon.plant.fleet.model import FleetUnit, FuelNeeds, SiteTerms, in_whole_minutes
from daemon.plant.fleet.table import LONG_AGO_H, report_problems
from daemon.plant.sheet import Columns, Remarks, Row, checked_rows
from forecasts import Records
from solver import PiecewiseCost, StartTier, ThermalUnit, UnitState

_NOT_THERMAL = ("HYDRO", "ROR", "PV", "RTPV", "CSP", "WIND", "STORAGE", "SYNC_COND")
_WARMTHS = ("Hot", "Warm", "Cold")
_MAX_SEGMENTS = 10
_ROUNDING_SHARE = 1e-3  # of the maximum: the table's outputs are rounded shares of it
# The words of the table's other headers, on power flow, reliability and emissions.
_OTHER_STUDIES = """mw mvar inj v setpoint p u q qmax qmin max min for mttf mttr hr scheduled maint
weeks fuel sulfur content emissions so2 nox part co2 ch4 n2o co vocs cs vo lbs mmbtu damping ratio
base mva transformer pump load storage roundtrip efficiency""".split()  # noqa: SIM905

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
    "Non Fuel Shutdown Cost $": (),
    "Inertia MJ/MW": (),
    "fuel": (),
    "bus": ("Bus ID",),
    "quick_start": (),
    "standby_mw": (),
    **service.IN_SERVICE_COLUMNS,
    **{f"Output_pct_{n}": () for n in range(_MAX_SEGMENTS + 1)},
    **{f"HR_incr_{n}": () for n in range(1, _MAX_SEGMENTS + 1)},
}


def is_generator_table(records: Records) -> bool:
    return bool(records.find("GEN UID") and records.find("HR_avg_0"))


def unit_rows(records: Records, remarks: Remarks) -> Iterator[Row]:
    """The rows of the thermal units."""
    rows = checked_rows(records, COLUMNS, remarks, required=_REQUIRED, harmless=_OTHER_STUDIES)
    return (row for row in rows if (row.text("Unit Type") or "").upper() not in _NOT_THERMAL)


def read_unit(row: Row, terms: SiteTerms) -> FleetUnit | None:
    """The table has no state, so a unit starts out at its minimum, free to stop or to rise."""
    row.require(*_REQUIRED)
    min_mw, max_mw = row.amount("min_mw"), row.amount("max_mw")
    if min_mw is None or max_mw is None:
        return None
    ramp_mw = 60 * (row.amount("Ramp Rate MW/Min") or 0.0)
    min_down_h = _hours(row, "min_down_h")
    in_service = service.is_in_service(row)
    heat, start_heat = _heat_points(row, min_mw, max_mw), _start_heat(row, min_down_h)
    upkeep, start_cost = row.amount("VOM") or 0.0, row.amount("Non Fuel Start Cost $") or 0.0
    if terms.priced_fuel(row.text("fuel")):
        needs, points, price = FuelNeeds(start_fuel=tuple(start_heat.values())), heat, 0.0
    else:
        needs, price = None, row.amount("Fuel Price $/MMBTU") or 0.0
        points = [(mw, fuel * price + mw * upkeep) for mw, fuel in heat]
    unit = ThermalUnit(
        name=row.text("name") or "",
        min_mw=min_mw,
        max_mw=max_mw,
        cost=PiecewiseCost(tuple(points)),
        initial=UnitState(in_service, LONG_AGO_H, min_mw if in_service else 0.0),
        start_tiers=tuple(
            StartTier(h, fuel * price + start_cost) for h, fuel in start_heat.items()
        ),
        min_up_h=_hours(row, "min_up_h"),
        min_down_h=min_down_h,
        ramp_up_mw=ramp_mw,
        ramp_down_mw=ramp_mw,
        start_limit_mw=min_mw,
        stop_limit_mw=min_mw,
        must_run=in_service and (row.text("Unit Type") or "").upper() == "NUCLEAR",
        variable_cost=upkeep if needs else 0.0,
        inertia=(row.amount("Inertia MJ/MW") or 0.0) * max_mw,
        standby_mw=row.amount("standby_mw") or 0.0,
        quick_start=bool(row.boolean("quick_start")),
        fuel=row.text("fuel"),
        bus=row.text("bus"),
        stop_cost=row.amount("Non Fuel Shutdown Cost $") or 0.0,
    )
    report_problems(
        row, unit, cost="HR_avg_0", start_tiers="Start Heat Cold MBTU", initial="min_mw"
    )
    return FleetUnit(unit, needs, in_service)


def _hours(row: Row, column: str) -> float:
    try:
        return in_whole_minutes(within_a_century(row.amount(column) or 0.0))
    except ValueError as error:
        row.complain(column, str(error))
        return 1


def _heat_points(row: Row, min_mw: float, max_mw: float) -> list[tuple[float, float]]:
    """MMBTU an hour at each output. Heat rates are in BTU/kWh, a thousandth of MMBTU/MWh."""

    def per_mwh(heat_rate_column: str) -> float:
        row.require(heat_rate_column)
        return (row.amount(heat_rate_column) or 0.0) / 1000

    share = row.amount("Output_pct_0")
    is_at_minimum = share is None or abs(share * max_mw - min_mw) <= _ROUNDING_SHARE * max_mw
    first_mw = min_mw if is_at_minimum else (share or 0.0) * max_mw
    # Up to its first point, the unit burns fuel at the average heat rate.
    average = per_mwh("HR_avg_0")
    points = [(mw, mw * average) for mw in sorted({min(min_mw, first_mw), first_mw})]
    for n in range(1, _MAX_SEGMENTS + 1):
        if share := row.amount(f"Output_pct_{n}"):
            (from_mw, from_fuel), to_mw = points[-1], share * max_mw
            points.append((to_mw, from_fuel + (to_mw - from_mw) * per_mwh(f"HR_incr_{n}")))
    return points


def _start_heat(row: Row, min_down_h: float) -> dict[float, float]:
    """By lag. Of the tiers that the minimum down time always reaches, only the coldest occurs."""
    heat = {}
    for warmth in _WARMTHS:
        lag_h = max(min_down_h, _hours(row, f"Start Time {warmth} Hr"))
        heat[lag_h] = row.amount(f"Start Heat {warmth} MBTU") or 0.0
    (_, first), *later = sorted(heat.items())
    return {min_down_h: first, **dict(later)}
