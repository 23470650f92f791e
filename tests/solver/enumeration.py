"""The optimum of a tiny case with linear or convex piecewise costs, by trying every commitment.

It shares nothing with the search: each commitment gets a plain linear program of the rules.
"""

import itertools
import math
from collections import defaultdict

from scipy.optimize import linprog

from solver import PiecewiseCost


def optimum(case):
    """The least cost of a schedule that lacks nothing, or infinity."""
    by_unit = [list(_days(unit, case.hours)) for unit in case.units]
    return min(_dispatch_cost(case, days) for days in itertools.product(*by_unit))


def _days(unit, hours):
    """Each allowed day: its statuses, its start costs, and the hours in which a derate drops it."""
    derated = [h for h in range(1, hours) if unit.upper_mw(h) < unit.max_mw and not unit.is_out(h)]
    for statuses in itertools.product([False, True], repeat=hours):
        was_on, held_h, starts = unit.initial.on, unit.initial.held_h, 0.0
        for hour, on in enumerate(statuses):
            may_switch = held_h >= (unit.min_up_h if was_on else unit.min_down_h)
            if unit.is_out(hour):
                allowed = not on
            elif unit.must_run:
                allowed = on == (was_on or may_switch)
            else:
                allowed = on == was_on or may_switch
            if not allowed:
                break
            starts += unit.start_cost(held_h) if on and not was_on else 0.0
            was_on, held_h = on, held_h + 1 if on == was_on else 1
        else:
            running = [h for h in derated if statuses[h] and statuses[h - 1]]
            for count in range(len(running) + 1):
                for drops in itertools.combinations(running, count):
                    yield statuses, starts, drops


class _Rules:
    def __init__(self):
        self.bounds, self.rows = {}, []

    def at_most(self, terms, limit):
        if limit < math.inf:
            self.rows.append((terms, limit))

    def minimise(self, weights):
        names = list(self.bounds)
        result = linprog(
            [weights.get(name, 0) for name in names],
            [[terms.get(name, 0) for name in names] for terms, _ in self.rows],
            [limit for _, limit in self.rows],
            bounds=list(self.bounds.values()),
        )
        return result.fun if result.status == 0 else math.inf


def _dispatch_cost(case, days):
    rules, supplies = _Rules(), defaultdict(dict)
    for unit, (statuses, _, drops) in zip(case.units, days, strict=True):
        stop_mw = min(unit.stop_limit_mw, unit.min_mw + unit.ramp_down_mw)
        stops_at_once = unit.initial.on and not statuses[0] and not unit.is_out(0)
        if stops_at_once and unit.initial.power_mw > stop_mw:
            return math.inf
        for hour in itertools.compress(range(case.hours), statuses):
            _add_unit_hour(rules, unit, statuses, hour, hour in drops)
            for service in ("power", "up", "down", "rise", "fall"):
                supplies[service, hour][service, unit.name, hour] = -1
    for hour in range(case.hours):
        _add_hour(rules, case, hour, supplies)
    fuel = rules.minimise({name: 1 for name in rules.bounds if name[0] == "fuel"})
    return fuel + sum(starts for _, starts, _ in days)


def _add_unit_hour(rules, unit, statuses, hour, drops):
    power, up, down, rise, fall, fuel = (
        (name, unit.name, hour) for name in ("power", "up", "down", "rise", "fall", "fuel")
    )
    upper_mw, before = unit.upper_mw(hour), ("power", unit.name, hour - 1)
    rules.bounds |= {power: (upper_mw if drops else unit.min_mw, upper_mw), fuel: (None, None)}
    rules.bounds |= {up: (0, unit.reserve_up_max_mw), down: (0, unit.reserve_down_max_mw)}
    rules.bounds |= {rise: (0, unit.ramp_up_mw), fall: (0, unit.ramp_down_mw)}
    for above in (up, rise):
        rules.at_most({power: 1, above: 1}, upper_mw)
    for below in (down, fall):
        rules.at_most({power: -1, below: 1}, -unit.min_mw)
    if not (statuses[hour - 1] if hour else unit.initial.on):
        rules.at_most({power: 1, up: 1}, min(unit.start_limit_mw, unit.min_mw + unit.ramp_up_mw))
    elif hour == 0:
        rules.at_most({power: 1, up: 1}, unit.initial.power_mw + unit.ramp_up_mw)
        rules.at_most({power: -1}, -min(upper_mw, unit.initial.power_mw - unit.ramp_down_mw))
    else:
        rules.at_most({power: 1, up: 1, before: -1}, unit.ramp_up_mw)
        rules.at_most({power: -1, before: 1}, math.inf if drops else unit.ramp_down_mw)
    if hour + 1 < len(statuses) and not statuses[hour + 1] and not unit.is_out(hour + 1):
        rules.at_most({power: 1, up: 1}, unit.stop_limit_mw)
        rules.at_most({power: 1}, unit.min_mw + unit.ramp_down_mw)
    corners = [mw for mw, _ in unit.cost.points] if isinstance(unit.cost, PiecewiseCost) else []
    rules.at_most({fuel: -1}, -unit.fuel_cost(unit.min_mw))
    for low_mw, high_mw in itertools.pairwise(sorted({unit.min_mw, unit.max_mw, *corners})):
        slope = (unit.fuel_cost(high_mw) - unit.fuel_cost(low_mw)) / (high_mw - low_mw)
        rules.at_most({power: slope, fuel: -1}, slope * low_mw - unit.fuel_cost(low_mw))


def _add_hour(rules, case, hour, supplies):
    wind, before = ("wind", hour), ("wind", hour - 1)
    rules.bounds[wind] = (0, sum(farm.max_mw[hour] for farm in case.renewables))
    rules.at_most(supplies["power", hour] | {wind: -1}, -case.load_mw[hour])
    rules.at_most(dict.fromkeys([*supplies["power", hour], wind], 1), case.load_mw[hour])
    rules.at_most(
        supplies["up", hour] | {wind: case.wind_reserve_up.linear}, -case.reserve_mw[hour]
    )
    rules.at_most(supplies["down", hour] | {wind: case.wind_reserve_down.linear}, 0)
    if case.wind_fluctuation_limit and (hour or case.initial_wind_mw is not None):
        first_mw = 0 if hour else case.initial_wind_mw
        rules.at_most(supplies["fall", hour] | {wind: 1, before: -1}, first_mw)
        rules.at_most(supplies["rise", hour] | {wind: -1, before: 1}, -first_mw)
