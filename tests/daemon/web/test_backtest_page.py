"""The backtest's report, on outcomes whose costs are known."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import pytest

from daemon.backtest import StrategyResult, conclusion, write_page
from tests.daemon.web.samples import small_plan


def outcome(title, *, short_mw=0.0, extra_per_mwh=0.0):
    """The small plan costs 39,700, and Base gives 3,600 MWh of it."""
    plan = small_plan(short_mw=short_mw)
    base, peak = plan.case.units
    return StrategyResult(
        name=title,
        title=title,
        times=plan.times,
        case=replace(plan.case, units=(replace(base, variable_cost=extra_per_mwh), peak)),
        schedule=replace(plan.schedule, cost=39_700 + 3600 * extra_per_mwh),
        plans=[plan.figures],
        filled_hours=0,
        emergency_starts=[0] * 24,
    )


@pytest.mark.parametrize(
    ("other", "verdict"),
    [
        ({"extra_per_mwh": 1.0}, "€3,600 (8.3%) less than"),
        ({"extra_per_mwh": -1.0}, "€3,600 (10%) more than"),
        ({"extra_per_mwh": 0.001}, "about the same as"),
        ({"short_mw": 25.0}, "€50,000 (56%) less than"),
    ],
)
def test_the_conclusion_compares_costs_with_unserved_load_in_them(other, verdict):
    outcomes = [outcome("Ours"), outcome("Other", **other), outcome("Best")]
    assert next(conclusion(outcomes, 1000, "€")) == f"“Ours” cost {verdict} “Other”."


def test_the_report_leads_with_its_conclusion_and_draws_its_charts(page, tmp_path):
    from playwright.sync_api import expect

    outcomes = [outcome("Ours"), outcome("Other", short_mw=25.0), outcome("Best")]
    path = tmp_path / "report.html"
    write_page(
        path, outcomes, title="A test", zone=ZoneInfo("UTC"), unserved_price=1000, currency="€"
    )
    page.goto(path.as_uri())
    expect(page.locator("main > :visible").first).to_contain_text("50 MWh under “Other”")
    expect(page.locator("#summary")).to_contain_text("89,700")
    expect(page.locator("#summary")).to_contain_text("Realised cost (€)")
    expect(page.locator("#unserved .main-svg").first).to_be_visible()


def test_the_conclusion_counts_late_starts_and_names_what_is_left_out():
    ours = replace(outcome("Ours"), late_starts=[1, 0, 2], left_out=tuple("ABCDEF"))
    said = " ".join(conclusion([ours, outcome("Best")], 1000, "€"))
    assert "later than planned: 3 under “Ours”." in said
    assert "without regard to A, B, C, D and 2 more." in said
