"""The page and the report in a real browser, whose own zone is Tokyo's."""

import re
from datetime import UTC, datetime
from pathlib import Path

import pytest

from daemon.common.clock import HOUR
from daemon.database import SourceRecord
from daemon.web import write_report
from tests.daemon.presentation.plans import whole_plant_plan, with_conditions
from tests.daemon.web.reading import drawn, expect, refresh, rows, says
from tests.daemon.web.samples import RESTARTS, START, large_plan, small_plan, troubled_plan

MARKUP = "<script>alert(1)</script><a href='x'><img src=x onerror=alert(1)>"


def test_the_page_answers_at_a_glance_from_its_own_port(site, page):
    site.timezone = "Europe/Berlin"
    site.add(small_plan())
    site.start(token="sesame", currency=lambda: "€")
    asked = []
    page.on("request", lambda request: asked.append(request.url.removeprefix("blob:")))
    page.goto(site.url.replace("//", "//operator:sesame@"))

    says(page, "#freshness", "Nothing is short", "24 hours from Mon 13:00 CET")
    says(page, "#due", "Due now", "Mon 13:00–14:00 CET", "No start or stop")
    says(page, "#next", "Mon 16:00 CET, in 2 h 45 min", "Start Peak at 40 MW")
    assert rows(page, "#setpoints") == [["Base", "150", "150"], ["W1", "30", "30"]]
    says(page, "#figures", "€39,700", "10 MWh curtailed")
    expect(page.locator("#banners")).to_be_hidden()
    expect(page.locator("#variants")).to_be_hidden()
    dispatch = drawn(page, "dispatch")
    assert dispatch["Peak"][2:7] == [None, 40, 40, 40, None]
    assert (dispatch["Load"][3], dispatch["Wind curtailed"][0]) == (220, 10)
    reserve = drawn(page, "up-reserve")
    assert (reserve["Held"][0], reserve["Needed"][0]) == (50, 20)
    page.get_by_role("button", name="Solver").click()
    expect(page.locator("#variants")).to_be_visible()
    says(page, "#variants", "npso ★", "2, 1 lost")
    says(page, "#search", "0.1%")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert Path(download.value.path()).read_text("utf-8").startswith("\ufefftime,run,load_mw")
    assert {re.sub(r"//.*@", "//", url)[: len(site.url)] for url in asked} == {site.url}


def test_the_page_follows_the_daemon_through_good_and_bad(site, page):
    page.goto(site.url)
    says(page, "#banners", "No plan yet")
    site.add(small_plan())
    says(page, "#freshness", "Run 1")  # By its own timer; the steps below do not wait for it.

    site.now = START + 3.5 * HOUR
    for _ in range(3):
        site.fail(START + 3 * HOUR, "load.csv, row 4: not a number")
    refresh(page)
    says(page, "#banners", "stale", "failed 3 times", "load.csv, row 4")
    says(page, "#runs", "Failed 3 times")
    expect(page).to_have_title("The last run failed · windcommit")
    says(page, "#due", "Start Peak")
    says(page, "#next", "Stop Peak")

    site.stop()
    refresh(page)
    says(page, "#banners", "The daemon is not answering", "from Mon 15:30 UTC")
    expect(page).to_have_title("The daemon is not answering · windcommit")
    expect(page.locator("#dispatch")).to_be_visible()

    site.now = START + 24 * HOUR
    site.start()
    refresh(page)
    says(page, "#banners", "The plan has expired")
    says(page, "#due", "Unknown")
    expect(page.locator("#freshness")).not_to_contain_text("Nothing is short")

    site.database.path.write_bytes(b"not a database" * 100)
    refresh(page)
    says(page, "#banners", "The plan cannot be shown", site.database.path.name)


def test_trouble_is_shown_with_its_cause_and_names_stay_text_on_a_phone(site, page):
    site.add(troubled_plan(peaker=MARKUP), {MARKUP: SourceRecord(ok=False, seconds=1)})
    site.fail(START + HOUR, MARKUP)
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(site.url)

    says(page, "#banners", "Load not served in 3 h 45 min")
    says(page, "#shortfalls", "Mon 16:00–18:00 UTC", f"{MARKUP} cannot ramp")
    says(page, "#changes", MARKUP, "is now on")
    says(page, "#forecasts", MARKUP, "interpolated")
    says(page, "#sources", MARKUP, "Failed")
    says(page, "#runs", MARKUP)
    says(page, "#commitment", "<script")
    assert drawn(page, "dispatch")["Load not served"][3:7] == [None, 25, 25, None]
    for chart in ("#dispatch", "#commitment"):
        area = page.locator(f"{chart} .nsewdrag")
        box = area.bounding_box()
        area.hover(position={"x": box["width"] * 4.5 / 24, "y": box["height"] * 0.7}, force=True)
        says(page, f"{chart} .hoverlayer", "<script>alert(1)</script><a href='x'>", "16:00–17:00")
    assert page.locator("main :is(script, img, svg a)").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_present_step_is_the_plan_in_forces_and_a_past_shortfall_leads_nothing(site, page):
    site.add(small_plan(short_mw=25.0))
    site.add(small_plan(START + 6 * HOUR))
    site.now = START + 5.95 * HOUR
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(site.url)
    expect(page).to_have_title("Load not served now: 25\xa0MW · windcommit")
    says(page, "#due", "Mon 17:00–18:00", "Shed 25 MW of load")
    says(page, "#freshness", "Run 2", "Until then, run 1 is in force")
    assert ["Peak", "40", "off"] in rows(page, "#setpoints")
    expect(page.locator("#setpoints table")).to_be_in_viewport(ratio=1)

    site.now = START + 6 * HOUR
    refresh(page)
    expect(page).to_have_title("Nothing is short · windcommit")
    expect(page.locator("#troubles")).to_be_hidden()


def test_the_whole_plant_and_its_grid_are_shown_at_288_steps(site, page):
    site.add(with_conditions(whole_plant_plan(step_min=5, bus=MARKUP), reason=MARKUP))
    page.goto(site.url)

    expect(page).to_have_title("Hill is limited to 40 MW · windcommit")
    says(page, "#banners", "Trip not covered now: 136 MW")
    says(
        page, "#due", "Mon 12:15–12:20", f"Hill is limited to 40 MW until further notice: {MARKUP}"
    )
    assert rows(page, "#setpoints")[:3] == [
        ["Base", "150", "150", "! 121", "21 min"],
        ["Cable", "19", "19", "–", ""],
        ["Battery 16\xa0MWh", "−4", "−4", "0", "21 min"],
    ]
    says(page, "#restrictions", "Not followed", "test run", "it is still resting")
    says(page, "#figures", "1,440 t", "Chance of unserved load2%")
    assert rows(page, "#farms")[0] == ["Hill", "960", "720", "240"]
    assert rows(page, "#accuracy") == [["Hill", "6 h", "+1.5", "4.2", "480"]]
    assert drawn(page, "stored")["Battery"][11] == 20
    assert drawn(page, "wind")["90% range"][0] == 55
    assert drawn(page, "price")["Marginal price"][0] == 10
    assert 4 <= page.locator("#dispatch g.xtick").count() <= 14

    page.get_by_role("button", name="Grid").click()
    assert rows(page, "#diagram-lines")[0] == ["L1", f"{MARKUP} → Town", "30", "100%"]
    expect(page.locator("#diagram .bus:is(g)")).to_have_count(3)
    page.get_by_label("Step shown").fill("100")
    says(page, "#diagram-time", "Mon 20:20–20:25")
    assert rows(page, "#diagram-lines")[1] == ["DC", "Shore → Town", "15", "30%"]
    assert page.locator("main :is(script, img, svg a)").count() == 0


def test_a_large_fleet_is_banded_paged_and_searched_in_the_dark(site, page):
    site.add(large_plan())
    page.emulate_media(color_scheme="dark")
    page.goto(site.url)
    units = page.locator("#commitment g.ytick")

    says(page, "#next", "Start 48 units", "GEN562", "GEN609")
    page.get_by_label("Find a setpoint").fill("gen934")
    assert rows(page, "#setpoints") == [["GEN934", "off", "off"]]
    assert len(drawn(page, "dispatch")) < 12
    page.get_by_label("Units to show").select_option("all")
    page.locator("#unit-pager").get_by_role("button", name="Next").click()
    says(page, "#unit-pager", "25–48 of 934")
    expect(units.first).to_have_text("GEN25")
    page.get_by_label("Find a unit").fill("gen934")
    expect(units).to_have_text(["GEN934"])

    paper = page.locator("#dispatch .main-svg").first
    expect(paper).to_have_css("background-color", "rgb(23, 31, 41)")
    page.get_by_role("button", name="Light").click()
    expect(paper).to_have_css("background-color", "rgb(255, 255, 255)")


def test_older_plans_open_and_a_repeated_hour_is_told_apart(site, page):
    start = datetime(2026, 10, 24, 21, tzinfo=UTC)
    site.timezone, site.now = "Europe/Berlin", start + 2 * HOUR
    for hours in range(3):
        site.add(small_plan(start + hours * HOUR, short_mw=25.0 * (hours == 0)))
    page.goto(site.url)
    says(page, "#runs", "Load not served")
    assert drawn(page, "past-curtailment")[None][:4] == [10, 10, 10, None]

    page.locator("#runs").get_by_role("link", name="1", exact=True).click()
    says(page, "#banners", "This is not the current plan")
    says(page, "#next", "Sun 02:00 CEST")
    says(page, "#shortfalls", "Sun 02:00–04:00 CET")

    page.get_by_label("Local date and time").fill("2026-10-25T00:30")
    page.get_by_role("button", name="Open the plan").click()
    says(page, "#freshness", "Run 2")
    page.goto(f"{site.url}#run=99")
    says(page, "#banners", "Run 99 is not stored")
    page.get_by_role("link", name="Back to the current plan").click()
    says(page, "#freshness", "Nothing is short", "Run 3")


@pytest.mark.parametrize("is_stored", [True, False])
def test_a_report_is_one_file_that_asks_for_nothing(site, page, tmp_path, is_stored):
    plan = site.add(troubled_plan(peaker=MARKUP))
    path = tmp_path / "report.html"
    source = {"plan": plan, "timezone": "America/New_York"} if is_stored else {"restarts": RESTARTS}
    write_report(path, plan.case, plan.schedule, title=MARKUP, **source)
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(path.as_uri())

    says(page, "#next", "Mon 10:00 EST" if is_stored else "Hour 4")
    says(page, "#shortfalls", "Load not served", "This lasts 2 h")
    says(page, "#variants", "npso ★")
    expect(page).to_have_title(f"{MARKUP} · windcommit")
    assert drawn(page, "dispatch")["Base"] == [150] * 24
    assert [url for url in asked if not url.startswith("data:")] == [path.as_uri()]
