import shutil
import subprocess

import pytest
from prometheus_client import generate_latest

from daemon.metrics import make_registry
from tests.daemon.sites import Healthy, at, dear_spare, unit


def test_before_the_first_plan_there_are_counters_but_no_cost(small_site):
    metrics = small_site.metrics()
    assert "plan_cost" not in metrics
    assert metrics["runs_total[success]"] == metrics["restart_wins_total[npso]"] == 0


def test_a_new_process_gives_the_figures_of_the_plan_in_force(small_site):
    small_site.fleet(unit("A", 50, 200, 10, must_run=1, start_cost=70), dear_spare())
    small_site.wind(15)
    plan = small_site.run(10)
    expected = {
        "plan_cost": 24 * 500 + 70,
        "plan_fuel_cost": 24 * 500,
        "plan_start_cost": 70,
        "plan_wind_available_mwh": 24 * 200,
        "plan_wind_used_mwh": 24 * 50,
        "plan_wind_curtailed_mwh": 24 * 150,
        "plan_reserve_margin_mw[up]": 150,
        "first_step_units_on": 1,
        "runs_total[success]": 1,
        "binding_cost_total": 0,
    }
    metrics = small_site.metrics()
    assert {name: metrics[name] for name in expected} == pytest.approx(expected, abs=0.1)
    assert metrics["last_success_timestamp_seconds"] == at(9, 55).timestamp()
    restarts = [count for name, count in metrics.items() if name.startswith("restarts_total")]
    assert sum(restarts) == len(plan.restarts)
    small_site.run(12)
    metrics = small_site.metrics()
    assert metrics["binding_cost_total"] == pytest.approx(2 * 500 + 70, abs=0.1)
    assert metrics["binding_wind_curtailed_mwh_total"] == pytest.approx(2 * 150, abs=0.1)


def test_the_number_of_series_does_not_grow_with_the_fleet(small_site):
    small_site.run(0)
    few = small_site.metrics().keys()
    small_site.fleet(*(unit(f"G{n}", 0, 10, n + 1, must_run=1) for n in range(40)))
    small_site.run(1)
    assert small_site.metrics().keys() - {"plan_lower_bound", "plan_gap_ratio"} <= few


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")
def test_promtool_passes_the_scrape_whatever_a_farm_is_called(small_site):
    small_site.wind(8, name='a "farm"\\\n}')
    small_site.run(0)
    scrape = generate_latest(make_registry(small_site.writer(), lambda: at(0), Healthy))
    done = subprocess.run(["promtool", "check", "metrics"], input=scrape, capture_output=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, b"")
