"""Each unit's best day against prices, and the ADMM sweeps that make the days fit together.

After Wuijts, van den Akker and van den Broek. The kernels share one file because numba's cache
notices changes in a kernel's own file only.
"""

import numpy as np

from solver.encodings.levels import Levels
from solver.encodings.workspace import Days, Scratch
from solver.jit import inlined, inner, kernel
from solver.problem.arrays import DOWN, ENERGY, FALL, RISE, UP, Flags, Fleet, Floats, Ints, System

_SLACK_MW = 1e-7
_OFF = -1


@inlined
def _reserve_gain(offer: float, rho: float, room_mw: float) -> float:
    """What the augmented Lagrangian gains from reserve, which is worthless in excess."""
    if offer <= 0.0 or room_mw <= 0.0:
        return 0.0
    if rho * room_mw > offer:
        return 0.5 * offer * offer / rho
    return (offer - 0.5 * rho * room_mw) * room_mw


@inner
def _price_levels(
    fleet: Fleet, levels: Levels, unit: int, offer: Floats, rho: Floats, level_cost: Floats
) -> bool:
    """Fill in what each level costs in each hour. Returns whether running could ever pay."""
    mw, fuel, low_mw = levels.mw[unit], levels.cost[unit], fleet.min_mw[unit]
    count, could_pay = levels.size[unit], False
    for hour in range(offer.shape[1]):
        upper_mw = -1.0 if fleet.must_off[unit, hour] else fleet.upper_mw[unit, hour] + _SLACK_MW
        price, bias, least = offer[ENERGY, hour], fleet.on_bias[unit, hour], np.inf
        others = max(offer[DOWN, hour], offer[FALL, hour], offer[RISE, hour]) > 0.0
        for level in range(count):
            power_mw = mw[level]
            cost = fuel[level] + bias - (price - 0.5 * rho[ENERGY] * power_mw) * power_mw
            if others:
                down_mw = min(power_mw - low_mw, fleet.down_cap_mw[unit])
                fall_mw = min(power_mw - low_mw, fleet.ramp_down_mw[unit])
                rise_mw = min(upper_mw - power_mw, fleet.ramp_up_mw[unit])
                cost -= _reserve_gain(offer[DOWN, hour], rho[DOWN], down_mw)
                cost -= _reserve_gain(offer[FALL, hour], rho[FALL], fall_mw)
                cost -= _reserve_gain(offer[RISE, hour], rho[RISE], rise_mw)
            level_cost[hour, level] = cost if power_mw <= upper_mw else np.inf
            least = min(least, cost - max(offer[UP, hour], 0.0) * (upper_mw - power_mw))
        could_pay |= least < 0.0 or fleet.must_on[unit, hour]
    return could_pay


@inlined
def _best_level(
    mw: Floats, cost: Floats, hour: int, count: int, floor_mw: float, most_mw: float,
    ceiling_mw: float, cap_mw: float, offer: float, rho: float,
) -> tuple[float, int]:  # fmt: skip
    best, choice = np.inf, 0
    for level in range(count):
        if mw[level] > min(most_mw, ceiling_mw) + _SLACK_MW:
            break
        net = cost[hour, level] - _reserve_gain(offer, rho, min(cap_mw, ceiling_mw - mw[level]))
        if net < best and mw[level] >= floor_mw - _SLACK_MW:
            best, choice = net, level
    return best, choice


@inner
def _price_moves(
    fleet: Fleet, levels: Levels, unit: int, offers: Floats, rho: float, scratch: Scratch
) -> int:
    """Fill in what each move between states costs: equations (13), (14). Counts the states."""
    mw, count, cost = levels.mw[unit], levels.size[unit], scratch.level_cost
    enter, stay, band, leave = scratch.enter, scratch.stay, scratch.band, scratch.leave
    leave_level, only_level = scratch.leave_level, scratch.only_level
    up_mw, down_mw, cap_mw = fleet.ramp_up_mw[unit], fleet.ramp_down_mw[unit], fleet.up_cap_mw[unit]
    stop_mw, stop_ceiling_mw = fleet.stop_mw[unit], fleet.stop_ceiling_mw[unit]
    single = min(up_mw, down_mw) >= fleet.max_mw[unit] - fleet.min_mw[unit] - _SLACK_MW
    states = 1 if single else count
    for hour in range(len(offers)):
        offer, upper_mw = offers[hour], fleet.upper_mw[unit, hour]
        ceiling_mw = min(upper_mw, fleet.start_mw[unit])
        leave[hour, -1], leave_level[hour, -1] = _best_level(
            mw,
            cost,
            hour,
            count,
            0.0,
            stop_mw,
            min(ceiling_mw, stop_ceiling_mw),
            cap_mw,
            offer,
            rho,
        )
        if single:
            enter[hour, 0], only_level[hour, 0] = _best_level(
                mw, cost, hour, count, 0.0, np.inf, ceiling_mw, cap_mw, offer, rho
            )
        else:
            for level in range(count):
                room_mw = ceiling_mw - mw[level]
                net = cost[hour, level] - _reserve_gain(offer, rho, min(cap_mw, room_mw))
                enter[hour, level] = net if room_mw >= -_SLACK_MW else np.inf
        for state in range(states):
            band[hour, state, 0], band[hour, state, 1] = states, 0
        lowest = 0
        for before in range(states if hour else 1):
            floor_mw, ceiling_mw = 0.0, upper_mw
            if hour == 0:
                floor_mw, ceiling_mw = fleet.first_floor_mw[unit], fleet.first_ceiling_mw[unit]
            elif not single:
                floor_mw = min(fleet.derate_floor_mw[unit, hour], mw[before] - down_mw)
                ceiling_mw = min(upper_mw, mw[before] + up_mw)
            leave[hour, before] = np.inf
            if floor_mw <= stop_mw + _SLACK_MW:
                leave[hour, before], leave_level[hour, before] = _best_level(
                    mw, cost, hour, count, floor_mw, stop_mw, min(ceiling_mw, stop_ceiling_mw),
                    cap_mw, offer, rho,
                )  # fmt: skip
            if single:
                stay[hour, 0, 0], only_level[hour, 1] = _best_level(
                    mw, cost, hour, count, floor_mw, np.inf, ceiling_mw, cap_mw, offer, rho
                )
                band[hour, 0, 0], band[hour, 0, 1] = 0, 1
                continue
            while lowest < count and mw[lowest] < floor_mw - _SLACK_MW:
                lowest += 1
            for level in range(lowest, count):
                room_mw = ceiling_mw - mw[level]
                if room_mw < -_SLACK_MW:
                    break
                gain = _reserve_gain(offer, rho, min(cap_mw, room_mw))
                stay[hour, level, before] = cost[hour, level] - gain
                band[hour, level, 0] = min(band[hour, level, 0], before)
                band[hour, level, 1] = before + 1
    return states


@inner
def _run_forward(fleet: Fleet, unit: int, states: int, ages: int, scratch: Scratch) -> int:
    """Find the cheapest way to each state. A unit may stop once on for `ages` hours.

    Returns the earliest hour from which it may be off until the end.
    """
    value, alive, stay, band = scratch.value, scratch.alive, scratch.stay, scratch.band
    stopped, stopped_from, leave = scratch.stopped, scratch.stopped_from, scratch.leave
    hours, grown, was_on = len(scratch.path), ages - 1, fleet.was_on[unit]
    down_h, start_cost = fleet.min_down_h[unit], fleet.start_cost[unit]
    cold_h = max(fleet.cold_h[unit], down_h)
    stopped[0] = 0.0 if was_on else np.inf
    earliest, cold_stop = 0, -1
    for hour in range(hours):
        started, source = np.inf, -1
        if not was_on and earliest == 0:
            started = fleet.first_start_cost[unit, hour]
        cooled = hour - cold_h
        if cooled >= earliest and (cold_stop < earliest or stopped[cooled] < stopped[cold_stop]):
            cold_stop = cooled
        if cold_stop >= earliest and stopped[cold_stop] + start_cost[cold_h] < started:
            started, source = stopped[cold_stop] + start_cost[cold_h], cold_stop
        for stop in range(max(earliest, cooled + 1), hour - down_h + 1):
            if stopped[stop] + start_cost[hour - stop] < started:
                started, source = stopped[stop] + start_cost[hour - stop], stop
        scratch.started[hour], scratch.started_from[hour] = started, source

        best, best_age, best_state = np.inf, -1, -1
        if ages == 1:
            best = started + leave[hour, -1]
        for age in range(ages):
            alive[hour, age] = False
        for state in range(states):
            value[hour, grown, state] = np.inf
            value[hour, 0, state] = started + scratch.enter[hour, state]
        alive[hour, 0] = started < np.inf
        if hour == 0 and was_on:
            alive[0, grown] = True
            best, best_age, best_state = leave[0, 0], grown, 0
            for state in range(states):
                if band[0, state, 1]:
                    value[0, grown, state] = stay[0, state, 0]
        for age in range(grown if hour else -1, -1, -1):
            if not alive[hour - 1, age]:
                continue
            older, useful = min(age + 1, grown), False
            for state in range(states):
                reached = np.inf
                for before in range(band[hour, state, 0], band[hour, state, 1]):
                    reached = min(reached, value[hour - 1, age, before] + stay[hour, state, before])
                # A young run matters only where it beats the runs that are free to stop.
                wins = reached < value[hour, grown, state]
                useful |= wins
                if wins or older < grown:
                    value[hour, older, state] = reached
            alive[hour, older] |= useful
            if older == grown:
                for before in range(states):
                    if value[hour - 1, age, before] + leave[hour, before] < best:
                        best = value[hour - 1, age, before] + leave[hour, before]
                        best_age, best_state = age, before
        if hour + 1 == hours or fleet.out[unit, hour + 1]:
            # Neither an outage nor the horizon's end waits for minimum times or stop limits.
            best = np.inf
            for age in range(ages):
                for state in range(states if alive[hour, age] else 0):
                    if value[hour, age, state] < best:
                        best, best_age, best_state = value[hour, age, state], age, state
        stopped[hour + 1] = best
        stopped_from[hour + 1, 0], stopped_from[hour + 1, 1] = best_age, best_state
        if fleet.must_on[unit, hour]:
            earliest = hour + 1
    return earliest


@inner
def _trace_back(
    fleet: Fleet, unit: int, states: int, ages: int, earliest: int, scratch: Scratch
) -> tuple[float, bool]:
    """Write the cheapest path. Returns its value, and whether it keeps the minimum up time."""
    value, path, hours = scratch.value, scratch.path, len(scratch.path)
    total, stop = (0.0 if earliest == 0 and not fleet.was_on[unit] else np.inf), -1
    for hour in range(earliest, hours + 1):
        if scratch.stopped[hour] < total:
            total, stop = scratch.stopped[hour], hour
    path[:] = _OFF
    long_enough = True
    while stop > 0:
        age, state = scratch.stopped_from[stop, 0], scratch.stopped_from[stop, 1]
        hour, chosen = stop - 1, stop < hours and not fleet.out[unit, stop]
        starts = False
        if chosen:
            path[hour], starts = scratch.leave_level[hour, state], state < 0
            hour -= 1
        while hour >= 0 and not starts:
            best, best_age, best_state = np.inf, age, 0
            if age == 0:
                best, starts = scratch.started[hour] + scratch.enter[hour, state], True
                starts = best < np.inf
            for younger in range(max(age - 1, 0), age + 1 if age == ages - 1 else age):
                if hour and scratch.alive[hour - 1, younger]:
                    for before in range(scratch.band[hour, state, 0], scratch.band[hour, state, 1]):
                        reached = (
                            value[hour - 1, younger, before] + scratch.stay[hour, state, before]
                        )
                        if reached < best:
                            best, best_age, best_state, starts = reached, younger, before, False
            path[hour] = state if states > 1 else scratch.only_level[hour, 0 if starts else 1]
            hour, age, state = hour - 1, best_age, best_state
        if starts and chosen and stop - hour - 1 < fleet.min_up_h[unit]:
            long_enough = False
        stop = scratch.started_from[hour + 1] if starts else -1
    return total, long_enough


@inner
def _plan_unit(
    fleet: Fleet, levels: Levels, unit: int, offer: Floats, rho: Floats, scratch: Scratch,
    on: Flags, supply_mw: Floats,
) -> tuple[float, float]:  # fmt: skip
    """Write a unit's best day into its `on` and `supply_mw`. Returns its value and its merit."""
    on[:], supply_mw[:] = False, 0.0
    if not _price_levels(fleet, levels, unit, offer, rho, scratch.level_cost):
        return 0.0, 0.0
    states = _price_moves(fleet, levels, unit, offer[UP], rho[UP], scratch)
    # Most days keep the minimum up time unasked, and asking multiplies the states.
    for ages in (1, fleet.min_up_h[unit]):
        earliest = _run_forward(fleet, unit, states, ages, scratch)
        total, long_enough = _trace_back(fleet, unit, states, ages, earliest, scratch)
        if long_enough:
            break
    path, hours, low_mw = scratch.path, len(on), fleet.min_mw[unit]
    merit, reach_mw, last_on = 0.0, fleet.first_ceiling_mw[unit], -1 if fleet.was_on[unit] else -2
    for hour in range(hours):
        if path[hour] == _OFF:
            continue
        power_mw, upper_mw = levels.mw[unit, path[hour]], fleet.upper_mw[unit, hour]
        merit += levels.cost[unit, path[hour]] + fleet.on_bias[unit, hour]
        if last_on == -2:
            merit, reach_mw = merit + fleet.first_start_cost[unit, hour], fleet.start_mw[unit]
        elif last_on < hour - 1:
            merit += fleet.start_cost[unit, hour - last_on - 1]
            reach_mw = fleet.start_mw[unit]
        if hour + 1 < hours and path[hour + 1] == _OFF and not fleet.out[unit, hour + 1]:
            reach_mw = min(reach_mw, fleet.stop_ceiling_mw[unit])
        on[hour], supply_mw[ENERGY, hour] = True, power_mw
        supply_mw[UP, hour] = min(min(reach_mw, upper_mw) - power_mw, fleet.up_cap_mw[unit])
        supply_mw[DOWN, hour] = min(power_mw - low_mw, fleet.down_cap_mw[unit])
        supply_mw[FALL, hour] = min(power_mw - low_mw, fleet.ramp_down_mw[unit])
        supply_mw[RISE, hour] = min(upper_mw - power_mw, fleet.ramp_up_mw[unit])
        reach_mw, last_on = power_mw + fleet.ramp_up_mw[unit], hour
    return total, merit


@kernel
def respond(
    fleet: Fleet, levels: Levels, units: Ints, prices: Floats, scratch: Scratch, days: Days
) -> Floats:
    """Let units answer prices alone. Returns each one's least cost less earnings."""
    values, rho = np.zeros(len(units)), np.zeros(len(prices))
    for index, unit in enumerate(units):
        values[index], days.merit[unit] = _plan_unit(
            fleet, levels, unit, prices, rho, scratch, days.on[unit], days.supply_mw[unit]
        )
    return values


@inlined
def _move_wind(system: System, hour: int, wind_mw: Floats, to_mw: float, lack_mw: Floats) -> None:
    step_mw = to_mw - wind_mw[hour]
    for service in (ENERGY, UP, DOWN):
        slope = system.wind_linear[service] + system.wind_quadratic[service] * (
            to_mw + wind_mw[hour]
        )
        lack_mw[service, hour] += slope * step_mw
    for swing_hour, rise_mw in ((hour, step_mw), (hour + 1, -step_mw)):
        if swing_hour < len(wind_mw) and system.swing_limited[swing_hour]:
            lack_mw[FALL, swing_hour] += rise_mw
            lack_mw[RISE, swing_hour] -= rise_mw
    wind_mw[hour] = to_mw


@inner
def _plan_wind(
    system: System, prices: Floats, rho: Floats, wind_mw: Floats, lack_mw: Floats
) -> None:
    """A Newton step on the wind used in each hour: exact unless wind needs reserve."""
    for hour in range(len(wind_mw)):
        slope, curvature = (
            -(prices[ENERGY, hour] + rho[ENERGY] * lack_mw[ENERGY, hour]),
            rho[ENERGY],
        )
        for service in (UP, DOWN):
            rate = system.wind_linear[service] + 2 * system.wind_quadratic[service] * wind_mw[hour]
            slope += rate * max(0.0, prices[service, hour] + rho[service] * lack_mw[service, hour])
            curvature += rho[service] * rate * rate
        for swing_hour, sign in ((hour, 1.0), (hour + 1, -1.0)):
            if swing_hour < len(wind_mw) and system.swing_limited[swing_hour]:
                for service, rate in ((FALL, sign), (RISE, -sign)):
                    offer = (
                        prices[service, swing_hour] + rho[service] * lack_mw[service, swing_hour]
                    )
                    if offer > 0.0:
                        slope, curvature = slope + rate * offer, curvature + rho[service]
        to_mw = wind_mw[hour] - slope / curvature
        to_mw = min(max(to_mw, system.wind_min_mw[hour]), system.wind_max_mw[hour])
        _move_wind(system, hour, wind_mw, to_mw, lack_mw)


@kernel
def sweep(
    fleet: Fleet, system: System, levels: Levels, order: Ints, rho: Floats, prices: Floats,
    lack_mw: Floats, scratch: Scratch, days: Days,
) -> None:  # fmt: skip
    """Let each unit in turn replan against what the others leave lacking, then move the prices."""
    services, hours = prices.shape
    offer, supply_mw = np.zeros_like(prices), days.supply_mw
    for turn, unit in enumerate(order):
        if turn % 4 == 0:
            _plan_wind(system, prices, rho, days.wind_mw, lack_mw)
        for service in range(services):
            for hour in range(hours if system.needed[service] else 0):
                lack_mw[service, hour] += supply_mw[unit, service, hour]
                offer[service, hour] = prices[service, hour] + rho[service] * lack_mw[service, hour]
        _, days.merit[unit] = _plan_unit(
            fleet, levels, unit, offer, rho, scratch, days.on[unit], supply_mw[unit]
        )
        for service in range(services):
            for hour in range(hours if system.needed[service] else 0):
                lack_mw[service, hour] -= supply_mw[unit, service, hour]
    _plan_wind(system, prices, rho, days.wind_mw, lack_mw)
    for service in range(services):
        for hour in range(hours if system.needed[service] else 0):
            price = prices[service, hour] + rho[service] * lack_mw[service, hour]
            prices[service, hour] = price if service == ENERGY else max(price, 0.0)
