"""Every action, on the real daemon's page. Each is seen in the plan, elsewhere and in the log."""

import csv

import pytest

from solver import compile_kernels
from tests.daemon.sites import output
from tests.daemon.web.operating import SCREENS, SPARE, Operator, Station
from tests.daemon.web.reading import drawn, expect


@pytest.fixture(scope="module")
def station(tmp_path_factory, browser):
    compile_kernels()
    station = Station(tmp_path_factory.mktemp("station"))
    yield station
    station.kill()


def seated(browser, station, name, screen):
    operator = Operator(browser, station, name, screen)
    yield operator
    operator.context.close()
    assert not operator.faults


@pytest.fixture(scope="module")
def vic(browser, station):
    yield from seated(browser, station, "vic", "desk")


@pytest.fixture(scope="module", params=SCREENS)
def ann(request, browser, station):
    yield from seated(browser, station, "ann", request.param)


@pytest.fixture(autouse=True)
def nothing_entered(station):
    for kind in ("outages", "instructions", "corrections"):
        for entry in station.api("GET", kind)[kind]:
            station.api("DELETE", f"{kind}/{entry['id']}", version=entry["version"])


def logged(station, reason):
    events = station.api("GET", "log")["events"]
    return [(e["user"], e["action"]) for e in reversed(events) if e["reason"] == reason]


def test_a_trip_is_entered_and_ended(station, ann, vic):
    why = f"=<i>vibration {ann.screen}"
    ann.choose("A", "Tripped")
    ann.submit("Confirm the trip", Reason=why)
    station.awaits(lambda plan: output(plan, SPARE)[-1] == 100)
    vic.sees("#entries", "A out", why, "ann")
    ann.press("End now: A out", "#entries")
    ann.submit("End now", Reason=why)
    station.awaits(lambda plan: output(plan, "A")[-1] == 100)
    assert logged(station, why) == [("ann", "outage_added"), ("ann", "outage_changed")]
    assert not vic.page.locator("button[name]").count()


def test_an_order_and_a_warning_are_acknowledged(station, ann, vic):
    idle = f"Idle {ann.screen}"
    station.api("POST", "instructions", unit=idle, status="on")
    ann.sees("#due", idle)
    ann.press("Acknowledge", "#receipt")
    vic.sees("#receipt", "Acknowledged by ann")
    assert idle in [order["resource"] for order in station.api("GET", "acknowledgements")["orders"]]
    station.api("POST", "outages", unit=idle)
    ann.sees("#banners", f"{idle} is out of service")
    ann.press(f"Acknowledge: {idle} is out of service", "#banners")
    vic.sees("#banners", f"{idle} is out of service", "Acknowledged by ann")


def test_a_derate_is_checked_and_no_operator_overwrites_another(station, ann, vic):
    ann.choose("A", "Outage or derate")
    ann.fill(MW="60", From=station.local(4), Until=station.local(3))
    ann.press("Enter")
    ann.sees("#cause-end", "start")
    expect(ann.dialog.locator("[name=end]")).to_be_focused()
    ann.press("Close")
    ann.choose("A", "Outage or derate")
    ann.submit("Enter", MW="60", From=station.local(4), Until=station.local(5))
    station.awaits(lambda plan: output(plan, "A")[plan.step_at(station.local(4))] == 60)

    ann.press("Change: A limited to 60 MW", "#entries")
    (entry,) = station.api("GET", "outages")["outages"]
    station.api("PATCH", f"outages/{entry['id']}", version=entry["version"], available_mw=70)
    ann.fill(MW="50")
    ann.press("Change")
    ann.sees("#dialog", "bob", "It now reads: A limited to 70")
    ann.press("Go on from that")
    ann.submit("Change", MW="50")
    station.awaits(lambda plan: output(plan, "A")[plan.step_at(station.local(4))] == 50)
    vic.sees("#entries", "A limited to 50")


def test_a_unit_is_held_asked_about_and_let_go(station, ann, vic):
    why = f"test run {ann.screen}"
    ann.choose(SPARE, "Hold on")
    ann.submit("Enter", Reason=why)
    station.awaits(lambda plan: output(plan, SPARE)[-1] == 5)
    vic.sees("#entries", f"{SPARE} held on")
    ann.choose(SPARE, "Why on or off?")
    ann.fill(At=station.local(4))
    ann.press("Ask")
    ann.sees("#dialog", why)
    ann.press("Close")
    ann.press(f"Call off: {SPARE} held on", "#entries")
    ann.submit("Call off", Reason=why)
    station.awaits(lambda plan: output(plan, SPARE)[-1] == 0)
    assert logged(station, why) == [("ann", "instruction_added"), ("ann", "instruction_called_off")]


def test_a_correction_that_leaves_load_short_says_so_and_its_warning_returns(station, ann, vic):
    # Each screen's shortfall is worse than what the one before it acknowledged.
    mw = 300 + 100 * list(SCREENS).index(ann.screen)
    ann.press("Correct", "#tools")
    ann.fill(Correction="Add to it", Amount=f"{mw}", From=station.local(4), Until=station.local(5))
    ann.press("Enter")
    ann.sees("#dialog", "Something would be short")
    assert station.api("GET", "corrections")["corrections"] == []
    ann.submit("Enter anyway")
    ann.sees("#banners", "Load not served")
    ann.use(ann.page.get_by_role("button", name="Acknowledge: Load not served"))
    vic.sees("#banners", "Load not served", "Acknowledged by ann")
    (entry,) = station.api("GET", "corrections")["corrections"]
    station.api("PATCH", f"corrections/{entry['id']}", version=entry["version"], shift=mw + 50)
    vic.sees("#banners", "This is worse than was acknowledged")


def test_a_what_if_stands_beside_the_plan_and_is_applied(station, ann, vic):
    station.awaits(lambda plan: max(plan.case.load_mw) == 100 and output(plan, "A")[-1] == 100)
    ann.choose("A", "What if?")
    ann.fill(MW="30", From=station.local(3))
    ann.press("Ask")
    ann.sees("#dialog", "Nothing would be short")
    assert [drawn(ann.page, f"asked-{side}")["A"][-1] for side in ("base", "other")] == [100, 30]
    ann.press("Apply this change")
    ann.submit("Apply")
    station.awaits(lambda plan: output(plan, "A")[-1] == 30)
    vic.sees("#entries", "A limited to 30")


def test_a_replan_is_found_in_the_log_its_export_and_the_handover(station, ann):
    why = f"=<i>new forecast {ann.screen}"
    ann.press("Replan now", "#tools")
    ann.submit("Replan", Reason=why)
    ann.press("Log", "#tabs")
    ann.sees("#events", why)
    ann.page.get_by_label("Find in the log").fill(f"forecast {ann.screen}")
    expect(ann.page.locator("#events tbody tr")).to_have_count(1)
    ann.sees("#events a", "Run ")
    with ann.page.expect_download() as saved:
        ann.press("Export CSV", "#log-form")
    with saved.value.path().open(encoding="utf-8-sig", newline="") as file:
        assert [row["reason"] for row in csv.DictReader(file)] == [f"'{why}"]
    ann.use(ann.page.get_by_label("Handover"))
    ann.sees("#events", "In force or ahead", why)
    ann.press("Report", "#tabs")
    ann.sees("#outturn", "Nothing was measured")
    ann.press("Plan", "#tabs")


def test_what_was_entered_outlasts_a_kill_and_a_session_can_be_ended(browser, station, vic):
    for bob in seated(browser, station, "bob", "desk"):
        bob.choose("A", "Tripped")
        bob.submit("Confirm the trip", Reason="just before the kill")
        station.kill_and_start_again()
        station.awaits(lambda plan: output(plan, SPARE)[-1] == 100)
        vic.sees("#entries", "A out", "just before the kill")
        bob.press("Log", "#tabs")
        bob.sees("#events", "just before the kill")
        bob.press("Sign out", "#user")
        bob.sign_in("bob", "not the password")
        expect(bob.page.locator("#refusal")).to_contain_text("password")
        bob.page.goto(station.url)
        expect(bob.page.locator("#sign-in")).to_be_visible()
