"""solve and forecast, which need no site."""

import json
import subprocess
import sys

import pytest

from solver import case_to_json, read_case, schedule_from_json, validate


@pytest.fixture
def case_file(small_site):
    small_site.load(100, {3: 710})
    path = small_site.folder / "case.json"
    path.write_text(json.dumps(case_to_json(small_site.run(0).case)))
    return path


def test_solve_writes_a_valid_schedule_and_tells_what_is_short(windcommit, case_file):
    flags = ["--workers", 0, "--time-limit", 2, "--variant", "npso", "--html", "case.html"]
    done = windcommit("solve", case_file, *flags)
    document = json.loads(done.out)
    assert validate(read_case(case_file), schedule_from_json(document)) == []
    assert {restart["variant"] for restart in document["restarts"]} <= {"npso"}
    assert document["shortfall"]["load"][3] == pytest.approx(10, abs=0.01)
    assert (done.status, "Hour 4:" in done.err) == (0, True)
    assert case_file.with_suffix(".html").is_file()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.json"], "absent.json"),
        (["fleet.csv"], "not valid JSON"),
        (["case.json", "--variant", "best"], "not one of pso"),
        (["case.json", "--time-limit", 0], "above zero"),
        (["case.json", "--out", "nowhere/plan.json"], "no folder"),
    ],
)
def test_solve_explains_bad_input_before_it_searches(windcommit, case_file, arguments, words):
    done = windcommit("solve", *arguments)
    assert (done.status, words in done.err) == (2, True)


def test_solve_starts_without_pandas_ray_or_the_web_server():
    code = "import sys, daemon.cli, daemon.workers.warm_up; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "ray", "fastapi"} & set(loaded)


def test_forecast_prints_utc_hours_and_says_how_it_read_them(windcommit, tmp_path):
    rows = ["2026-01-05 10:00,36", "2026-01-05 11:00,", "2026-01-05 12:00,18"]
    (tmp_path / "wind.csv").write_text("\n".join(["time,wind speed (km/h)", *rows, ""]))
    refused = windcommit("forecast", "wind.csv", "--kind", "wind")
    assert (refused.status, "--timezone" in refused.err) == (2, True)
    done = windcommit("forecast", "wind.csv", "--kind", "wind", "--timezone", "Europe/Berlin")
    assert done.out.splitlines() == [
        "time,value",
        "2026-01-05T09:00:00+00:00,10.0",
        "2026-01-05T10:00:00+00:00,",
        "2026-01-05T11:00:00+00:00,5.0",
    ]
    assert "unit km/h, zone Europe/Berlin" in done.err
