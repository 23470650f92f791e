import pytest

from daemon.clock import HOUR
from daemon.presentation.stack import BANDS, dispatch_layers
from tests.daemon.web.samples import START, large_plan, small_plan, troubled_plan


@pytest.mark.parametrize("units", [1, 12, 17, 200])
def test_the_layers_of_the_dispatch_add_up_to_the_thermal_output(units):
    plan = large_plan(units=units)
    layers = dispatch_layers(plan.case, plan.schedule)
    totals = [sum(hour) for hour in zip(*(layer.power_mw for layer in layers), strict=True)]
    assert totals == pytest.approx([hour.thermal_mw for hour in plan.accounts])
    assert len(layers) <= (units if units <= 12 else BANDS)


def test_the_same_trouble_in_consecutive_hours_is_one_entry(site):
    site.add(troubled_plan())
    view = site.http.get("page/plans/1").json()
    spells = {log["id"]: [(e["step"], e["steps"]) for e in log["entries"]] for log in view["logs"]}
    assert spells == {
        "changes": [(3, 2)],
        "shortfalls": [(4, 2)],
        "curtailment": [(0, 1)],
        "forecasts": [(7, 2)],
    }


def test_a_plan_ages_from_early_to_expired(site):
    def after(minutes):
        site.now = START + minutes * HOUR / 60
        return site.http.get("page/status").json()["freshness"]

    assert after(0) == "none"
    site.add(small_plan())
    ages = {-1: "early", 0: "fresh", 70: "fresh", 71: "stale", 1439: "stale", 1440: "expired"}
    assert {minutes: after(minutes) for minutes in ages} == ages
