"""In a browser: zoom, keys, searches and the grid."""

from dataclasses import replace

from daemon.common.clock import HOUR
from tests.daemon.web.reading import drawn, expect, refresh, rows, says
from tests.daemon.web.samples import START, chain_plan, large_plan, small_plan


def shows_steps(page, chart, first, end):
    settled = f"chart => chart.layout?.xaxis.range.join() === '{first},{end}'"
    page.wait_for_function(settled, arg=page.locator(f"#{chart}").element_handle())


def test_a_zoom_is_shared_and_outlasts_the_plan_and_the_key_hides(site, page):
    site.add(small_plan())
    page.goto(site.url)
    drawn(page, "dispatch")
    says(page, "#runs", "Planned")
    box = page.locator("#dispatch .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + box["width"] * 3.5 / 24, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 8.5 / 24, box["y"] + 50, steps=3)
    page.mouse.up()
    for chart in ("dispatch", "commitment", "up-reserve"):
        shows_steps(page, chart, 3, 9)
    site.add(small_plan(START + HOUR))
    site.now = START + HOUR
    refresh(page)
    shows_steps(page, "dispatch", 2, 8)
    page.get_by_role("button", name="Zoom out").click()
    shows_steps(page, "commitment", 0, 24)

    bars, key = page.locator("#dispatch .trace.bars"), page.locator("#dispatch-key")
    for count in (3, 4):
        key.get_by_role("button", name="Base").click()
        expect(bars).to_have_count(count)


def test_a_search_puts_the_exact_name_first_and_moves_nothing_else(site, page):
    site.add(large_plan(units=150))
    page.goto(site.url)
    drawn(page, "dispatch")
    figures = page.locator("#figures").bounding_box()
    page.get_by_label("Find a setpoint").fill("gen10")
    assert [row[0] for row in rows(page, "#setpoints")[:2]] == ["GEN10", "GEN100"]
    page.get_by_label("Find a setpoint").fill("nobody")
    says(page, "#setpoints", "Nothing matches")
    assert page.locator("#figures").bounding_box() == figures

    page.locator("#switches").get_by_role("button", name="Next").press("Enter")
    expect(page.locator("#switches").get_by_role("button", name="Next")).to_be_focused()
    page.locator("#switches input").fill("gen100")
    assert {row[1] for row in rows(page, "#switches")} == {"GEN100"}


def test_any_line_or_bus_is_found_and_the_diagram_keeps_the_readers_step(site, page):
    plan = chain_plan(130)
    site.add(plan)
    page.goto(site.url)
    page.get_by_role("button", name="Grid").click()
    assert [row[::3] for row in rows(page, "#diagram-lines")[:2]] == [["L1", "100%"], ["L3", "out"]]
    site.now = START + HOUR
    refresh(page)
    says(page, "#diagram-time", "13:00–14:00")
    says(page, "#diagram-lines", "full without L9")
    expect(page.locator("#diagram-drawing line[stroke-width='6']")).to_have_count(2)

    search = page.get_by_label("Find a line or bus")
    search.fill("l4")
    assert rows(page, "#diagram-lines")[0] == ["L4", "B3 → B4", "10", "no limit"]
    search.fill("b129")
    bus, line = rows(page, "#diagram-lines")
    assert (bus, line[0]) == (["B129", "129.5 per MWh"], "L129")

    page.get_by_label("Step shown").fill("6")
    site.add(replace(plan, start=START + HOUR))
    refresh(page)
    says(page, "#freshness", "Run 2")
    says(page, "#diagram-time", "18:00–19:00")
    page.get_by_role("button", name="Follow the present").click()
    says(page, "#diagram-time", "13:00–14:00")


def test_long_names_differ_and_fit_a_phone(site, page):
    name = "Northern_industrial_estate_combined_cycle_gas_turbine_station_block_number_7"
    site.add(small_plan(peaker=name, short_mw=25.0))
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(site.url)
    expect(page.locator("#commitment g.ytick").last).to_have_text("Norther…er_7")
    site.stop()
    refresh(page)
    page.get_by_role("button", name="more warning").click()
    assert page.locator("#banners").bounding_box()["height"] < 0.4 * 640
    assert page.evaluate("document.documentElement.scrollWidth") == 360
