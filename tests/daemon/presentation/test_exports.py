import csv
import io
import json
from dataclasses import replace

import pytest

from daemon.common.clock import HOUR
from daemon.presentation.exports import hours_to_csv, plan_to_csv, plan_to_json
from daemon.presentation.released import SHORTFALLS
from daemon.warnings import from_sentences
from daemon.web import schemas
from solver import SHORTFALL_KINDS, schedule_from_json, validate
from tests.daemon.presentation.plans import whole_plant_plan, with_conditions
from tests.daemon.web.samples import START, small_plan

FIRST_RELEASE_HEADER = (
    "time,run,load_mw,thermal_mw,wind_available_mw,wind_used_mw,wind_curtailed_mw,up_reserve_mw,"
    "up_reserve_needed_mw,down_reserve_mw,down_reserve_needed_mw,fuel_cost,start_cost,units_on,"
    "starts,short_load_mw,short_surplus_mw,short_up_reserve_mw,short_down_reserve_mw,"
    "short_wind_swing_mw,causes,filled,changes,Base (MW),Peak (MW)"
)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text), strict=True))


def test_the_sample_keeps_every_rule():
    plan = whole_plant_plan(step_min=15)
    assert validate(plan.case, plan.schedule) == []


def test_every_kind_of_shortfall_has_words():
    assert sorted(SHORTFALLS) == sorted(SHORTFALL_KINDS)


@pytest.mark.parametrize("make", [small_plan, whole_plant_plan])
def test_new_columns_come_after_those_that_programs_already_read(make):
    assert plan_to_csv(make()).startswith(FIRST_RELEASE_HEADER + ",")


def test_the_csv_has_a_row_a_step_with_the_whole_plant():
    rows = rows_of(plan_to_csv(with_conditions(whole_plant_plan(step_min=15))))
    expected = {
        "time": "2026-03-02T12:15:00+00:00",
        "Peak (MW)": "",
        "Battery (MW)": "-4.0",
        "Battery (MWh)": "18.0",
        "Cable (MW)": "19.0",
        "trade_cost": "42.75",
        "Roofs (MW)": "5.0",
        "Hill curtailed (MW)": "10.0",
        "Roofs curtailed (MW)": "0.0",
        "price": "10.0",
        "gas burnt (MWh)": "75.0",
        "co2_t": "15.0",
        "short_trip_cover_mw": "136.0",
        "wind_low_mw": "22.0",
        "L1 flow (MW)": "30.0",
        "DC flow (MW)": "19.0",
        "North price": "0.0",
        "restrictions": "Hill is limited to 40 MW until further notice: icing",
    }
    assert len(rows) == 96
    assert {column: rows[1][column] for column in expected} == expected
    assert "L1" in rows[1]["causes"]


def test_rows_of_plans_with_different_resources_stay_under_their_headings():
    steps = [(small_plan(peaker="Old"), 3), (whole_plant_plan(START + HOUR), 0), (small_plan(), 3)]
    rows = rows_of("".join(hours_to_csv(steps)))
    columns = ("Old (MW)", "Peak (MW)", "W1 (MW)", "Battery (MW)")
    assert [[row[column] for column in columns] for row in rows] == [
        ["40.0", "", "30.0", ""],
        ["", "", "", "-4.0"],
        ["", "40.0", "30.0", ""],
    ]
    assert not any(None in row or None in row.values() for row in rows)


def test_a_farm_with_the_name_of_a_unit_has_a_column_of_its_own():
    row = rows_of(plan_to_csv(small_plan(peaker="W1")))[3]
    assert (row["W1 (MW)"], row["W1 (MW) 2"]) == ("40.0", "30.0")


def test_the_json_holds_the_whole_plant_as_the_api_describes_it():
    plan = with_conditions(whole_plant_plan(step_min=30))
    plan = replace(plan, warning_records=from_sentences(["Wrong."], ["Fine."]))
    body = json.loads(json.dumps(plan_to_json(plan), allow_nan=False))
    assert schedule_from_json(body) == plan.schedule
    assert body.keys() <= schemas.PlanReply.model_fields.keys()
    described = schemas.PlanReply.model_validate(body)
    assert (described.risk, tuple(described.fuel_use)) == (plan.risk, plan.fuel_use)
    assert (body["outages"][0]["reason"], body["outages"][0]["end"]) == ("icing", None)
    assert body["instructions"][0]["cause"] == "it is still resting"
    assert body["measured"][0]["time"] == "2026-03-02T11:54:00+00:00"
    assert body["curtailed"]["Hill"] == [10] * 48
    assert body["findings"][-1]["time"] == body["times"][-1] == "2026-03-03T11:30:00+00:00"
    assert (body["warnings"], body["notes"]) == (["Wrong."], ["Wrong.", "Fine."])


def test_a_step_that_shorter_steps_took_over_counts_only_its_own_minutes():
    hourly, quarterly = whole_plant_plan(), whole_plant_plan(step_min=15)
    later = replace(quarterly, start=hourly.start + HOUR / 2)
    whole = rows_of(plan_to_csv(hourly))[0]
    cut, following = rows_of("".join(hours_to_csv([(hourly, 0), (later, 0)])))
    assert [row["minutes"] for row in (whole, cut, following)] == ["60", "30", "15"]
    assert cut["load_mw"] == whole["load_mw"]
    for column in ("fuel_cost", "trade_cost"):
        assert float(cut[column]) == pytest.approx(float(whole[column]) / 2, abs=0.01) != 0
