"""In a browser: the page is true of this minute, whatever is open and whoever answers."""

from dataclasses import replace
from datetime import timedelta

from daemon.common.clock import HOUR, MINUTE
from daemon.database.pending import failed_run
from daemon.records.plant_status import LivePlantStatus, Measured
from daemon.warnings import WarningCollector
from tests.daemon.web.reading import drawn, expect, refresh, rows, says
from tests.daemon.web.samples import START, small_plan, switched, with_outages

SECOND = timedelta(seconds=1)


def test_an_order_stays_until_it_is_seen_and_one_that_is_withdrawn_says_so(site, page):
    site.add(small_plan())
    site.add(switched(small_plan(), [40, 40], ran_at=START + HOUR - 35 * SECOND))
    site.add(
        switched(small_plan(START + HOUR), [40], was_on=True, ran_at=START + HOUR - 20 * SECOND)
    )
    site.now, live = START + HOUR + 30 * SECOND, [LivePlantStatus()]
    site.start(conditions=lambda: live[0])
    page.goto(site.url)
    says(page, "#due", "13:00–14:00", "Start Peak at 40 MW")

    live[0] = LivePlantStatus(
        measured=(Measured(name="Peak", time=site.now, on=True, power_mw=40),)
    )
    refresh(page)
    says(page, "#due", "No start or stop")

    site.add(switched(small_plan(START + HOUR), [], ran_at=site.now))
    site.now += MINUTE
    refresh(page)
    says(page, "#due", "Withdrawn: do not start Peak")
    site.now += 15 * MINUTE
    refresh(page)
    says(page, "#due", "No start or stop")


def test_the_kept_plan_follows_the_clock_while_the_daemon_is_down(site, page):
    site.add(small_plan())
    site.now = START + 2.9 * HOUR
    page.clock.set_fixed_time(START - 100 * HOUR)  # The browser's clock may be wrong.
    page.goto(site.url)
    says(page, "#due", "14:00–15:00")
    says(page, "#runs", "Planned")
    site.stop()
    page.get_by_role("button", name="Download CSV").click()
    says(page, "#banners", "The CSV was not saved")
    page.clock.set_fixed_time(START - 99.8 * HOUR)
    refresh(page)
    says(page, "#due", "15:00–16:00", "Start Peak")
    page.clock.set_fixed_time(START)
    refresh(page)
    says(page, "#due", "The plan has ended")


def test_a_shortfall_gives_the_present_the_peak_and_the_total_in_every_view(site, page):
    site.add(small_plan())
    site.now = START + 4.5 * HOUR
    page.goto(f"{site.url}#run=1")
    says(page, "#banners", "Pinned to run 1")

    plan = small_plan(START + 4 * HOUR)
    shed = {"load": (25.0, *[0.0] * 18, 88.0, *[0.0] * 4)}
    site.add(replace(plan, schedule=replace(plan.schedule, shortfall_mw=shed)))
    refresh(page)
    expect(page).to_have_title("Load not served now: 25\xa0MW · windcommit")
    says(
        page, "#banners", "peak is 88 MW, at Tue 11:00", "113 MWh in all", "not proven unavoidable"
    )
    says(page, "#runs", "Load not served, not proven unavoidable")
    page.get_by_role("link", name="Back to the current plan").click()
    says(page, "#due", "Shed 25 MW of load (not proven unavoidable)")
    says(page, "#figures", "nothing counted for 113 MWh not served")


def test_each_plan_says_how_it_stands_and_charts_begin_at_the_present(site, page):
    site.add(small_plan())
    site.add(small_plan(ran_at=START + 30 * MINUTE))
    site.add(small_plan(START + HOUR))
    site.now = START + 57 * MINUTE
    page.goto(site.url)
    assert drawn(page, "dispatch")["Wind curtailed"][:3] == [10, 10, None]
    says(page, "#dispatch", "now")
    assert drawn(page, "past-curtailment")[None] == [10, 10, 10, None]
    for address, words in {
        "run=1": "Replaced by run 2",
        "run=abc": "No such plan",
        "at=2026-03-02T13:30+01:00": "In force until 13:00 UTC",
        "at=2026-02-30T12:30": "No such plan",
        "at=2026-03-02T18:30Z": "Pinned to run 3",
    }.items():
        page.goto(f"{site.url}#{address}")
        says(page, "#banners", words)


def test_a_trip_leads_and_an_outage_that_is_over_gives_way(site, page):
    outages = ("Peak", -300, 10, 0), ("W1", 12, 180, 0), ("Base", -200, None, 160)
    plan = with_outages(small_plan(short_mw=25.0), *outages, ran_at=START + 13 * MINUTE)
    site.add(replace(plan, schedule=replace(plan.schedule, renewable_mw={"W1": (0.0,) * 24})))
    page.goto(site.url)
    says(page, "#due", "W1 is out of service until Mon 15:00", "Base is limited to 160 MW")
    expect(page.locator("#due")).not_to_contain_text("Peak")
    assert ["W1", "out", "out"] in rows(page, "#setpoints")
    says(page, "#commitment-key", "Derated")
    expect(page).to_have_title("W1 is out of service · windcommit")


def test_a_failed_replan_leads_and_says_what_the_plan_lacks(site, page):
    site.add(small_plan(short_mw=25.0))
    site.now = START + 4 * HOUR
    site.database.note_pending(replan_failure=failed_run(site.now, site.now, 0.0, "disk is full"))
    page.goto(site.url)
    expect(page).to_have_title("The replan failed · windcommit")
    says(page, "#banners", "does not allow for", "disk is full", "Load not served now")


def test_what_telemetry_shows_between_runs_is_a_warning_in_words(site, page):
    warnings = WarningCollector()
    warnings.add("off_plan_running", "Peak")
    warnings.add("telemetry_quiet", since=f"since {START.isoformat()}")
    site.timezone = "Europe/Berlin"
    site.add(small_plan())
    site.start(conditions=lambda: LivePlantStatus(warnings=warnings.records))
    page.goto(site.url)
    says(
        page, "#banners", "running: Peak", "gone quiet. It has no sound reading since Mon 13:00 CET"
    )
    expect(page.locator("#freshness")).not_to_contain_text("Nothing is short")
