"""Cases and schedules as JSON, and what a bad file is told."""

import json

import pytest

from solver import (
    CaseError,
    case_from_json,
    case_to_json,
    read_case,
    schedule_from_json,
    schedule_to_json,
)
from tests.solver.random_cases import random_case
from tests.solver.small_cases import case, planned, unit

GOOD = json.dumps(case_to_json(case([50, 150], unit("A", 20, 100, 10))))


@pytest.mark.parametrize("seed", range(20))
def test_a_case_survives_json(seed):
    written = case_to_json(random_case(seed, costs=("piecewise", "quadratic", "valve")))
    assert case_to_json(case_from_json(json.loads(json.dumps(written)))) == written


def test_a_schedule_survives_json_with_its_shortfall():
    schedule = planned(case_from_json(json.loads(GOOD)))
    assert schedule.shortfall_mw
    assert schedule_from_json(json.loads(json.dumps(schedule_to_json(schedule)))) == schedule


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_case_is_read_as_any_editor_saves_it(tmp_path, encoding):
    path = tmp_path / "case.json"
    path.write_text(GOOD + "\r\n", encoding=encoding)
    assert read_case(path).load_mw == (50, 150)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GOOD[:80], "line 1"),
        ("[]", "case.json"),
        ("[" * 100_000, "case.json"),
        (GOOD.replace("150", "NaN"), "demand"),
        (GOOD.replace(", 150", ""), "demand"),
        (GOOD.replace('"power_output_minimum": 20', '"power_output_minimum": 200'), "exceeds"),
        (GOOD.replace('"must_run"', '"avaliable": [0, 0], "must_run"'), "mean 'available'"),
        (GOOD.replace('{"A":', '{"A": {}, "A":'), "'A' is used twice"),
    ],
    ids=["cut", "list", "deep", "nan", "short", "minimum", "misspelt", "twice"],
)
def test_a_bad_file_names_itself_and_the_cause(tmp_path, text, cause):
    path = tmp_path / "case.json"
    path.write_text(text)
    with pytest.raises(CaseError, match=cause) as raised:
        read_case(path)
    assert "case.json" in str(raised.value)
