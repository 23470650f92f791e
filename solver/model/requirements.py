"""All that a case requires beside meeting its load. The search knows of no other requirement."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from solver.model.case import Case
from solver.model.renewable import WindReserve
from solver.model.reserve import ReserveProduct
from solver.model.rule import Rule, Term
from solver.model.series import Series, value_at


@dataclass(frozen=True, kw_only=True)
class Requirement(Rule):
    """With `lost_in_trip` it holds after any trip, which takes those terms of the tripped away.

    Requirements of one name share a shortfall, which is the largest of their misses.
    """

    lost_in_trip: tuple[Term, ...] = ()


def requirements_of(case: Case) -> Iterator[Requirement]:
    """To add one, yield it here, and check it in `solver/validation/requirements.py`."""
    up, down, standby = (Term(None, name) for name in ("up_reserve", "down_reserve", "standby"))
    yield from _reserve(case, (up, standby), case.reserve_mw, case.wind_reserve_up)  # equation (3)
    yield from _reserve(case, (down,), case.reserve_down_mw, case.wind_reserve_down)  # (4)
    if case.wind_fluctuation_limit:
        yield _wind_swing(case, "fall", 1.0)  # (17)
        yield _wind_swing(case, "rise", -1.0)  # (18)
    inertia = Term(None, "inertia")
    if _is_ever_above_zero(case, case.inertia_minimum):
        yield Requirement(name="inertia", terms=(inertia,), minimum=case.inertia_minimum)
    if case.inertia_per_trip_mw:
        lost = Term(None, "power", case.inertia_per_trip_mw), inertia
        yield Requirement(name="inertia", terms=(inertia,), minimum=0.0, lost_in_trip=lost)
    if case.cover_trips:
        lost = Term(None, "power"), up
        yield Requirement(name="trip_cover", terms=(up,), minimum=0.0, lost_in_trip=lost)
    if case.storage:
        below = Term(None, "below_end_level")
        yield Requirement(name="end_energy", terms=(below,), maximum=0.0)
    for product in case.reserve_products:
        yield from _product(product)
    yield from (Requirement(**vars(rule)) for rule in case.rules)


def _product(product: ReserveProduct) -> Iterator[Requirement]:
    name, held = product.name, Term(product.name, "award")
    terms = held, Term(name, "sale", -1.0), Term(None, "wind", -product.wind_share)
    yield Requirement(name=name, terms=terms, minimum=product.need_mw)
    if product.trip_share:
        lost = Term(None, "power", product.trip_share), held
        yield Requirement(name=name, terms=(held,), minimum=0.0, lost_in_trip=lost)


def _reserve(
    case: Case, held: tuple[Term, ...], base_mw: Series, for_wind: WindReserve
) -> Iterator[Requirement]:
    """The wind adds to the need by equations (27) to (30)."""
    has_wind = any(farm.is_wind and any(farm.max_mw) for farm in case.renewables)
    shares = {"wind": for_wind.linear, "wind_square": for_wind.quadratic} if has_wind else {}
    added = [Term(None, quantity, -share) for quantity, share in shares.items() if share]
    if added or _is_ever_above_zero(case, base_mw):
        yield Requirement(name=held[0].quantity, terms=(*held, *added), minimum=base_mw)


def _wind_swing(case: Case, room: str, sign: float) -> Requirement:
    """The units have room to fall as far as the wind rises, or to rise as far as it falls."""
    first_mw = -math.inf if case.initial_wind_mw is None else -sign * case.initial_wind_mw
    return Requirement(
        name="wind_swing",
        terms=(Term(None, room), Term(None, "wind", -sign), Term(None, "wind", sign, lag=1)),
        minimum=(first_mw, *[0.0] * (case.steps - 1)),
    )


def _is_ever_above_zero(case: Case, series: Series) -> bool:
    return any(value_at(series, step) > 0 for step in range(case.steps))
