"""The page draws each learnt power curve over its readings."""

from dataclasses import replace

from daemon.records.risk import LearntBasis
from tests.daemon.sites import SmallSite


def test_a_learnt_curve_is_drawn_with_the_makers_and_the_readings(site, page, tmp_path):
    from playwright.sync_api import expect

    (tmp_path / "small").mkdir()
    plan = SmallSite(tmp_path / "small").run(0)
    site.now = plan.start
    curve, readings = ((0, 0, 0), (10, 40, 57), (25, 90, 100)), ((6, 20), (11, 45))
    basis = LearntBasis(source="<b>W</b>", hours=500, quiet_h=0, curve=curve, readings=readings)
    site.add(replace(plan, risk=replace(plan.risk, learnt=(basis,))))
    page.goto(site.url)
    expect(page.get_by_role("img", name="Power curve of <b>W</b>")).to_be_visible()
    expect(page.locator("#curve-0 .point")).to_have_count(2)
    expect(page.locator("#curve-0 .js-line")).to_have_count(2)
    expect(page.locator("#learnt")).to_contain_text("500")
