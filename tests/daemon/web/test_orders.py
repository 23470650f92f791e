"""The page tells a start that is to be ordered from one that is ordered, starting or late."""

import pytest

from tests.daemon.planning.state.test_orders import steam_site
from tests.daemon.sites import SmallSite, at


def test_due_now_follows_a_start_from_its_order_on(site, page, tmp_path):
    expect = pytest.importorskip("playwright.sync_api").expect
    (folder := tmp_path / "plant").mkdir()
    plant = steam_site(SmallSite(folder), run_up_h=2, run_down_h=2)

    def run(hour, **options):
        site.add(plant.run(hour, **options))

    def shown(now, part, words):
        site.now = now
        page.goto(site.url)
        expect(page.locator(part)).to_contain_text(words)

    run(1)
    shown(at(1, 30), "#next", "Order Steam for 06:00")
    run(2)
    shown(at(2, 1), "#due", "Order Steam for 06:00")
    shown(at(3, 30), "#due .ordered", "Ordered Steam for 06:00")
    shown(at(4, 30), "#due .starting", "Starting Steam for 06:00")
    plant.telemetry((at(6, 20), "Steam", True, 25))
    run(6, now=at(6, 21))
    shown(at(6, 25), "#due .late", "Late Steam, due 06:00, now expected")
    plant.outages(("Steam", 6.5, 30, 0))
    run(6, now=at(6, 31))
    shown(at(6, 35), "#due", "call off the ordered start of Steam")
