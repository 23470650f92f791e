"""Each cause that is named, once lifted, lessens what it is blamed for."""

import math
from dataclasses import replace

from solver import Settings, Trade, account, solve
from solver.validation.causes import findings_with_causes
from tests.solver.random_plants import random_plant

EXACT = Settings(max_restarts=1, time_limit_s=120, gap_tolerance=1e-6)
ENDLESS = math.inf
NO_RAMP = dict.fromkeys(("ramp_up_mw", "ramp_down_mw", "start_limit_mw", "stop_limit_mw"), ENDLESS)
NO_MINIMUM = {"min_mw": 0.0}
# By cause, and by the kind of what it names: the fields that lift it.
LIFTS = {
    "outage": {"units": {"available_mw": None, "min_down_h": 0, "min_up_h": 0}},
    "held_off": {"units": {"must_stop": False}},
    "min_down_time": {"units": {"min_down_h": 0}},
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


def weighed(schedule):
    heavy = {"load": 1000, "surplus": 1000}
    return sum(heavy.get(kind, 1) * sum(mw) for kind, mw in schedule.shortfall_mw.items())


def trials(seed):
    """Each cause of the first finding of each kind, and whether lifting it helps."""
    case = random_plant(seed, steps=4, grid=seed % 2)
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
                    or weighed(after) < weighed(schedule) - 1e-3
                )
                yield finding, cause, helps
        seen.add(finding.kind)


def test_lifting_a_cause_lessens_the_shortfall_or_the_curtailment():
    """A lesser cause may bind together with another, and then does not help alone."""
    tried = [trial for seed in range(14) for trial in trials(seed)]
    assert len({cause.name for _, cause, _ in tried}) >= 7
    in_vain = [(finding, cause) for finding, cause, helps in tried if not helps]
    assert [finding.text for finding, cause in in_vain if cause.name == finding.cause] == []
    assert len(in_vain) <= 0.1 * len(tried)
