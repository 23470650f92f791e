"""Each cause that is named, once lifted, lessens what it is blamed for."""

import math
import re
from dataclasses import replace

import pytest

from solver import Provider, Settings, Trade, account, solve
from solver.model.shortfall import weighted_shortfall
from solver.validation.causes import findings_with_causes
from tests.solver.random_plants import random_plant, with_notice, with_rules

EXACT = Settings(max_restarts=1, time_limit_s=120, gap_tolerance=1e-6)
ENDLESS = math.inf
NO_RAMP = dict.fromkeys(("ramp_up_mw", "ramp_down_mw", "start_limit_mw", "stop_limit_mw"), ENDLESS)
NO_MINIMUM = {"min_mw": 0.0}
NO_TRAJECTORY = {"run_up_mw": (), "run_down_mw": (), "run_down_left_mw": ()}
# By cause, and by the kind of what it names: the fields that lift it.
LIFTS = {
    "outage": {"units": {"available_mw": None, "min_down_h": 0, "min_up_h": 0} | NO_TRAJECTORY},
    "held_off": {"units": {"must_stop": False}},
    "min_down_time": {"units": {"min_down_h": 0} | NO_TRAJECTORY},
    "min_up_time": {"units": {"min_up_h": 0}},
    "ramp": {"units": NO_RAMP},
    "reserve_cap": {"units": {"reserve_up_max_mw": ENDLESS, "reserve_down_max_mw": ENDLESS}},
    "must_run": {"units": NO_MINIMUM, "renewables": {"min_mw": (0.0,) * 4}},
    "minimum_output": {"units": NO_MINIMUM},
    "inertia": {"units": NO_MINIMUM},
    "stored_energy": {"storage": {"capacity_mwh": 2e4, "initial_mwh": 1e4}},
    "storage_full": {"storage": {"capacity_mwh": 2e4}},
    "charging": {"storage": {"inflow_mw": 1e5}},
    "nomination": {"trades": {"min_mw": 0.0, "max_mw": 0.0}},
    "line_limit": {
        "lines": {"limit_mw": ENDLESS, "emergency_mw": None},
        "links": {"min_mw": -1e4, "max_mw": 1e4},
    },
    "contingency": {"lines": {"emergency_mw": ENDLESS}},
    "line_outage": {"lines": {"out": False}},
    "ordered_start": {"units": {"ordered_start_h": None}},
    "trajectory": {"units": NO_TRAJECTORY},
    "rule": {"rules": {"minimum": -ENDLESS, "maximum": 1e9}},
    "product": {
        "reserve_products": {"need_mw": 0, "wind_share": 0, "trip_share": 0, "sell_max_mw": 0}
    },
}


def lifted(case, finding, cause):
    """None for a cause that names nothing to lift, such as too little load."""

    def changed(whole):
        kinds = {kind: keys for kind, keys in LIFTS[cause.name].items() if hasattr(whole, kind)}
        return whole and replace(
            whole,
            **{
                kind: tuple(
                    replace(each, **keys) if each.name in cause.units else each
                    for each in getattr(whole, kind)
                )
                for kind, keys in kinds.items()
            },
        )

    def prompt(unit):
        tiers = tuple(replace(tier, notice_h=0) for tier in unit.start_tiers)
        return replace(unit, start_tiers=tiers, **NO_TRAJECTORY)

    def uncapped(product):
        offers = (Provider(p.name) if p.name in cause.units else p for p in product.providers)
        return replace(product, providers=tuple(offers))

    if cause.name == "notice":
        units = (prompt(unit) if unit.name in cause.units else unit for unit in case.units)
        return replace(case, units=tuple(units))
    if cause.name == "reserve_cap":
        case = replace(case, reserve_products=tuple(map(uncapped, case.reserve_products)))
    if cause.name == "capacity" and finding.kind == "load":
        bus = finding.buses[0] if finding.buses else None
        more = Trade(name="More", min_mw=0, max_mw=1e4, buy_price=99, can_trip=False, bus=bus)
        return replace(case, trades=(*case.trades, more))
    return replace(changed(case), network=changed(case.network)) if cause.name in LIFTS else None


def amounts(case, schedule, finding):
    """Of the finding's kind: in its step, and in all."""
    by_step = schedule.shortfall_mw.get(finding.kind, (0.0,) * case.steps)
    if finding.kind == "curtailment":
        by_step = [s.wind_curtailed_mw + s.other_curtailed_mw for s in account(case, schedule)]
    return by_step[finding.hour], sum(by_step)


def trials(case):
    """Each cause of the first finding of each kind, and whether lifting it helps."""
    schedule, seen = solve(case, EXACT).schedule, set()
    for finding, causes in findings_with_causes(case, schedule):
        for cause in causes if finding.kind not in seen else ():
            if freer := lifted(case, finding, cause):
                after = solve(freer, EXACT).schedule
                pairs = zip(
                    amounts(freer, after, finding), amounts(case, schedule, finding), strict=True
                )
                # What is freed may go to a graver shortfall first.
                helps = (
                    any(new < old - 1e-4 for new, old in pairs)
                    or weighted_shortfall(after) < weighted_shortfall(schedule) - 1e-3
                )
                yield finding, cause, helps
        seen.add(finding.kind)


@pytest.mark.parametrize(
    ("varied", "named"),
    [(None, {"outage"}), (with_rules, {"rule"}), (with_notice, {"notice"})],
)
def test_lifting_a_cause_lessens_the_shortfall_or_the_curtailment(varied, named):
    """A lesser cause may bind together with another, and then does not help alone."""
    cases = [random_plant(seed, steps=4, grid=seed % 2) for seed in range(14)]
    cases = [varied(case, seed) for seed, case in enumerate(cases)] if varied else cases
    tried = [trial for case in cases for trial in trials(case)]
    assert {cause.name for _, cause, helps in tried if helps} >= named
    assert len({cause.name for _, cause, _ in tried}) >= 7
    in_vain = [(finding, cause) for finding, cause, helps in tried if not helps]
    main = [finding.text for finding, cause in in_vain if cause.name == finding.cause]
    # Lines in series are full together.
    assert [text for text in main if not re.search(r": the limit of \w+; the limit of", text)] == []
    assert len(in_vain) <= 0.1 * len(tried)
