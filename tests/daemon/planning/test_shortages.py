"""A bad day gets a plan that says what it lacks, and why."""

from tests.daemon.sites import dear_spare, findings, initial, output, unit


def test_reserve_is_given_up_before_load(small_site):
    small_site.fleet(unit("A", 20, 200, 10, on_at=150), unit("B", 20, 100, 20, on_at=50))
    small_site.configure(reserve={"base_mw": 40})
    small_site.load(200, {18: 280, 19: 320})
    assert findings(small_site.run(0)) == {
        (18, "up_reserve"): (20, "capacity"),
        (19, "up_reserve"): (40, "capacity"),
        (19, "load"): (20, "capacity"),
    }
    metrics = small_site.metrics()
    assert round(metrics["plan_shortfall_mwh[load]"], 2) == 20
    assert round(metrics["plan_reserve_margin_mw[up]"], 2) == -40


def test_a_minimum_down_time_is_named(small_site):
    small_site.fleet(
        unit("A", 20, 100, 10, on_at=100), unit("B", 20, 100, 20, min_down_h=3, initial_h=1)
    )
    small_site.load(150)
    plan = small_site.run(0)
    assert findings(plan) == {(hour, "load"): (50, "min_down_time") for hour in (0, 1)}
    assert {finding.units for finding in plan.findings} == {("B",)}
    assert (output(plan, "A")[:2], output(plan, "B")[:3]) == ([100, 100], [0, 0, 50])


def test_an_outage_overrides_minimum_up_time_and_ramp(small_site):
    a = unit("A", 50, 200, 10, on_at=150, initial_h=2, min_up_h=6, ramp_mw=50)
    small_site.fleet(a, unit("B", 10, 100, 50, on_at=10))
    small_site.load(150)
    small_site.outages(("A", 14, 18, 0))
    plan = small_site.run(14)
    assert output(plan, "A")[:5] == [0, 0, 0, 0, 100]
    assert [round(hour.up_reserve_mw, 2) for hour in plan.accounts[:4]] == [0] * 4
    assert findings(plan) == {(hour, "load"): (50, "outage") for hour in range(4)}
    assert {finding.units for finding in plan.findings} == {("A",)}
    assert initial(small_site.run(17), "A") == (False, 3, 0)


def test_outages_and_derates_are_reread_at_each_run(small_site):
    small_site.outages()
    assert output(small_site.run(10), "A")[:4] == [100] * 4
    small_site.outages(("A", 12, 14, 60))
    assert output(small_site.run(11), "A")[:4] == [100, 60, 60, 100]


def test_must_run_output_above_the_load_is_a_surplus(small_site):
    small_site.fleet(unit("A", 80, 200, 10, on_at=100, must_run=1), dear_spare())
    small_site.load(100, {3: 50})
    assert findings(small_site.run(0)) == {(3, "surplus"): (30, "must_run")}


def test_a_slow_ramp_is_named(small_site):
    small_site.fleet(unit("A", 10, 200, 10, on_at=100, ramp_mw=30))
    small_site.load(150)
    assert findings(small_site.run(0)) == {(0, "load"): (20, "ramp")}
