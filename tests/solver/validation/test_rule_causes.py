"""Rules, reserve products and trips as causes, on cases that can be worked out by hand."""

from dataclasses import replace

import pytest

from solver import (
    Provider,
    Renewable,
    ReserveProduct,
    Rule,
    Settings,
    Term,
    TripGroup,
    explain,
    solve,
)
from tests.solver.small_cases import case, unit

PLAIN = case([100], *(unit(name, 10, 60, 10, must_run=True, inertia=100) for name in "AB"))
WIND = (Renewable("Hill", (0,), (75,)),)


def product(direction, need_mw, **offer):
    providers = tuple(Provider(name, **offer) for name in "AB")
    return (ReserveProduct(name="Fast", direction=direction, need_mw=need_mw, providers=providers),)


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        (
            {"rules": (Rule(name="Cap", terms=(Term("A"),), maximum=30, firm=True),)},
            "Load is 10 MW short: the rule Cap.",
        ),
        (
            {"rules": (Rule(name="Cap", terms=(Term("A"),), maximum=30),)},
            "The rule Cap is missed by 10: the load or another requirement needs the output of A.",
        ),
        (
            {"reserve_products": product("up", 9, max_mw=3), "load_mw": (30,)},
            "Fast is 3 MW short: the reserve cap of ",
        ),
        (
            {"reserve_products": product("down", 25), "renewables": WIND},
            "20 MW of wind is curtailed: the reserve that is held for Fast",
        ),
        (
            {"cover_trips": True, "trip_groups": (TripGroup("Both", ("A", "B")),)},
            "Cover for the worst trip is 100 MW short: the trip of Both would",
        ),
        (
            {"inertia_per_trip_mw": 3, "trip_groups": (TripGroup("Both", ("A", "B")),)},
            "Inertia is 300 MW·s short: the trip of Both would",
        ),
    ],
)
def test_the_cause_is_named(fields, text):
    changed = replace(PLAIN, **fields)
    [finding] = explain(changed, solve(changed, Settings(max_restarts=1, time_limit_s=60)).schedule)
    assert finding.text.startswith(text)
