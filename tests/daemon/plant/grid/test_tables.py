"""Tables of buses, lines and links, as spreadsheets save them and as RTS-GMLC publishes them."""

import json
import math
from functools import partial

import pytest

from daemon.plant.grid import read_grid
from daemon.plant.grid.reach import unreachable_load
from forecasts import InputError
from solver import Line, Link

BUSES = "bus,load_share\nNorth,0.25\nSouth,0.75\nIsle,\n"


@pytest.fixture
def read(tmp_path):
    def read(buses=BUSES, lines=None, links=None, **keys):
        for part, text in {"buses": buses, "lines": lines, "links": links}.items():
            if text:
                keys[part] = tmp_path / f"{part}.csv"
                keys[part].write_text(text, encoding="utf-8")
        return read_grid(**keys)

    return read


def line(name, **keys):
    return Line(name=name, from_bus="North", to_bus="South", **keys)


def test_a_german_spreadsheet_reads_like_the_plain_table(read):
    grid = read(
        "Netz 2026\n\nBus;Load share\nNorth;25%\nSouth;75%\n",
        "Line;From Bus;To Bus;X (p.u.);Rating (MW);In service\nA;north;SOUTH;0,125;1.200,5;ja\n",
    )
    assert [bus.load_weight for bus in grid.buses] == [0.25, 0.75]
    assert grid.lines == (line("A", reactance=0.125, limit_mw=1200.5),)
    assert not grid.warnings


def test_parallel_lines_get_names_and_a_blank_is_no_limit(read):
    rows = "from,to,x,limit_mw,in_service\nNorth,South,1,,1\nNorth,South,2,50,0\n"
    grid = read(lines=rows, contingencies="all")
    assert grid.lines == (
        line("North-South", reactance=1, limit_mw=math.inf),
        line("North-South (2)", reactance=2, limit_mw=50, out=True),
    )
    assert grid.contingencies == ("North-South",)


def test_ohms_are_taken_at_their_own_voltage(read):
    buses = "bus,load,kv\nNorth,1,400\nSouth,1,400\nIsle,0,100\n"
    high, low = read(buses, "from,to,X (ohm)\nNorth,South,16\nIsle,South,1\n").lines
    assert high.reactance == pytest.approx(low.reactance)


@pytest.mark.parametrize(
    ("columns", "cells", "limits"),
    [
        ("forward_mw,backward_mw", "40,10", (-10, 40)),
        ("forward_mw,backward_mw", "40,-10", (-10, 40)),
        ("forward_mw,backward_mw", "40,0", (0, 40)),
        ("NTC", "40", (-40, 40)),
        ("forward_mw,active", "40,no", (0, 0)),
    ],
)
def test_a_links_limits(read, columns, cells, limits):
    (link,) = read(links=f"from,to,{columns}\nSouth,Isle,{cells}\n").links
    assert (link.min_mw, link.max_mw) == limits


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("B,North,Sooth,1,50", "row 3: 'Sooth' is not a bus"),
        ("B,North,South,0,50", "row 3: 'B' has zero reactance"),
        ("B,North,South,,50", "row 3, column 'x': a value is needed"),
        ("B,North,north,1,50", "row 3: 'B' has both ends at the bus 'North'"),
        ("a,North,Isle,1,50", "row 3: 'a' is also the name in"),
        ("B,North,Isle,1,0", "row 3, column 'limit_mw': a limit of 0 can mean two things"),
        ("B,North,Isle,1,-5", "row 3, column 'limit_mw': -5 is negative"),
    ],
)
def test_a_bad_line_is_refused_by_its_row(read, row, said):
    with pytest.raises(InputError, match=said):
        read(lines=f"name,from,to,x,limit_mw\nA,North,South,1,50\n{row}\n")


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"buses": BUSES + "north,0\n"}, "row 5: the bus 'north' is there twice"),
        ({"buses": "bus\nNorth\nSouth\n"}, "no bus has any load"),
        ({"lines": "from,to,x,Thermal limit\nNorth,South,1,50\n"}, "'Thermal limit': not known"),
        ({"contingencies": ["A"]}, "there is no line called 'A'"),
        ({"zones": ["West"]}, "'West' is not the zone, area or name of any bus"),
    ],
)
def test_parts_that_do_not_fit_are_refused(read, keys, said):
    with pytest.raises(InputError, match=said):
        read(**keys)


def test_what_might_change_a_plan_is_named(read):
    grid = read("bus,share\nNorth,0.3\nSouth,0.3\n", "from,to,x,r,phase shift\nNorth,South,1,1,5\n")
    assert {c.header: c.matters for c in grid.unused_columns} == {"r": False, "phase shift": True}
    assert "shares add up to 0.6" in grid.warnings[0]


def test_a_grid_past_a_limit_is_refused(read):
    with pytest.raises(InputError, match="10,001 buses; the limit is 10,000"):
        read("bus,share\n" + "".join(f"{n},1\n" for n in range(10_001)))
    with pytest.raises(InputError, match="the limit for a grid of 3,200 lines is 3,125"):
        read(lines="from,to,x\n" + "North,South,1\n" * 3_200, contingencies="all")


def test_load_behind_a_one_way_link_or_an_idle_line_is_unreachable(read):
    lines = "from,to,x,in_service\nIsle,South,1,0\n"
    grid = read(lines=lines, links="from,to,forward_mw,backward_mw\nNorth,Isle,0,9\n")
    unreachable = partial(unreachable_load, grid)
    assert (unreachable(["Isle"]), unreachable(["South"])) == (["South"], ["North"])


def test_the_rts_tables_give_the_published_grid(shared):
    grid = read_grid(shared / "systems/rts-gmlc", zones=["1", "2", "3"], contingencies="all")
    known = json.loads((shared / "cases/grid/rts-all-10-27.json").read_text())["network"]
    assert {
        one.name: [one.from_bus, one.to_bus, one.reactance, one.limit_mw, one.emergency_mw]
        for one in grid.lines
    } == {name: list(one.values()) for name, one in known["lines"].items()}
    assert grid.links == (Link(name="DC1", from_bus="113", to_bus="316", min_mw=-100, max_mw=100),)
    assert [len(buses) for buses in grid.zones.values()] == [24, 24, 25]
    assert grid.bus_of("any unit", "abel") == "101"
    assert not any(column.matters for column in grid.unused_columns)
