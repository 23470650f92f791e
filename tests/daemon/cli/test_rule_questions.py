"""`what-if` and `why` on a site with rules, worked out by hand."""

# ruff: noqa: F811

import pytest

from tests.daemon.cli.test_questions import CABLE, ask  # noqa: F401
from tests.daemon.sites import unit

SHARE = {"name": "Import share", "of": ["Cable"], "maximum_load_share": 0.1}
BUSY = {"name": "Busy", "of": ["B"], "quantity": "on", "minimum": 1, "above_load_mw": 110}
FAST = {"name": "Fast", "direction": "up", "load_share": 0.05, "providers": ["A"], "price": 2}


@pytest.fixture
def site(small_site):
    """Four hours of 100 MW: the cable gives 10 and A 90, which also holds 5. That is 3,840."""
    small_site.fleet(unit("A", 10, 200, 10, on_at=80), unit("B", 5, 50, 50))

    def planned(*rules, **more):
        tables = {"trade": [CABLE], "rule": [SHARE, *rules], "reserve_product": [FAST], **more}
        small_site.configure(planning={"horizon_h": 4}, **tables)
        return small_site.run(0)

    return planned


def test_what_if_changes_a_rule_or_a_product(site, ask, windcommit):
    assert site(BUSY).schedule.cost == pytest.approx(3840)
    for change, cost in [
        (["--drop", "import share"], 3640),
        (["--drop", "Import share", "--from", "03:00"], 3790),
        (["--limit", "Import share=14"], 3760),
        (["--price", "Import share=3"], 3640 + 4 * 10 * 3),
        (["--drop", "Fast"], 3800),
        (["--limit", "Fast=10", "--price", "Fast=3"], 3800 + 4 * 30),
        # The share and the need follow the load, and B must run above 110 MW.
        (["--load-scale", "1.2"], 4 * (12 * 5 + 5 * 50 + 103 * 10 + 6 * 2)),
    ]:
        assert ask("what-if", *change)["cost"] == pytest.approx(cost), change
    for bad in (
        ["--limit", "Fast"],
        ["--limit", "Busy=3..1"],
        ["--price", "Fast=nan"],
        ["--drop", "X"],
    ):
        assert windcommit("what-if", *bad).status == 2


def test_a_new_limit_is_for_the_whole_period(site, ask):
    """The plan holds a sixth of the day."""
    site({"name": "Daily", "of": ["Cable"], "per": "day", "maximum": 60})
    assert sum(
        ask("what-if", "--limit", "Daily=120")["schedule"]["trades"]["Cable"]
    ) == pytest.approx(20)


def test_why_names_the_rule_and_the_product(site, ask):
    site(BUSY | {"above_load_mw": 50})
    answer = ask("why", "B")
    assert (answer["reason"], answer["needed_for"], answer["rules"]) == (
        "shortfall",
        ["Busy"],
        ["Busy"],
    )
    assert "It is needed for the rule Busy." in answer["text"]
    assert "It holds 5 MW of Fast." in ask("why", "A")["text"]
    answer = ask("why", "Cable")
    assert (answer["reason"], answer["rules"]) == ("cost", ["Import share"])
    assert answer["cost"] - answer["base_cost"] == pytest.approx(10 * 5)


def test_why_explains_storage(site, ask):
    battery = {
        "name": "Battery",
        "charge_mw": 10,
        "discharge_mw": 10,
        "capacity_mwh": 10,
        "initial_mwh": 10,
    }
    site(storage=[battery | {"end_mwh": 0, "charge_efficiency": 0.9}])
    answers = [ask("why", "Battery", "--at", f"0{hour}:00") for hour in range(4)]
    assert sum(each["power_mw"] for each in answers) > 8
    assert {each["reason"] for each in answers} <= {"idle", "tie"}
    assert all("Power is then worth 10.00 a MWh." in each["text"] for each in answers)
