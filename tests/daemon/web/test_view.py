from dataclasses import replace
from itertools import combinations, product

import pytest

from daemon.common.clock import HOUR
from daemon.presentation.colours import fuel_colour, unit_colours
from daemon.presentation.diagram import MAX_BUSES, diagram_of
from daemon.presentation.stack import BANDS, dispatch_layers
from solver import Bus, Line, Network
from tests.daemon.web.samples import START, large_plan, small_plan, troubled_plan


@pytest.mark.parametrize("units", [1, 12, 17, 200])
def test_the_layers_of_the_dispatch_add_up_to_the_thermal_output(units):
    plan = large_plan(units=units)
    layers = dispatch_layers(plan.case, plan.schedule)
    totals = [sum(hour) for hour in zip(*(layer.values for layer in layers), strict=True)]
    assert totals == pytest.approx([hour.thermal_mw for hour in plan.accounts])
    assert len(layers) <= (units if units <= 12 else BANDS)


def test_the_same_trouble_in_consecutive_hours_is_one_entry(site):
    site.add(troubled_plan())
    view = site.http.get("page/plans/1").json()
    spells = {log["id"]: [(e["step"], e["steps"]) for e in log["entries"]] for log in view["logs"]}
    assert spells == {
        "changes": [(3, 2)],
        "shortfalls": [(4, 2)],
        "curtailment": [(0, 1)],
        "forecasts": [(7, 2)],
    }


def test_a_plan_ages_from_early_to_expired(site):
    def after(minutes):
        site.now = START + minutes * HOUR / 60
        return site.http.get("page/status").json()["freshness"]

    assert after(0) == "none"
    site.add(small_plan())
    ages = {-1: "early", 0: "fresh", 70: "fresh", 71: "stale", 1439: "stale", 1440: "expired"}
    assert {minutes: after(minutes) for minutes in ages} == ages


def test_a_plan_is_stale_ten_minutes_after_the_next_was_due(site):
    site.add(small_plan())
    site.start(every_min=lambda: 15)
    site.now = START + 26 * HOUR / 60
    assert site.http.get("page/status").json()["freshness"] == "stale"


def test_a_plan_for_a_far_time_does_not_hide_the_one_in_force(site):
    site.add(small_plan())
    site.add(small_plan(START + 48 * HOUR))
    assert site.http.get("page/status").json()["shown"]["id"] == 1
    assert [site.http.get(f"api/plan{at}").json()["run"] for at in ("?at=now", "")] == [1, 2]


def test_a_dozen_units_differ_in_colour_and_keep_it_whatever_the_plan():
    plan = large_plan(units=12)
    dearest_first = [
        replace(unit, variable_cost=100.0 - index) for index, unit in enumerate(plan.case.units)
    ]
    colours = [
        {layer.label: layer.colour for layer in dispatch_layers(case, plan.schedule)}
        for case in (plan.case, replace(plan.case, units=tuple(dearest_first)))
    ]
    assert list(colours[0]) != list(colours[1])
    assert colours[0] == colours[1]
    assert len(set(unit_colours(plan.case.units).values())) == 12
    assert fuel_colour("Natural Gas") == fuel_colour("LNG") != fuel_colour("gas oil")


def mesh(across, down):
    """The small plan on a lattice whose last line is full."""
    plan, places = small_plan(), list(product(range(across), range(down)))
    lines = [
        Line(name=f"{a}{b}", from_bus="{}-{}".format(*a), to_bus="{}-{}".format(*b), reactance=1)
        for a, b in combinations(places, 2)
        if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1
    ]
    lines[-1:] = [replace(line, limit_mw=5) for line in lines[-1:]]
    buses = [Bus(f"{x}-{y}") for x, y in places]
    buses[0] = Bus("0-0", plan.case.load_mw)
    case = replace(
        plan.case,
        units=tuple(replace(unit, bus="0-0") for unit in plan.case.units),
        renewables=tuple(replace(farm, bus="0-0") for farm in plan.case.renewables),
        network=Network(buses=tuple(buses), lines=tuple(lines)),
    )
    flows = {line.name: (5.0,) * 24 for line in lines}
    return diagram_of(replace(plan, case=case, schedule=replace(plan.schedule, flow_mw=flows)), "")


@pytest.mark.parametrize(("across", "down"), [(1, 1), (2, 1), (12, 6)])
def test_no_two_buses_of_a_diagram_overlap(across, down):
    diagram = mesh(across, down)
    (width, height), buses = diagram["size"], diagram["buses"]
    assert len(buses) == across * down
    assert all(0 < bus["place"][0] < width and 0 < bus["place"][1] < height for bus in buses)
    assert all(
        abs(a[0] - b[0]) > 40 or abs(a[1] - b[1]) > 18
        for a, b in combinations([bus["place"] for bus in buses], 2)
    )


def test_a_large_grid_is_drawn_around_its_most_loaded_lines():
    diagram = mesh(20, 10)
    assert sum(bool(bus["place"]) for bus in diagram["buses"]) < MAX_BUSES
    assert (len(diagram["buses"]), len(diagram["branches"])) == (200, 370)
    assert diagram["branches"][0]["loading"][0] == 1
    assert "Of 200 buses" in diagram["note"]
