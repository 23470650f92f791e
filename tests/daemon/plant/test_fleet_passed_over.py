"""What could change a plan is honoured, or named in a warning or a refusal."""

import gzip
import io
import json

import openpyxl
import pytest

from daemon.plant import load_fleet
from daemon.plant.sheet import unused_column_warnings
from solver import Case, case_to_json

HEADER = "name,min_mw,max_mw,cost_linear"
COAL = {"name": "Coal", "min_mw": 120, "max_mw": 400, "cost_linear": 28}
GAS = {"name": "Gas", "min_mw": 40, "max_mw": 200, "cost_linear": 61.5}


def told(path):
    fleet = load_fleet(path, fuels=())
    return "\n".join((*fleet.warnings, *unused_column_warnings(fleet.unused_columns)))


@pytest.fixture
def case_text(save):
    """A case file of Coal and Gas, with more keys for Coal. None takes a key away."""

    def case_text(**keys):
        units = load_fleet(save(json.dumps([COAL, GAS]))).units
        data = case_to_json(Case(load_mw=(1.0,), reserve_mw=(0.0,), units=units))
        data["thermal_generators"]["Coal"] |= keys
        return json.dumps(data)

    return case_text


def curve(*points):
    listed = [{"mw": mw, "cost": cost} for mw, cost in points]
    return {"piecewise_production": listed, "quadratic_production": None}


def test_usual_headers_json_records_and_a_zipped_case_are_read(save, case_text):
    usual = "name,MinimumPower,MaximumPower,cost_linear,UpTime,DownTime\n"
    usual += "Coal,120,400,28,8,6\nGas,40,200,61.5,2,2\n"
    for content in (usual, json.dumps({"units": [COAL, GAS]}), gzip.compress(case_text().encode())):
        limits = {unit.name: (unit.min_mw, unit.max_mw) for unit in load_fleet(save(content)).units}
        assert limits == {"Coal": (120, 400), "Gas": (40, 200)}
    assert [(u.min_up_h, u.min_down_h) for u in load_fleet(save(usual)).units] == [(8, 6), (2, 2)]


@pytest.mark.parametrize(
    ("column", "out", "kept"),
    [
        ("in_service", "0", "1"),
        ("In service (Y/N)", "N", ""),
        ("Active", "FALSE", "TRUE"),
        ("retired", "yes", "no"),
        ("Status", "Mothballed", "Operating"),
    ],
)
def test_a_unit_that_is_out_of_service_is_known_to_be(save, column, out, kept):
    path = save(f"{HEADER},{column}\nOld,0,9,1,{out}\nNew,0,9,2,{kept}\n")
    assert (load_fleet(path).out_of_service, told(path)) == ({"Old"}, "")


def test_a_case_file_can_take_a_unit_out_of_service_too(save, case_text):
    assert load_fleet(save(case_text(in_service=False))).out_of_service == {"Coal"}


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("status", "0"),
        ("retired", "2019"),
        ("heat_rate", "2.5"),
        ("fuel_price", "30"),
        ("energy_mwh", "40"),
        ("type", "Battery"),
        ("availability", "0.5"),
        ("Stillgelegt", "ja"),
    ],
)
def test_a_column_in_doubt_is_named_and_the_unit_is_planned_as_before(save, column, cell):
    path = save(f"{HEADER},{column}\nA,0,9,30,{cell}\n")
    fleet = load_fleet(path, fuels=())
    assert f"'{column}'" in told(path)
    assert (fleet.out_of_service, fleet.units[0].fuel_cost(2)) == (set(), 60)


def test_columns_that_only_describe_a_unit_are_listed_without_a_warning(save):
    path = save(f"{HEADER},Owner,Year built,note heat rate,efficiency\nA,0,9,1,Us,1999,2.5,\n")
    unused = [column.header for column in load_fleet(path).unused_columns]
    assert (unused, told(path)) == (["Owner", "Year built", "note heat rate", "efficiency"], "")


@pytest.mark.parametrize(
    "column", ["StartUpTime", "ShutDownTime", "RampUpRate", "CostFixed", "cost_31", "min_up_min"]
)
def test_a_column_that_means_something_else_gets_no_hint(problems, column):
    (refusal,) = problems(load_fleet, f"{HEADER},{column}\nA,0,9,1,5\n")
    assert column in refusal
    assert "did you mean" not in refusal


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([(120, 0), (200, 1000), (200, 3000), (400, 4000)], "jumps from 1000 to 3000 at 200 MW"),
        ([(120, 900), (300, 1000)], "maximum"),
    ],
)
def test_a_curve_that_jumps_or_ends_short_is_refused_in_each_format(
    problems, case_text, points, cause
):
    contents = [case_text(**curve(*points))]
    for height in ("cost", "fuel"):
        row = COAL | {"cost_linear": None}
        for n, (mw, value) in enumerate(points, 1):
            row |= {f"mw_{n}": mw, f"{height}_{n}": value}
        contents.append(json.dumps([row]))
    for content in contents:
        assert cause in problems(load_fleet, content)[0]


def test_a_doubtful_curve_gets_a_warning(save, case_text):
    prices = "name,min_mw,max_mw,mw_1,cost_1,mw_2,cost_2\nA,10,90,10,45,90,38\n"
    assert "row 2, column 'cost_2': falls as output rises" in told(save(prices))
    late = curve((200, 5000), (400, 9000))
    assert "'Coal' starts above the minimum" in told(save(case_text(**late)))
    both = case_text(piecewise_production=late["piecewise_production"])
    assert "'piecewise_production' of 'Coal' is passed over" in told(save(both))
    assert "'ordered_start' of" in told(save(case_text(ordered_start=90)))


def test_units_on_a_second_sheet_or_in_a_second_list_are_named(save):
    first = COAL | {"start_cost": 5}
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, row in (("Steam", first), ("Peakers", GAS), ("Notes on old units", GAS)):
        sheet = book.create_sheet(title)
        sheet.append(list(row))
        sheet.append(list(row.values()))
    book.save(content)
    for file in (content.getvalue(), json.dumps({"Steam": [first], "Peakers": [GAS]})):
        (warning,) = told(save(file)).splitlines()
        assert "Peakers" in warning


@pytest.mark.parametrize(
    ("content", "tool"),
    [
        ('{"elements": {"generator": {"G1": {"p_max": 9}}}, "system": {}}', "Egret"),
        ('{"Parameters": {"Time horizon (h)": 4}, "Generators": {"g1": {}}}', "UnitCommitment.jl"),
        ("function mpc = case3\nmpc.gen = [\n1 0 0 9 -9 1 100 1 250 10;\n];\n", "MATPOWER"),
        ("name,bus,p_nom,marginal_cost\nGas,1,100,50\n", "PyPSA"),
    ],
)
def test_another_tools_format_is_named_with_what_can_be_read(problems, content, tool):
    (refusal,) = problems(load_fleet, content)
    assert tool in refusal
    assert "pglib-uc" in refusal
