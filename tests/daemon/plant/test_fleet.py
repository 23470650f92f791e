"""A fleet table as people save it, and case files."""

import csv
import gzip
import io
import json
import math
import random
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import daemon
from daemon.plant import load_fleet
from daemon.plant.fleet import reading
from forecasts import InputError
from solver import (
    Case,
    PiecewiseCost,
    QuadraticCost,
    StartTier,
    ThermalUnit,
    UnitState,
    case_to_json,
    read_case,
)

TEMPLATE = Path(daemon.__file__).parent / "template" / "fleet.csv"
HEADER = "name,min_mw,max_mw,cost_linear"
PLAIN = f"{HEADER},start_cost,must_run\nSüd 1,20.5,1200,31.25,4500,1\nGas,0,80,55,0,0\n"


def test_four_columns_are_enough(save):
    (unit,) = load_fleet(save(f"{HEADER}\nA,10,50,30\n")).units
    expected = ThermalUnit(
        name="A", min_mw=10, max_mw=50, cost=QuadraticCost(0, 30, 0), initial=UnitState(False, 1000)
    )
    assert unit == expected


def test_the_template_is_the_papers_fleet(cases):
    paper = read_case(cases / "ten-unit-case2.json").units
    assert {unit.name: unit for unit in load_fleet(TEMPLATE).units} == {u.name: u for u in paper}


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbf" + PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ",").replace("1200", "1.200,0").encode("cp1252"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Our fleet,,,\n,,,\n" + PLAIN + ",,,\nTotal,20.5,1280,,,\n",
        PLAIN.replace(",", " , ").replace(", 1\n", ", TRUE\n").replace(", 0\n", ", no\n"),
        PLAIN.replace("4500", '"$4,500.00"'),
        "Unit,Site,Pmin [MW],Pmax (MW),Marginal cost (€/MWh),Start cost (EUR),Must run (Y/N),Note\n"
        'Süd 1,Us,20.5,1200,31.25,4500,Y,"old, slow"\nGas,Us,0,80,55,-,N,\n',
        PLAIN.replace("Süd 1", "Su\u0308d\xa01"),
        gzip.compress(PLAIN.encode(), mtime=0),
    ],
    ids=["bom", "utf16", "german", "sep", "title", "typed", "currency", "headers", "nbsp", "gzip"],
)
def test_a_fleet_reads_the_same_however_it_is_saved(save, content):
    expected = load_fleet(save(PLAIN)).units
    assert [(u.name, u.max_mw, u.must_run) for u in expected] == [
        ("Süd 1", 1200, 1),
        ("Gas", 80, 0),
    ]
    assert load_fleet(save(content)).units == expected


def test_a_workbook_is_searched_for_the_fleets_sheet(save):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Units")
    sheet.append(PLAIN.splitlines()[0].split(","))
    sheet.append(["Süd 1", 20.5, 1200, 31.25, 4500, True])
    sheet.append(["Gas", 0, 80, 55, None, False])
    book.save(content)
    assert load_fleet(save(content.getvalue())).units == load_fleet(save(PLAIN)).units


def test_names_stay_as_they_are_written(save):
    names = ["007", "NA", "1.10", "<script>", "=A1", "#1", "北 1"]
    rows = "".join(f"{name},0,9,1\n" for name in names)
    assert [unit.name for unit in load_fleet(save(f"{HEADER}\n{rows}")).units] == names


def test_hot_warm_and_cold_starts(save):
    columns = "min_down_h,start_cost,warm_after_h,warm_start_cost,cold_after_h,cold_start_cost"
    three, two = load_fleet(
        save(f"{HEADER},{columns}\nA,0,9,1,2,10,4,20,8,40\nB,0,9,1,2,10,,,5,40")
    ).units
    assert [three.start_cost(off_h) for off_h in (2, 3, 4, 7, 8)] == [10, 10, 20, 20, 40]
    assert two.start_tiers == (StartTier(2, 10), StartTier(5, 40))


def test_one_ramp_serves_both_ways_and_part_hours_are_kept(save):
    (unit,) = load_fleet(
        save(f"{HEADER},ramp_mw,ramp_down_mw,min_up_h\nA,0,90,1,30,45,2.2\n")
    ).units
    assert (unit.ramp_up_mw, unit.ramp_down_mw, unit.min_up_h) == (30, 45, 2.2)


@pytest.mark.parametrize(
    ("cells", "state"),
    [
        (",,-5,", UnitState(False, 5)),
        (",,5,", UnitState(True, 5, 10)),
        (",0,5,", UnitState(False, 5)),
        (",,,30", UnitState(True, 1000, 30)),
        ("1,,,", UnitState(True, 1000, 10)),
    ],
)
def test_the_initial_state_follows_from_whatever_is_given(save, cells, state):
    text = f"{HEADER},must_run,initial_on,initial_h,initial_mw\nA,10,50,1,{cells}\n"
    assert load_fleet(save(text)).units[0].initial == state


@pytest.mark.parametrize("blank", ["", "NA", "N/A", "NaN", "-"])
def test_a_shorter_curve_may_leave_its_last_points_blank(save, blank):
    text = f"name,min_mw,max_mw,mw_1,cost_1,mw_2,cost_2,mw_3,cost_3\nA,1,9,1,5,9,50,{blank},{blank}"
    assert load_fleet(save(text)).units[0].cost == PiecewiseCost(((1, 5), (9, 50)))


def test_every_problem_is_told_by_row_and_column(problems):
    text = f"{HEADER},must_run\nA,90,50,1,0\n\nB,ten,-5,1,maybe\nA,1,2,,0\n,1,NA,1,0\n"
    assert sorted(problem.partition(":")[0] for problem in problems(load_fleet, text)) == [
        "row 2, column 'min_mw'",
        "row 4, column 'max_mw'",
        "row 4, column 'min_mw'",
        "row 4, column 'must_run'",
        "row 5, column 'cost_linear'",
        "row 5, column 'name'",
        "row 6, column 'max_mw'",
        "row 6, column 'name'",
    ]


POINTS = {"cost_linear": "", "mw_1": 10, "cost_1": 100, "mw_2": 50, "cost_2": 900}
TIERS = {"start_cost": 1, "warm_after_h": 4, "warm_start_cost": 2, "cold_start_cost": 3}


@pytest.mark.parametrize(
    ("cells", "problem"),
    [
        ({"min_mw": 60}, "'min_mw': minimum 60 MW exceeds maximum 50 MW"),
        ({"max_mw": "inf"}, "'max_mw': "),
        ({"max_mw": "50000 kW"}, "'max_mw': "),
        ({"cost_linear": "#N/A", "cost_constant": 5}, "'cost_linear': "),
        ({"ramp_mw": "5%"}, "'ramp_mw': "),
        ({"min_up_h": -1}, "'min_up_h': -1 is negative"),
        ({"start_limit_mw": 0}, "'start_limit_mw': 0 MW is below the minimum"),
        ({"valve_amplitude": 5}, "'valve_frequency': a value is needed"),
        (POINTS | {"cost_linear": 3}, "'cost_linear': the row has cost points too"),
        (POINTS | {"cost_2": "NaN"}, "'cost_2': a value is needed"),
        (POINTS | {"mw_1": 20}, "'mw_1': the cost points start above the minimum"),
        (POINTS | {"mw_2": 40}, "'mw_2': the cost points end below the maximum"),
        (POINTS | {"mw_3": 30, "cost_3": 5}, "'mw_3': 30 is less than the 50 of 'mw_2'"),
        (TIERS, "'cold_after_h': a value is needed"),
        (TIERS | {"cold_after_h": 3}, "'cold_after_h': 3 is less than the 4"),
        (TIERS | {"cold_after_h": "long"}, "'cold_after_h': 'long'"),
        ({"initial_on": 0, "initial_mw": 20}, "'initial_mw': 20 MW, but the unit is off"),
        ({"initial_on": 1, "initial_h": -3}, "'initial_h': -3 means off"),
        ({"initial_mw": 70}, "'initial_mw': 70 MW exceeds the maximum"),
    ],
)
def test_one_fault_gives_one_message(problems, cells, problem):
    row = {"name": "A", "min_mw": 10, "max_mw": 50, "cost_linear": 30} | cells
    (told,) = problems(load_fleet, f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")
    assert told.startswith(f"row 2, column {problem}")


@pytest.mark.parametrize(
    ("header", "advice"),
    [
        ("ramp_upp_mw", "did you mean 'ramp_up_mw'"),
        ("Ramp (MW/min)", "not known"),
        ("Start cost (k€)", "not known"),
        ("Min up (min)", "not known"),
        ("mustrunn", "did you mean 'must_run'"),
        ("Pmax", "both give max_mw"),
        ("max_mw", "twice"),
    ],
)
def test_a_column_that_may_be_meant_for_us_is_never_ignored(problems, header, advice):
    (told,) = problems(load_fleet, f"{HEADER},{header}\nA,1,9,1,1\n")
    assert advice in told


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{HEADER}\n", "no thermal unit"),
        ("name,min_mw,cost_linear\nA,1,1\n", "no column 'max_mw'"),
        ("name,min_mw,max_mw\nA,1,2\nB,1,2\n", "no column 'cost_linear'"),
        (HEADER + "\nA,1,2,3" * 4, "the limit is 3 units"),
        ('{"demand": [1', "not valid JSON"),
    ],
)
def test_a_file_that_is_no_fleet_is_refused_in_one_line(problems, monkeypatch, content, cause):
    monkeypatch.setattr(reading, "MAX_UNITS", 3)
    (told,) = problems(load_fleet, content)
    assert cause in told


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv"):
        load_fleet(tmp_path / "absent.csv")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_case_file_gives_its_units_without_their_undated_outages(save, encoding):
    units = load_fleet(TEMPLATE).units
    derated = tuple(replace(unit, available_mw=(0.0,)) for unit in units)
    case = case_to_json(Case(load_mw=(1.0,), reserve_mw=(0.0,), units=derated))
    assert load_fleet(save(json.dumps(case).encode(encoding))).units == units


def as_row(unit):
    limits = {key: mw for key, mw in vars(unit).items() if key.endswith(("_mw", "_h"))}
    limits = {key: mw for key, mw in limits.items() if mw or key != "standby_mw"}
    row = {"name": unit.name, "must_run": unit.must_run}
    row |= {key: mw for key, mw in limits.items() if mw not in (None, math.inf, ())}
    row |= dict(
        zip(("initial_on", "initial_h", "initial_mw"), vars(unit.initial).values(), strict=True)
    )
    for n, tier in enumerate(unit.start_tiers, 1):
        row |= {f"start_after_h_{n}": tier.lag_h, f"start_cost_{n}": tier.cost}
    if isinstance(unit.cost, QuadraticCost):
        return row | {k if "_" in k else f"cost_{k}": v for k, v in vars(unit.cost).items()}
    for n, (mw, cost) in enumerate(unit.cost.points, 1):
        row |= {f"mw_{n}": mw, f"cost_{n}": cost}
    return row


def as_table(units, rng):
    rows = [as_row(unit) for unit in units]
    columns = sorted({column for row in rows for column in row})
    rng.shuffle(columns)
    separator, mark = rng.choice([",.", ";,", ";.", "\t,", "\t."])
    spell = rng.choice([str, str.upper, lambda column: column.replace("_", " ").title()])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=rng.choice([0, csv.QUOTE_ALL]))
    writer.writerow(map(spell, columns))
    for row in rows:
        cells = (row.get(column, "") for column in columns)
        writer.writerow(str(c).replace(".", mark) if isinstance(c, float) else c for c in cells)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def random_unit(name, rng):
    def amount(low, high):
        return round(rng.uniform(low, high), 2)

    min_mw, max_mw, min_down_h = amount(0, 100), amount(200, 2000), rng.randint(1, 9)
    outputs = [min_mw, *sorted(amount(100, 200) for _ in range(rng.randrange(4))), max_mw]
    curves = [
        QuadraticCost(*(amount(0, 1) for _ in range(5))),
        PiecewiseCost(tuple((mw, amount(0, 9999)) for mw in outputs)),
    ]
    limits = [f"{x}_mw" for x in ("ramp_up", "ramp_down", "start_limit", "stop_limit")]
    limits += ["reserve_up_max_mw", "reserve_down_max_mw"]
    return ThermalUnit(
        name=name,
        min_mw=min_mw,
        max_mw=max_mw,
        cost=rng.choice(curves),
        initial=rng.choice([UnitState(False, rng.randint(1, 99)), UnitState(True, 3, max_mw)]),
        start_tiers=tuple(
            StartTier(min_down_h + 3 * n, amount(0, 9999)) for n in range(rng.randint(1, 4))
        ),
        min_up_h=rng.randint(1, 9),
        min_down_h=min_down_h,
        must_run=rng.random() < 0.3,
        **{limit: amount(100, 300) for limit in rng.sample(limits, rng.randint(0, 6))},
    )


def test_random_fleets_in_random_dialects_read_back_field_for_field(save):
    rng = random.Random(4)
    for _ in range(30):
        units = tuple(random_unit(f'Å; "{n}", b', rng) for n in range(rng.randint(1, 5)))
        assert load_fleet(save(as_table(units, rng))).units == units


def test_a_pglib_fleet_reads_the_same_from_its_case_and_from_a_table(shared, save):
    units = load_fleet(shared / "cases" / "pglib" / "rts-2020-01-27.json").units
    assert len(units) == 73
    assert load_fleet(save(as_table(units, random.Random(0)))).units == units


def test_mangled_bytes_give_a_fleet_or_our_own_error(save):
    rng, refused = random.Random(5), 0
    for _ in range(100):
        content = bytearray(as_table([random_unit(name, rng) for name in "AB"], rng))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content))
            scrap = rng.choice([b"", b"-", b"e99", b'"', b"\n", b";", b"NA", rng.randbytes(2)])
            content[at : at + rng.randrange(4)] = scrap
        refused += 1
        with suppress(InputError):
            assert all(0 <= u.min_mw <= u.max_mw for u in load_fleet(save(bytes(content))).units)
            refused -= 1
    assert 0 < refused < 100
