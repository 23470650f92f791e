"""A site's rules and reserve products, from the config to the plan, and from run to run."""

import math
from datetime import UTC, datetime

import pytest

from daemon.common.clock import HOUR, iso
from daemon.common.errors import ConfigError
from daemon.inspection import inspect_site
from tests.daemon.sites import SmallSite, at, dear_spare, output, unit

ENERGY = {"name": "Energy", "of": ["A"], "per": "day", "maximum": 1200}


@pytest.fixture
def site(tmp_path):
    site = SmallSite(tmp_path)
    site.configure(planning={"horizon_h": 4})
    return site


def burner(site, **columns):
    site.fleet(unit("A", 10, 200, "", fuel="gas", heat_rate=2, **columns), dear_spare())
    site.configure(fuel=[{"name": "gas", "price": 5, "co2_t": 0.2, "unit": "MWh"}])


def used(plan, rule=0):
    return pytest.approx(plan.rules[rule].periods[0].used, abs=0.01)


def check(site):
    return inspect_site(site.config, at(0) - HOUR / 12)


def test_a_short_plan_gets_its_share_of_what_is_left_and_missed_runs_count(site):
    site.configure(rule=[ENERGY])
    first = site.run(0)
    assert first.case.rules[0].maximum == pytest.approx(200)
    later = site.run(3)
    assert used(later) == sum(output(first, "A")[:3])
    assert later.case.rules[0].maximum == pytest.approx(
        (1200 - sum(output(first, "A")[:3])) * 4 / 21
    )


def test_hours_of_which_no_plan_tells_take_their_share(site):
    site.configure(rule=[ENERGY])
    assert site.run(6).case.rules[0].maximum == pytest.approx(200)
    period = site.run(12).rules[0].periods[0]
    assert (period.unknown_h, period.used) == (8, pytest.approx(200))


def test_meters_correct_what_was_used_and_an_overdraft_is_told(site):
    site.configure(rule=[ENERGY | {"maximum": 150, "price": 1}])
    site.telemetry()
    site.run(0)
    site.telemetry((at(0, 10), "A", True, 180), (at(0, 30), "A", True, 160))
    plan = site.run(1)
    assert used(plan) == 170
    assert plan.case.rules[0].maximum == 0
    assert "allowance_spent" in {each.code for each in plan.warning_records}


def test_a_start_and_the_energy_before_a_trip_in_the_same_step_count(site):
    site.fleet(unit("A", 10, 200, 10), dear_spare())
    starts = {"name": "Starts", "of": "A", "quantity": "start", "per": "day", "maximum": 1}
    site.configure(rule=[starts, ENERGY | {"maximum": 9000}])
    site.run(0)
    site.outages(("A", 0.5, 1, 0))
    site.run(0, now=at(0, 30))
    plan = site.run(1)
    assert (used(plan, 0), used(plan, 1)) == (1, 50)
    assert output(plan, "A") == [0] * 4


def test_a_trip_in_mid_step_is_no_start(site):
    site.configure(rule=[{"name": "S", "of": "A", "quantity": "start", "per": "day", "maximum": 1}])
    site.run(0)
    site.outages(("A", 1.5, 2, 0))
    site.run(1)
    site.run(1, now=at(1, 30))
    assert used(site.run(2)) == 0


@pytest.mark.parametrize(
    ("per", "starts", "now", "first", "hours"),
    [
        ("day", "06:00", (3, 28, 12), (3, 28, 5), 23),
        ("day", "00:00", (10, 25, 12), (10, 24, 22), 25),
        ("day", "02:30", (3, 29, 12), (3, 29, 2), 23),
        ("hour", "00:00", (10, 25, 1), (10, 25, 1), 1),
        ("week", "00:00", (3, 29, 12), (3, 22, 23), 167),
        ("month", "06:00", (4, 1, 3), (3, 1, 5), 743),
    ],
)
def test_periods_follow_the_sites_clock(site, per, starts, now, first, hours):
    site.keys["load"] = {"source": "simulated", "min_mw": 50, "peak_mw": 100}
    site.configure(timezone="Europe/Berlin", rule=[ENERGY | {"per": per, "day_starts": starts}])
    period = site.run(datetime(2026, *now, tzinfo=UTC)).rules[0].periods[0]
    assert period.start == datetime(2026, *first, tzinfo=UTC)
    assert period.end - period.start == hours * HOUR


def test_a_gas_day_keeps_its_own_nomination_after_midnight(site):
    burner(site, on_at=100)
    site.write("gas.csv", "date,nomination (MWh)", "2026-01-05,2400", "2026-01-06,4800")
    gas = {"quantity": "fuel", "day_starts": "06:00", "maximum": {"path": "gas.csv"}}
    site.configure(rule=[ENERGY | gas])
    plan = site.run(28)
    assert [period.maximum for period in plan.rules[0].periods] == [2400, 4800]
    assert sum(output(plan, "A")) == pytest.approx(100 + 200, abs=0.1)
    site.write("gas.csv", "date,nomination (GWh)", "2026-01-04,2.4", "2026-01-05,4.8")
    assert "its maximum is in GWh, not MWh" in check(site).problems[0]


@pytest.mark.parametrize("step_min", [60, 15])
def test_co2_counts_start_fuel_and_no_money(site, step_min):
    burner(site, fuel_constant=10, start_fuel=30, cost_constant=70, min_up_h=4)
    rule = ENERGY | {"of": ["gas"], "quantity": "co2", "maximum": 600}
    site.configure(rule=[rule], planning={"step_min": step_min})
    plan = site.run(0)
    assert sum(plan.fuel_use[0].co2_t) == pytest.approx(100, abs=0.02)
    assert used(site.run(2)) == sum(plan.fuel_use[0].co2_t[: 120 // step_min])


def test_dates_load_and_shares_set_the_limit_of_each_step(site):
    site.load(100, {2: 40})
    rule = {"name": "R", "of": "A", "maximum": 5, "maximum_load_share": 0.5, "above_load_mw": 50}
    site.configure(timezone="Europe/Berlin", rule=[rule | {"from": "2026-01-05 02:00"}])
    assert output(site.run(0), "A") == [100, 55, 40, 55]
    site.configure(rule=[rule | {"until": "2026-01-05"}])
    assert site.run(1).case.rules == ()


@pytest.mark.parametrize("step_min", [60, 30])
def test_a_steam_turbine_waits_for_its_boiler_across_runs_and_trips_with_it(site, step_min):
    site.fleet(unit("GT", 10, 200, 10), unit("ST", 5, 90, 1, min_up_h=9), dear_spare())
    cycle = {"gas_turbines": ["GT"], "steam_turbine": "ST", "steam_share": 0.25, "warm_up_h": 2}
    site.configure(combined_cycle=[{"name": "CC", **cycle}], planning={"step_min": step_min})
    for hour, expected in enumerate(([0, 0, 20, 20], [0, 20, 20, 20], [20] * 4)):
        assert output(site.run(hour), "ST")[:: 60 // step_min] == expected
    site.outages(("GT", 3, 9, 0))
    plan = site.run(3)
    assert not any(output(plan, "ST"))
    assert not plan.schedule.shortfall_mw


def test_a_site_with_no_load_sells_and_keeps_energy_that_is_worth_more(site):
    del site.keys["load"]
    store = {"name": "S", "charge_mw": 5, "discharge_mw": 5, "capacity_mwh": 20}
    market = {"name": "Market", "export_mw": 500, "sell_price": 30}
    site.configure(trade=[market], storage=[store | {"energy_value": 40}])
    plan = site.run(0)
    assert output(plan, "A") == [200] * 4
    assert plan.schedule.storage["S"].energy_mwh[-1] == pytest.approx(20)
    report = check(site)
    assert report.problems == []
    assert not [line for line in report.warnings if "load" in line]


def test_table_files_and_groups_give_rules_and_products(site):
    site.fleet(unit("A", 10, 200, 10, on_at=100, ramp_mw=600, groups="big; old"), dear_spare())
    site.write("rules.csv", "name,terms,maximum,until", "Tie,old = 0.5; B,80,2027-01-01")
    rows = ("name,direction,need_mw,response_s,providers", "Fast,Up,8,30,big; B = 4")
    site.write("products.csv", *rows)
    site.configure(fleet={"rules": "rules.csv", "reserve_products": "products.csv"})
    assert check(site).found[-2:] == [
        "Rule Tie: In each step, 0.5 times the output of A plus the output of B must be at most "
        "80 MW, until 2027-01-01 00:00.",
        "Reserve product Fast: Up reserve within 30 s must cover 8 MW. "
        "It comes from A (5 MW), B (4 MW).",
    ]
    plan = site.run(0)
    assert plan.schedule.reserve_mw["Fast"]["B"][0] >= 3 - 1e-6
    assert plan.case.rules[0].minimum == -math.inf


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"of": ["Aa"]}, "rule 'R': 'Aa' is no resource, fuel or group"),
        ({"of": ["coal"]}, "rule 'R': no unit burns 'coal'"),
        ({"quantity": "energy"}, "rule 'R': A cannot have the quantity `energy`"),
        ({"quantity": "fuel"}, "rule 'R': the fuel of A is not known"),
        ({"minimum": 201}, f"meet the rule 'R': at {iso(at(0))} it needs 201 MW"),
        ({"minimum": 150}, "no schedule can meet both the rules 'R' and 'Cap'"),
        ({"name": "inertia"}, "the name 'inertia' is taken"),
    ],
)
def test_check_names_a_rule_that_cannot_work(site, keys, message):
    rules = [
        {"name": "R", "of": "A", "minimum": 1} | keys,
        {"name": "Cap", "of": "A", "maximum": 99},
    ]
    site.configure(rule=rules, fuel=[{"name": "coal", "price": 1}])
    assert message in check(site).problems[0]


def test_check_names_a_product_beyond_its_providers(site):
    site.configure(reserve_product=[{"name": "P", "need_mw": 191, "providers": ["A"]}])
    assert "'P'" in (problem := check(site).problems[0])
    assert "its providers can hold 190" in problem


def test_too_many_rules_are_refused(site):
    site.fleet(*(unit(f"U{n}", 1, 9, 1, groups="all") for n in range(2501)))
    site.configure(rule=[{"name": name, "of": "all", "each": True, "maximum": 5} for name in "RS"])
    assert "rule 'S': a site may have 5,000 rules" in check(site).problems[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"minimum": 2000}, "'Energy' has a minimum of 2000 above its maximum, 1200"),
        ({"of": []}, "'Energy' needs either `of` or `terms`"),
        ({"firm": True, "price": 1}, "is `firm` and has a `price`"),
        ({"above_load_mw": 1}, "follows the load"),
        ({"form": "2026-01-01"}, "did you mean `from`"),
    ],
)
def test_the_config_refuses_a_rule_that_makes_no_sense(site, keys, message):
    site.configure(rule=[ENERGY | keys])
    with pytest.raises(ConfigError, match=message):
        check(site)


def test_instructions_in_mw_hold_any_resource_and_tell_what_they_miss(site):
    site.configure(
        trade=[{"name": "Cable", "export_mw": 30, "sell_price": 1}],
        fleet={"instructions": "orders.csv"},
    )
    rows = [
        ("A", 0, 1, ",60"),
        ("B", 1, 2, "25,25"),
        ("cable", 2, 3, ",-20"),
        ("Cable", 3, 4, "5,"),
    ]
    lines = (f"{name},{iso(at(a))},{iso(at(b))},{limits}" for name, a, b, limits in rows)
    site.write("orders.csv", "unit,start,end,min_mw,max_mw", *lines)
    plan = site.run(0)
    assert (output(plan, "A"), output(plan, "B")) == ([60, 75, 120, 100], [40, 25, 0, 0])
    assert [each.followed for each in plan.conditions.instructions] == [True, True, True, False]
    assert "hold Cable at 5 MW or more cannot be followed" in plan.warnings[0]
    assert site.database.latest_plan() == plan


def test_check_warns_of_a_gas_turbine_that_trips_without_its_steam_turbine(site):
    site.fleet(unit("G1", 10, 200, 10), unit("G2", 10, 200, 10), unit("ST", 5, 90, 1))
    cycle = {"name": "CC", "gas_turbines": ["G1", "G2"], "steam_turbine": "ST", "steam_share": 0.5}

    def warned(**reserve):
        site.configure(combined_cycle=[cycle], reserve=reserve)
        return [line.split(" also")[0] for line in check(site).warnings if "trip_groups" in line]

    assert warned(base_mw=1) == []
    assert warned(cover_trips=True) == ["a trip of G1, G2"]
    assert warned(cover_trips=True, trip_groups={"T": ["G1", "ST"]}) == ["a trip of G2"]
    assert warned(cover_trips=True, trip_groups={"T": ["G1", "G2", "ST"]}) == []


def test_check_gives_no_provider_more_than_its_size(site):
    site.fleet(unit("A", 10, 200, 10, ramp_mw=600), unit("B", 5, 40, 20, ramp_mw=600))
    site.configure(reserve_product=[{"name": "P", "need_mw": 5, "response_s": 900}])
    assert check(site).found[-1].endswith("It comes from A (150 MW), B.")


@pytest.mark.parametrize(
    ("horizon_h", "quantity", "warns"), [(12, "power", 1), (24, "power", 0), (12, "start", 0)]
)
def test_check_warns_if_no_plan_sees_a_whole_day_of_an_allowance(site, horizon_h, quantity, warns):
    site.configure(rule=[ENERGY | {"quantity": quantity}], planning={"horizon_h": horizon_h})
    assert sum("planning.horizon_h" in line for line in check(site).warnings) == warns
