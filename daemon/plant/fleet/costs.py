"""The cost columns of our own fleet table: money or fuel, for running and for starts."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from daemon.plant.fleet.columns import COST_POINTS, FUEL_POINTS, NUMBERED_TIERS, UnitInput
from daemon.plant.fleet.model import FuelNeeds, SiteTerms, in_whole_minutes
from daemon.plant.sheet import Row
from solver import PiecewiseCost, QuadraticCost, StartTier

CURVE_TOLERANCE_MW = 0.01

_FORMULA = ("cost_quadratic", "cost_linear", "cost_constant", "valve_amplitude", "valve_frequency")
_FUEL_FORMULA = ("fuel_quadratic", "heat_rate", "fuel_constant")
_TIERS = [("warm_after_h", "warm_start_cost"), ("cold_after_h", "cold_start_cost"), *NUMBERED_TIERS]
_NOTICE = {"warm_after_h": "warm_notice_h", "cold_after_h": "cold_notice_h"}
ANY_COST = ("cost_linear", "mw_1", "heat_rate", "variable_cost")

Curve = QuadraticCost | PiecewiseCost


@dataclass(frozen=True)
class Costs:
    """`column` is where to report a problem with the curve."""

    curve: Curve
    column: str
    variable_cost: float
    start_tiers: tuple[StartTier, ...]
    fuel_needs: FuelNeeds | None


def read_costs(unit: UnitInput, row: Row, terms: SiteTerms) -> Costs:
    """Costs that do not fit together are reported in the unit's `row`."""
    variable_cost, tiers = unit.variable_cost or 0.0, _start_tiers(unit, row)
    burns = _is_costed_by_fuel(row, terms)
    needs = _fuel_needs(unit, row, terms, burns, len(tiers))
    if burns:
        curve, column = _fuel_curve(unit, row)
    else:
        curve, column = _money_curve(unit, row)
        variable_cost = variable_cost if isinstance(curve, PiecewiseCost) else 0.0
    return Costs(curve, column, variable_cost, tiers, needs)


def _filled(row: Row, formula: Sequence[str], points: list[tuple[str, str]]) -> list[str]:
    return list(filter(row.has, (*formula, *(column for _, column in points))))


def _has_a_price(row: Row, terms: SiteTerms) -> bool:
    return bool(terms.fuels is None or row.has("fuel_price") or terms.priced_fuel(row.text("fuel")))


def _complain_of_no_price(row: Row, column: str) -> None:
    fuel = row.text("fuel")
    lack = f"no [[fuel]] table is called {fuel!r}" if fuel else "the row names no fuel"
    row.complain(column, f"needs a fuel price, but {lack}, and there is no fuel_price")


def _is_costed_by_fuel(row: Row, terms: SiteTerms) -> bool:
    """A row that has a cost in money keeps it, unless the config prices its fuel as well."""
    if not (fuel := _filled(row, _FUEL_FORMULA, FUEL_POINTS)):
        return False
    if money := [c for c in _filled(row, _FORMULA, COST_POINTS) if c != "cost_constant"]:
        given, advice = row.headers[money[0]], "put costs other than fuel in variable_cost"
        if terms.priced_fuel(row.text("fuel")):
            row.complain(money[0], f"the row has {fuel[0]} too; leave this blank, and {advice}")
        else:
            row.warn(fuel[0], f"is passed over, because {given!r} gives the running cost")
        return False
    if _has_a_price(row, terms):
        return True
    # On a site that prices no fuel, this may be the whole cost. On any other, a name is misspelt.
    if row.has("variable_cost") and not terms.fuels:
        row.warn(fuel[0], "is passed over, because the fuel has no [[fuel]] table or fuel_price")
        return False
    _complain_of_no_price(row, fuel[0])
    return True


def _fuel_needs(
    unit: UnitInput, row: Row, terms: SiteTerms, burns: bool, tiers: int
) -> FuelNeeds | None:
    start_fuel = unit.start_fuel
    if not (burns or start_fuel):
        if row.has("fuel_price"):
            row.warn("fuel_price", "is passed over, because the running cost is given in money")
        return None
    if not (burns or _has_a_price(row, terms)):
        _complain_of_no_price(row, "start_fuel")
    if row.has("fuel_price") and terms.priced_fuel(row.text("fuel")):
        row.warn("fuel_price", "is passed over, because a [[fuel]] table gives the price")
    return FuelNeeds(
        has_curve=burns,
        start_fuel=(start_fuel,) * tiers if start_fuel else (),
        hourly_cost=(unit.cost_constant or 0.0) if burns else 0.0,
        own_price=unit.fuel_price,
    )


def _money_curve(unit: UnitInput, row: Row) -> tuple[Curve, str]:
    quadratic, linear, *others = (getattr(unit, column) or 0.0 for column in _FORMULA)
    formula = QuadraticCost(quadratic, linear + (unit.variable_cost or 0.0), *others)
    if pairs := _pairs_given(row, COST_POINTS):
        return _points(unit, row, pairs, "cost", _FORMULA) or formula, "cost_1"
    if not (row.has("cost_linear") or row.has("variable_cost")):
        row.complain("cost_linear", "a value is needed, or a heat_rate, or points in mw_1, cost_1")
    _pairs_given(row, [("valve_amplitude", "valve_frequency")])
    return formula, "cost_linear"


def _fuel_curve(unit: UnitInput, row: Row) -> tuple[Curve, str]:
    formula = QuadraticCost(*(getattr(unit, column) or 0.0 for column in _FUEL_FORMULA))
    if pairs := _pairs_given(row, FUEL_POINTS):
        return _points(unit, row, pairs, "fuel", _FUEL_FORMULA) or formula, "fuel_1"
    row.require("heat_rate")
    return formula, "heat_rate"


def _points(
    unit: UnitInput, row: Row, pairs: list[tuple[str, str]], of: str, formula: Sequence[str]
) -> PiecewiseCost | None:
    if given := _filled(row, formula, []):
        row.complain(given[0], f"the row has {of} points too; give one or the other")
    cells = [(getattr(unit, mw), getattr(unit, column)) for mw, column in pairs]
    points = tuple((mw, height) for mw, height in cells if mw is not None and height is not None)
    if len(points) < len(pairs) or not _rises(row, pairs, [mw for mw, _ in points]):
        return None
    # The model's curve is flat past its ends, which would make that output free.
    min_mw, max_mw = unit.min_mw, unit.max_mw
    if points[0][0] > min_mw + CURVE_TOLERANCE_MW:
        row.complain(pairs[0][0], f"the {of} points start above the minimum, {min_mw:g} MW")
    if points[-1][0] < max_mw - CURVE_TOLERANCE_MW:
        row.complain(pairs[-1][0], f"the {of} points end below the maximum, {max_mw:g} MW")
        return None
    for (_, column), ((_, before), (_, height)) in zip(pairs[1:], pairwise(points), strict=True):
        if 0 <= height < before:
            row.warn(column, f"falls as output rises; a point is the {of} of an hour, not of a MWh")
    return PiecewiseCost(points)


def _start_tiers(unit: UnitInput, row: Row) -> tuple[StartTier, ...]:
    """A tier that gives only its cost, or only its notice, has the other from the tier before."""
    timed = [pair for pair in _TIERS if pair[0] in _NOTICE and row.has(_NOTICE[pair[0]])]
    costed = _pairs_given(row, [pair for pair in _TIERS if pair not in timed])
    pairs = [pair for pair in _TIERS if pair in timed or pair in costed]
    row.require(*(lag for lag, _ in timed), *["start_cost"] * any(row.has(c) for _, c in pairs))
    lags_h = [in_whole_minutes(h) for lag, _ in pairs if (h := getattr(unit, lag)) is not None]
    if len(lags_h) < len(pairs) or not _rises(row, pairs, lags_h):
        pairs, lags_h = [], []
    # The first tier holds until the second, so its own lag changes no cost.
    first_lag_h = min([in_whole_minutes(unit.min_down_h), *lags_h])
    tiers = [StartTier(first_lag_h, unit.start_cost or 0.0, 0.0, in_whole_minutes(unit.notice_h))]
    for (lag, column), lag_h in zip(pairs, lags_h, strict=True):
        cost, notice_h = getattr(unit, column), getattr(unit, _NOTICE.get(lag, ""), None)
        notice_h = tiers[-1].notice_h if notice_h is None else in_whole_minutes(notice_h)
        tiers.append(StartTier(lag_h, tiers[-1].cost if cost is None else cost, 0.0, notice_h))
    return tuple(tiers)


def _pairs_given(row: Row, pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The pairs of columns that a row uses, each of which needs both its cells."""
    given = [pair for pair in pairs if any(map(row.has, pair))]
    for pair in given:
        row.require(*pair)
    return given


def _rises(row: Row, pairs: list[tuple[str, str]], numbers: Sequence[float]) -> bool:
    """Whether the numbers in the first columns of some pairs are in order. If not, report it."""
    for ((before, _), low), ((column, _), high) in pairwise(zip(pairs, numbers, strict=True)):
        if high < low:
            row.complain(column, f"{high:g} is less than the {low:g} of {row.headers[before]!r}")
            return False
    return True
