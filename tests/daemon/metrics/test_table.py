import runpy
from dataclasses import replace
from pathlib import Path

from tests.daemon.metrics.test_plant_metrics import half_hours, metrics_after

GENERATOR = Path(__file__).parents[3] / "docs" / "generate_metrics.py"


def test_the_manual_has_the_tables_that_the_code_declares():
    generator = runpy.run_path(str(GENERATOR))
    page = generator["PAGE"].read_text(encoding="utf-8")
    assert page == generator["with_tables"](page), f"run {GENERATOR.name}"


def test_a_thousand_missed_requirements_make_few_series(small_site):
    plan = half_hours(lines=2)
    missed = {f"Rule {number}": (1.0, 1.0) for number in range(1000)}
    plan = replace(plan, schedule=replace(plan.schedule, shortfall_mw=missed))
    assert sum("[Rule " in name for name in metrics_after(small_site, plan)) == 20
