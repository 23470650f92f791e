"""Outages and derates, from their file to each unit's hourly limit."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from daemon.plant import read_outages
from daemon.plant.outages import limit_unit, limits_by_name
from daemon.plant.resources import Resources
from daemon.plant.sheet import Remarks
from daemon.records.plant_status import Outage

NOON = datetime(2026, 3, 20, 12, tzinfo=UTC)
HEADER = "unit,start,end,available_mw\n"


def apply_outages(units, outages, *, start, hours):
    limits = limits_by_name(outages, start, timedelta(hours=1), hours)
    return [limit_unit(u, limits[u.name]) if u.name in limits else u for u in units]


@pytest.fixture
def read(units):
    return lambda path: read_outages(path, Resources(units), since=NOON, timezone="Europe/Berlin")


@pytest.fixture
def limits(save, read, units):
    def limits(content):
        limited = apply_outages(units, read(save(content)), start=NOON, hours=7)
        return {unit.name: unit.available_mw for unit in limited if unit.available_mw}

    return limits


@pytest.mark.parametrize(
    "content",
    [
        HEADER + "Coal 1,2026-03-20T14:00Z,2026-03-20T18:00Z,0\n",
        HEADER + "coal1,2026-03-20 15:00,2026-03-20 19:00,\n",
        HEADER + "Coal 1,2026-03-20T14:59Z,2026-03-20T17:01Z,0\n",
        "Unit;From;To;Reason\r\nCoal 1;20.03.2026 15:00;20.03.2026 19:00;Kessel ü\r\n".encode(
            "cp1252"
        ),
        "Generator,Start (UTC),End (UTC)\nCoal 1,3/20/2026 2:00 PM,3/20/2026 6:00 PM\n",
    ],
)
def test_an_outage_takes_every_hour_that_it_touches(limits, content):
    assert limits(content) == {"Coal 1": (200, 200, 0, 0, 0, 0, 200)}


def test_the_lowest_limit_holds_and_an_open_end_lasts(limits):
    rows = "Gas,2026-03-01T00:00Z,,150\nGas,2026-03-20T13:00Z,2026-03-20T15:00Z,80.5\n"
    assert limits(HEADER + rows) == {"Gas": (150, 80.5, 80.5, 150, 150, 150, 150)}


def test_a_header_alone_or_an_ended_outage_of_a_retired_unit_limits_nothing(limits):
    assert limits(HEADER) == {}
    assert limits(HEADER + "Retired,2026-03-01T00:00Z,2026-03-20T12:00Z,0\n") == {}


def test_every_problem_is_told(problems, read):
    rows = (
        "Cole 1,2026-03-21T00:00Z,,0\n"
        "Gas,2026-03-22T00:00Z,2026-03-21T00:00Z,0\n"
        "Gas,soon,,-5\n"
        "Gas,2026-10-25 02:30,,50%\n"
        "Gas,NA,,0\n"
    )
    told = problems(read, HEADER + rows)
    assert told[0].endswith("'Cole 1' is not in the fleet; did you mean 'Coal 1'?")
    assert [problem.partition(":")[0] for problem in told] == [
        "row 2, column 'unit'",
        "row 3, column 'end'",
        "row 4, column 'start'",
        "row 4, column 'available_mw'",
        "row 5, column 'start'",
        "row 5, column 'available_mw'",
        "row 6, column 'start'",
    ]


def test_megawatts_lost_are_not_taken_for_megawatts_left(limits, problems, read):
    text = "unit,start,end,unavailable_mw\nGas,2026-03-20T00:00Z,,50\n"
    assert limits(text) == {"Gas": (150,) * 7}
    (told,) = problems(read, text.replace("unavailable", "derate"))
    assert told.startswith("column 'derate_mw': not known; rename it")


def test_random_outages_agree_with_a_count_by_the_minute(units):
    rng = random.Random(7)
    for _ in range(50):
        spans = [(*sorted(rng.sample(range(-90, 450, 15), 2)), rng.randrange(250)) for _ in "abc"]
        outages = [
            Outage("Gas", *(NOON + timedelta(minutes=m) for m in (first, last)), mw, None, 2)
            for first, last, mw in spans
        ]
        by_minute = [min([200, *(mw for a, b, mw in spans if a <= m < b)]) for m in range(360)]
        _, gas = apply_outages(units, outages, start=NOON, hours=6)
        assert [gas.upper_mw(h) for h in range(6)] == [
            min(by_minute[60 * h :][:60]) for h in range(6)
        ]


@pytest.mark.parametrize(
    ("column", "cell", "counts"),
    [
        ("cancelled", "yes", False),
        ("Canceled", "no", True),
        ("active", "0", False),
        ("Status", "Cancelled", False),
        ("status", "Withdrawn by owner", False),
        ("docStatus", "A09", False),
        ("status", "Active", True),
        ("status", "", True),
    ],
)
def test_an_outage_that_was_called_off_does_not_count(save, units, column, cell, counts):
    path, remarks = save(f"unit,start,end,{column}\nGas,2026-03-20T14:00Z,,{cell}\n"), Remarks()
    outages = read_outages(path, Resources(units), since=NOON, timezone="UTC", remarks=remarks)
    assert (bool(outages), remarks) == (counts, Remarks())


@pytest.mark.parametrize("status", ["tentative", "cancellation requested", "not approved", "done"])
def test_a_status_in_doubt_leaves_the_outage_in_force_with_a_warning(save, units, status):
    path, remarks = save(f"unit,start,end,status\nGas,2026-03-20T14:00Z,,{status}\n"), Remarks()
    assert read_outages(path, Resources(units), since=NOON, timezone="UTC", remarks=remarks)
    assert "row 2, column 'status'" in remarks.warnings[0]


@pytest.mark.parametrize(("column", "cell"), [("must_run", "yes"), ("status", "must run")])
def test_a_row_that_means_a_test_run_is_refused_by_its_column(problems, read, column, cell):
    (problem,) = problems(read, f"unit,start,end,{column}\nGas,2026-03-20T14:00Z,,{cell}\n")
    assert problem.startswith(f"row 2, column '{column}'")
    assert "fleet.instructions" in problem


def test_a_column_that_might_matter_is_named(save, units):
    path = save("unit,start,end,probability,ticket\nGas,2026-03-20T14:00Z,,0.3,T7\n")
    read_outages(path, Resources(units), since=NOON, timezone="UTC", remarks=(remarks := Remarks()))
    found = [(each.header, each.matters) for each in remarks.unused_columns]
    assert found == [("probability", True), ("ticket", False)]


@pytest.mark.parametrize("end", ["9999-12-31", "9999-12-31T23:59:59Z", "31.12.2999"])
def test_a_far_date_means_until_further_notice(save, read, end):
    (outage,) = read(save(f"unit,start,end\nGas,2026-03-20T14:00Z,{end}\n"))
    assert outage.end is None
