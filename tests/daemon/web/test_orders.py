"""The page tells a start that is to be ordered from one that is ordered, starting or late."""

from tests.daemon.actions.conftest import Room
from tests.daemon.planning.state.test_orders import steam_site
from tests.daemon.sites import SmallSite, at, dear_spare, unit
from tests.daemon.web.operating import PASSWORD, Operator
from tests.daemon.web.reading import expect


def test_due_now_follows_a_start_from_its_order_on(site, page, tmp_path):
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


def test_only_an_ordered_start_can_be_given_a_new_time_and_called_off(browser, small_site):
    room = Room(small_site)
    small_site.fleet(unit("S", 50, 300, 5, notice_h=3, cost_constant=10), dear_spare())
    small_site.run(0)
    room.users.add("ann", "operator", PASSWORD, by="test")

    def starts_after(minute):
        room.now = at(0, minute)
        return [each.online_at for each in room.replan().conditions.orders if each.unit == "S"]

    with room.stack:
        room.start()
        ann = Operator(browser, room, "ann", "desk")
        room.stack.callback(ann.context.close)
        ann.press("B", "#setpoints")
        expect(ann.dialog).to_contain_text("Hold on")
        expect(ann.dialog).not_to_contain_text("start", ignore_case=True)
        ann.press("Close")
        ann.choose("S", "Start is late")
        ann.submit("Enter", **{"On line at": at(5)})
        assert starts_after(20) == [at(5)]
        ann.sees("#due", "now expected 05:00")
        ann.choose("S", "Call off the start")
        ann.submit("Enter")
        assert starts_after(30) == [at(4)]
        ann.press("Log", "#tabs")
        ann.sees("#events", "Called off the start of S", "a new time")
        expect(ann.page.locator("#events")).not_to_contain_text("+00:00")
        assert not ann.faults
