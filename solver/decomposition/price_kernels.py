"""Each unit's best schedule against prices, and the ADMM sweeps that make them fit together.

After Wuijts, van den Akker and van den Broek. The kernels share one file because numba's cache
notices changes in a kernel's own file only.
"""

import numpy as np

from solver.decomposition.levels import Levels
from solver.decomposition.workspace import Lines, Needs, PricedRows, Scratch, SubproblemSolutions
from solver.jit import borrowing, inlined, kernel
from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.infeeds import NO_BUS, Infeeds
from solver.problem.quantities import DOWN, FALL, FUEL, INERTIA, ON, POWER, RISE, START, STOP, UP
from solver.problem.system import System
from solver.problem.thermal import FleetArrays

_SLACK_MW = 1e-7
_OFF = -1
LINE_RHO = 2.0  # relative to energy's
_UNITS_BETWEEN_INFEEDS, _INFEEDS_AT_ONCE = 4, 3


@inlined
def _reserve_gain(offer: float, rho: float, room_mw: float) -> float:
    """What the augmented Lagrangian gains from reserve, which is worthless in excess."""
    if offer <= 0.0 or room_mw <= 0.0:
        return 0.0
    if rho * room_mw > offer:
        return 0.5 * offer * offer / rho
    return (offer - 0.5 * rho * room_mw) * room_mw


@borrowing
def _price_levels(
    fleet: FleetArrays, levels: Levels, unit: int, offer: Floats, rho: Floats, scratch: Scratch
) -> bool:
    """Fill in what each level costs in each step. Returns whether running could ever pay."""
    mw, fuel, low_mw = levels.mw[unit], levels.cost[unit], fleet.min_mw[unit]
    count, could_pay, level_cost = levels.size[unit], False, scratch.level_cost
    for step in range(offer.shape[1]):
        upper_mw = -1.0 if fleet.must_off[unit, step] else fleet.upper_mw[unit, step] + _SLACK_MW
        price, least = offer[POWER, step] - fleet.variable_cost[unit], np.inf
        fixed = fleet.on_bias[unit, step] - offer[ON, step]
        fixed -= _reserve_gain(offer[INERTIA, step], rho[INERTIA], fleet.inertia[unit])
        fuel_price, half_rho = fleet.fuel_price[unit, step], 0.5 * scratch.energy_rho[step]
        rebate = offer[FUEL, step] * fleet.fuel_per_cost[unit]
        fuel_price, price = fuel_price - rebate, price - rebate * fleet.included_cost[unit]
        others = max(offer[DOWN, step], offer[FALL, step], offer[RISE, step]) > 0.0
        for level in range(count):
            power_mw = mw[level]
            cost = fuel_price * fuel[level] + fixed - (price - half_rho * power_mw) * power_mw
            if others:
                down_mw = min(power_mw - low_mw, fleet.down_cap_mw[unit])
                fall_mw = min(power_mw - low_mw, fleet.ramp_down_mw[unit])
                rise_mw = min(upper_mw - power_mw, fleet.ramp_up_mw[unit])
                cost -= _reserve_gain(offer[DOWN, step], rho[DOWN], down_mw)
                cost -= _reserve_gain(offer[FALL, step], rho[FALL], fall_mw)
                cost -= _reserve_gain(offer[RISE, step], rho[RISE], rise_mw)
            level_cost[step, level] = cost if power_mw <= upper_mw else np.inf
            least = min(least, cost - max(offer[UP, step], 0.0) * (upper_mw - power_mw))
        could_pay |= least < 0.0 or fleet.must_on[unit, step]
    return could_pay


@inlined
def _best_level(
    mw: Floats, cost: Floats, step: int, count: int, floor_mw: float, most_mw: float,
    ceiling_mw: float, cap_mw: float, offer: float, rho: float,
) -> tuple[float, int]:  # fmt: skip
    best, choice = np.inf, 0
    for level in range(count):
        if mw[level] > min(most_mw, ceiling_mw) + _SLACK_MW:
            break
        net = cost[step, level] - _reserve_gain(offer, rho, min(cap_mw, ceiling_mw - mw[level]))
        if net < best and mw[level] >= floor_mw - _SLACK_MW:
            best, choice = net, level
    return best, choice


@borrowing
def _price_moves(
    fleet: FleetArrays, levels: Levels, unit: int, offers: Floats, rho: float, scratch: Scratch
) -> int:
    """Fill in what each move between states costs: equations (13), (14). Counts the states."""
    mw, count, cost = levels.mw[unit], levels.size[unit], scratch.level_cost
    enter, stay, band, leave = scratch.enter, scratch.stay, scratch.band, scratch.leave
    leave_level, only_level = scratch.leave_level, scratch.only_level
    up_mw, down_mw, cap_mw = fleet.ramp_up_mw[unit], fleet.ramp_down_mw[unit], fleet.up_cap_mw[unit]
    stop_mw, stop_ceiling_mw = fleet.stop_mw[unit], fleet.stop_ceiling_mw[unit]
    single = min(up_mw, down_mw) >= fleet.max_mw[unit] - fleet.min_mw[unit] - _SLACK_MW
    states = 1 if single else count
    for step in range(len(offers)):
        offer, upper_mw = offers[step], fleet.upper_mw[unit, step]
        ceiling_mw = min(upper_mw, fleet.start_mw[unit])
        leave[step, -1], leave_level[step, -1] = _best_level(
            mw,
            cost,
            step,
            count,
            0.0,
            stop_mw,
            min(ceiling_mw, stop_ceiling_mw),
            cap_mw,
            offer,
            rho,
        )
        if single:
            enter[step, 0], only_level[step, 0] = _best_level(
                mw, cost, step, count, 0.0, np.inf, ceiling_mw, cap_mw, offer, rho
            )
        else:
            for level in range(count):
                room_mw = ceiling_mw - mw[level]
                net = cost[step, level] - _reserve_gain(offer, rho, min(cap_mw, room_mw))
                enter[step, level] = net if room_mw >= -_SLACK_MW else np.inf
        for state in range(states):
            band[step, state, 0], band[step, state, 1] = states, 0
        lowest = 0
        for before in range(states if step else 1):
            floor_mw, ceiling_mw = 0.0, upper_mw
            if step == 0:
                floor_mw, ceiling_mw = fleet.first_floor_mw[unit], fleet.first_ceiling_mw[unit]
            elif not single:
                floor_mw = min(fleet.derate_floor_mw[unit, step], mw[before] - down_mw)
                ceiling_mw = min(upper_mw, mw[before] + up_mw)
            leave[step, before] = np.inf
            if floor_mw <= stop_mw + _SLACK_MW:
                leave[step, before], leave_level[step, before] = _best_level(
                    mw, cost, step, count, floor_mw, stop_mw, min(ceiling_mw, stop_ceiling_mw),
                    cap_mw, offer, rho,
                )  # fmt: skip
            if single:
                stay[step, 0, 0], only_level[step, 1] = _best_level(
                    mw, cost, step, count, floor_mw, np.inf, ceiling_mw, cap_mw, offer, rho
                )
                band[step, 0, 0], band[step, 0, 1] = 0, 1
                continue
            while lowest < count and mw[lowest] < floor_mw - _SLACK_MW:
                lowest += 1
            for level in range(lowest, count):
                room_mw = ceiling_mw - mw[level]
                if room_mw < -_SLACK_MW:
                    break
                gain = _reserve_gain(offer, rho, min(cap_mw, room_mw))
                stay[step, level, before] = cost[step, level] - gain
                band[step, level, 0] = min(band[step, level, 0], before)
                band[step, level, 1] = before + 1
    return states


@inlined
def _start_cost(fleet: FleetArrays, unit: int, step: int, off_steps: int) -> float:
    if fleet.notice_steps[unit, off_steps] > fleet.lead_steps[unit, step]:
        return np.inf
    fuel_cost = fleet.start_fuel[unit, off_steps] * fleet.fuel_price[unit, step]
    return fleet.start_cost[unit, off_steps] + fuel_cost


@borrowing
def _price_switches(fleet: FleetArrays, unit: int, offer: Floats, scratch: Scratch) -> bool:
    """Fill in the extras of starts and stops. Returns whether any could pay for running."""
    steps, rho, counts = offer.shape[1], scratch.energy_rho, False
    for step in range(steps):
        start, stop = -offer[START, step], -offer[STOP, step]
        for age in range(1, min(fleet.run_up_mw.shape[1], step) + 1):
            mw = fleet.run_up_mw[unit, age - 1]
            start -= (offer[POWER, step - age] - 0.5 * rho[step - age] * mw) * mw
        for age in range(min(fleet.run_down_mw.shape[1], steps - step)):
            if fleet.out[unit, step + age]:
                break
            mw = fleet.run_down_mw[unit, age]
            stop -= (offer[POWER, step + age] - 0.5 * rho[step + age] * mw) * mw
        stop += 0.0 if fleet.out[unit, step] else fleet.stop_cost[unit]
        scratch.start_extra[step], scratch.stop_extra[step] = start, stop
        counts |= min(start, stop) < 0.0
        counts |= fleet.run_down_left_mw[unit, step] > 0.0
    return counts or (fleet.was_on[unit] and scratch.stop_extra[0] > 0.0)


@borrowing
def _add_switches(fleet: FleetArrays, unit: int, on: Flags, supply_mw: Floats) -> float:
    """Write the starts, the stops and their power. Returns what the stops cost."""
    steps, was_on, cost = len(on), fleet.was_on[unit], 0.0
    for step in range(steps):
        supply_mw[POWER, step] += fleet.run_down_left_mw[unit, step]
        if on[step] and not was_on:
            supply_mw[START, step] = 1.0
            for age in range(1, min(fleet.run_up_mw.shape[1], step) + 1):
                supply_mw[POWER, step - age] += fleet.run_up_mw[unit, age - 1]
        elif was_on and not on[step]:
            supply_mw[STOP, step] = 1.0
            cost += 0.0 if fleet.out[unit, step] else fleet.stop_cost[unit]
            for age in range(min(fleet.run_down_mw.shape[1], steps - step)):
                if fleet.out[unit, step + age]:
                    break
                supply_mw[POWER, step + age] += fleet.run_down_mw[unit, age]
        was_on = on[step]
    return cost


@borrowing
def _run_forward(fleet: FleetArrays, unit: int, states: int, ages: int, scratch: Scratch) -> int:
    """Find the cheapest way to each state. A unit may stop once on for `ages` steps.

    Returns the earliest step from which it may be off until the end.
    """
    value, alive, stay, band = scratch.value, scratch.alive, scratch.stay, scratch.band
    stopped, stopped_from, leave = scratch.stopped, scratch.stopped_from, scratch.leave
    steps, grown, was_on = len(scratch.path), ages - 1, fleet.was_on[unit]
    down_steps = fleet.min_down_steps[unit]
    cold_steps = max(fleet.cold_steps[unit], down_steps)
    stopped[0] = scratch.stop_extra[0] if was_on else np.inf
    earliest, cold_stop = 0, -1
    for step in range(steps):
        started, source = np.inf, -1
        if not was_on and earliest == 0 and fleet.may_first_start[unit, step]:
            started = fleet.first_start_cost[unit, step]
        cooled = step - cold_steps
        if cooled >= earliest and (cold_stop < earliest or stopped[cooled] < stopped[cold_stop]):
            cold_stop = cooled
        if cold_stop >= earliest:
            reached = stopped[cold_stop] + _start_cost(fleet, unit, step, cold_steps)
            if reached < started:
                started, source = reached, cold_stop
        for stop in range(max(earliest, cooled + 1), step - down_steps + 1):
            reached = stopped[stop] + _start_cost(fleet, unit, step, step - stop)
            if reached < started:
                started, source = reached, stop
        started += scratch.start_extra[step]
        scratch.started[step], scratch.started_from[step] = started, source

        best, best_age, best_state = np.inf, -1, -1
        if ages == 1:
            best = started + leave[step, -1]
        for age in range(ages):
            alive[step, age] = False
        for state in range(states):
            value[step, grown, state] = np.inf
            value[step, 0, state] = started + scratch.enter[step, state]
        alive[step, 0] = started < np.inf
        if step == 0 and was_on:
            alive[0, grown] = True
            best, best_age, best_state = leave[0, 0], grown, 0
            for state in range(states):
                if band[0, state, 1]:
                    value[0, grown, state] = stay[0, state, 0]
        for age in range(grown if step else -1, -1, -1):
            if not alive[step - 1, age]:
                continue
            older, useful = min(age + 1, grown), False
            for state in range(states):
                reached = np.inf
                for before in range(band[step, state, 0], band[step, state, 1]):
                    reached = min(reached, value[step - 1, age, before] + stay[step, state, before])
                # A young run matters only where it beats the runs that are free to stop.
                wins = reached < value[step, grown, state]
                useful |= wins
                if wins or older < grown:
                    value[step, older, state] = reached
            alive[step, older] |= useful
            if older == grown:
                for before in range(states):
                    if value[step - 1, age, before] + leave[step, before] < best:
                        best = value[step - 1, age, before] + leave[step, before]
                        best_age, best_state = age, before
        if step + 1 == steps or fleet.out[unit, step + 1]:
            # Neither an outage nor the horizon's end waits for minimum times or stop limits.
            best = np.inf
            for age in range(ages):
                for state in range(states if alive[step, age] else 0):
                    if value[step, age, state] < best:
                        best, best_age, best_state = value[step, age, state], age, state
        stopped[step + 1] = best + scratch.stop_extra[step + 1]
        stopped_from[step + 1, 0], stopped_from[step + 1, 1] = best_age, best_state
        if fleet.must_on[unit, step]:
            earliest = step + 1
    return earliest


@borrowing
def _trace_back(
    fleet: FleetArrays, unit: int, states: int, ages: int, earliest: int, scratch: Scratch
) -> tuple[float, bool]:
    """Write the cheapest path. Returns its value, and whether it keeps the minimum up time."""
    value, path, steps = scratch.value, scratch.path, len(scratch.path)
    total, stop = (0.0 if earliest == 0 and not fleet.was_on[unit] else np.inf), -1
    for step in range(earliest, steps + 1):
        if scratch.stopped[step] < total:
            total, stop = scratch.stopped[step], step
    path[:] = _OFF
    long_enough = True
    while stop > 0:
        age, state = scratch.stopped_from[stop, 0], scratch.stopped_from[stop, 1]
        step, chosen = stop - 1, stop < steps and not fleet.out[unit, stop]
        starts = False
        if chosen:
            path[step], starts = scratch.leave_level[step, state], state < 0
            step -= 1
        while step >= 0 and not starts:
            best, best_age, best_state = np.inf, age, 0
            if age == 0:
                best, starts = scratch.started[step] + scratch.enter[step, state], True
                starts = best < np.inf
            for younger in range(max(age - 1, 0), age + 1 if age == ages - 1 else age):
                if step and scratch.alive[step - 1, younger]:
                    for before in range(scratch.band[step, state, 0], scratch.band[step, state, 1]):
                        reached = (
                            value[step - 1, younger, before] + scratch.stay[step, state, before]
                        )
                        if reached < best:
                            best, best_age, best_state, starts = reached, younger, before, False
            path[step] = state if states > 1 else scratch.only_level[step, 0 if starts else 1]
            step, age, state = step - 1, best_age, best_state
        if starts and chosen and stop - step - 1 < fleet.min_up_steps[unit]:
            long_enough = False
        stop = scratch.started_from[step + 1] if starts else -1
    return total, long_enough


@borrowing
def _plan_unit(
    fleet: FleetArrays, levels: Levels, unit: int, offer: Floats, rho: Floats, scratch: Scratch,
    on: Flags, supply_mw: Floats,
) -> tuple[float, float]:  # fmt: skip
    """Write a unit's best schedule into `on` and `supply_mw`. Returns its value and objective."""
    on[:], supply_mw[:] = False, 0.0
    could_pay = _price_levels(fleet, levels, unit, offer, rho, scratch)
    if not (_price_switches(fleet, unit, offer, scratch) or could_pay):
        return 0.0, _add_switches(fleet, unit, on, supply_mw)
    states = _price_moves(fleet, levels, unit, offer[UP], rho[UP], scratch)
    # Most days keep the minimum up time unasked, and asking multiplies the states.
    for ages in (1, fleet.min_up_steps[unit]):
        earliest = _run_forward(fleet, unit, states, ages, scratch)
        total, long_enough = _trace_back(fleet, unit, states, ages, earliest, scratch)
        if long_enough:
            break
    path, steps, low_mw = scratch.path, len(on), fleet.min_mw[unit]
    objective, reach_mw, last_on = (
        0.0,
        fleet.first_ceiling_mw[unit],
        -1 if fleet.was_on[unit] else -2,
    )
    for step in range(steps):
        if path[step] == _OFF:
            continue
        power_mw, upper_mw = levels.mw[unit, path[step]], fleet.upper_mw[unit, step]
        objective += fleet.fuel_price[unit, step] * levels.cost[unit, path[step]]
        objective += fleet.variable_cost[unit] * power_mw + fleet.on_bias[unit, step]
        if last_on == -2:
            objective, reach_mw = (
                objective + fleet.first_start_cost[unit, step],
                fleet.start_mw[unit],
            )
        elif last_on < step - 1:
            objective += _start_cost(fleet, unit, step, step - last_on - 1)
            reach_mw = fleet.start_mw[unit]
        if step + 1 < steps and path[step + 1] == _OFF and not fleet.out[unit, step + 1]:
            reach_mw = min(reach_mw, fleet.stop_ceiling_mw[unit])
        on[step], supply_mw[POWER, step] = True, power_mw
        supply_mw[UP, step] = min(min(reach_mw, upper_mw) - power_mw, fleet.up_cap_mw[unit])
        supply_mw[DOWN, step] = min(power_mw - low_mw, fleet.down_cap_mw[unit])
        supply_mw[FALL, step] = min(power_mw - low_mw, fleet.ramp_down_mw[unit])
        supply_mw[RISE, step] = min(upper_mw - power_mw, fleet.ramp_up_mw[unit])
        fuel_cost = levels.cost[unit, path[step]] - fleet.included_cost[unit] * power_mw
        supply_mw[FUEL, step] = fuel_cost * fleet.fuel_per_cost[unit]
        supply_mw[INERTIA, step], supply_mw[ON, step] = fleet.inertia[unit], 1.0
        reach_mw, last_on = power_mw + fleet.ramp_up_mw[unit], step
    for step in range(steps):
        total -= offer[POWER, step] * fleet.run_down_left_mw[unit, step]
    return total, objective + _add_switches(fleet, unit, on, supply_mw)


@kernel
def respond(
    fleet: FleetArrays,
    levels: Levels,
    prices: Floats,
    scratch: Scratch,
    solutions: SubproblemSolutions,
) -> Floats:
    """Let each unit answer its own prices alone. Returns each one's least cost less earnings."""
    values, rho = np.zeros(len(prices)), np.zeros(prices.shape[1])
    scratch.energy_rho[:] = 0.0
    for unit in range(len(prices)):
        values[unit], solutions.objective[unit] = _plan_unit(
            fleet,
            levels,
            unit,
            prices[unit],
            rho,
            scratch,
            solutions.on[unit],
            solutions.supply_mw[unit],
        )
    return values


@borrowing
def _add_line_duals(
    lines: Lines, bus: int, from_bus: int, rho: float, price: Floats, curvature: Floats
) -> None:
    """Add what the full lines do to the price of power at a bus, and to how fast it falls."""
    for limit in range(len(lines.line_duals)):
        factor = lines.factor[bus, limit] - (from_bus != NO_BUS) * lines.factor[from_bus, limit]
        for step in range(len(price) if factor else 0):
            line_dual, flow_mw = lines.line_duals[limit, step], lines.flow_mw[limit, step]
            above = max(line_dual + rho * (flow_mw - lines.high_mw[limit, step]), 0.0)
            below = min(line_dual + rho * (flow_mw - lines.low_mw[limit, step]), 0.0)
            price[step] -= factor * (above + below)
            curvature[step] += rho * factor * factor * (above > below)


@borrowing
def _add_flows(lines: Lines, bus: int, from_bus: int, change_mw: Floats) -> None:
    for limit in range(len(lines.line_duals)):
        factor = lines.factor[bus, limit] - (from_bus != NO_BUS) * lines.factor[from_bus, limit]
        for step in range(len(change_mw)):
            lines.flow_mw[limit, step] += factor * change_mw[step]


@inlined
def _row_penalty(offer: float, highest: float, rho: float) -> float:
    """What a row adds to the augmented Lagrangian, less a constant, where its price is `offer`."""
    price = min(max(offer, 0.0), highest)
    return price * (offer - 0.5 * price) / rho


@kernel
def add_row_prices(
    rows: PricedRows, resource: int, energy_rho: float, own: Floats, offer: Floats,
    curvature: Floats, fuel_per_mw: float,
) -> None:  # fmt: skip
    """Add what the rows pay for a resource's quantities, which are now `own`, to `offer`."""
    for entry in range(rows.first_entry[resource], rows.first_entry[resource + 1]):
        row, quantity, step = rows.row[entry], rows.quantity[entry], rows.step[entry]
        weight, rho = rows.weight[entry], energy_rho * rows.rho_share[row]
        price = rows.duals[row] + rho * rows.lack[row]
        without, highest = price + rho * weight * own[quantity, step], rows.highest[row]
        if ON <= quantity <= STOP:
            after = _row_penalty(without - rho * weight, highest, rho)
            offer[quantity, step] += _row_penalty(without, highest, rho) - after
        elif quantity in (UP, DOWN):
            offer[quantity, step] = max(offer[quantity, step], 0.0) + weight * max(without, 0.0)
        elif price > 0.0:
            offer[quantity, step] += weight * min(price, highest)
            if price < highest:
                per_mw = 1.0 if quantity == POWER else fuel_per_mw
                curvature[step] += rho * (weight * per_mw) ** 2


@borrowing
def _add_to_rows(rows: PricedRows, resource: int, quantities: Floats, sign: float) -> None:
    for entry in range(rows.first_entry[resource], rows.first_entry[resource + 1]):
        amount = quantities[rows.quantity[entry], rows.step[entry]]
        rows.lack[rows.row[entry]] -= sign * rows.weight[entry] * amount


@inlined
def _offer(needs: Needs, service: int, step: int) -> float:
    return needs.prices[service, step] + needs.rho[service] * needs.lack_mw[service, step]


@borrowing
def _wind_charge(system: System, needs: Needs, step: int, wind_mw: float) -> tuple[float, float]:
    """What the reserve for one more MW of wind costs, and how fast that rises."""
    slope = curvature = 0.0
    for service in (UP, DOWN):
        rate = needs.wind_linear[service, step] + 2 * needs.wind_quadratic[service, step] * wind_mw
        slope += rate * max(0.0, _offer(needs, service, step))
        curvature += needs.rho[service] * rate * rate
    for swing_step, sign in ((step, 1.0), (step + 1, -1.0)):
        if swing_step < len(system.swing_limited) and system.swing_limited[swing_step]:
            for service, rate in ((FALL, sign), (RISE, -sign)):
                offer = _offer(needs, service, swing_step)
                if offer > 0.0:
                    slope, curvature = slope + rate * offer, curvature + needs.rho[service]
    return slope, curvature


@borrowing
def _move_wind(system: System, needs: Needs, step: int, wind_mw: Floats, by_mw: float) -> None:
    for service in (UP, DOWN):
        bend = needs.wind_quadratic[service, step] * (2 * wind_mw[step] + by_mw)
        needs.lack_mw[service, step] += (needs.wind_linear[service, step] + bend) * by_mw
    for swing_step, rise_mw in ((step, by_mw), (step + 1, -by_mw)):
        if swing_step < len(wind_mw) and system.swing_limited[swing_step]:
            needs.lack_mw[FALL, swing_step] += rise_mw
            needs.lack_mw[RISE, swing_step] -= rise_mw
    wind_mw[step] += by_mw


@borrowing
def _plan_infeed(
    infeeds: Infeeds, row: int, system: System, needs: Needs, lines: Lines, rows: PricedRows,
    solutions: SubproblemSolutions, work: Floats,
) -> None:  # fmt: skip
    """A Newton step on a row's power: exact unless it needs reserve or fills a line."""
    price, curvature, change_mw = work[0], work[1], work[2]
    bus, from_bus, rho = infeeds.bus[row], infeeds.from_bus[row], needs.rho[POWER]
    is_source = from_bus == NO_BUS
    for step in range(len(price)):
        price[step], curvature[step] = is_source * _offer(needs, POWER, step), rho
    _add_line_duals(lines, bus, from_bus, LINE_RHO * rho, price, curvature)
    resource = len(solutions.on) + row
    add_row_prices(rows, resource, rho, solutions.infeed_mw[row : row + 1], work, curvature, 0.0)
    for step in range(len(price)):
        worth, bend, now_mw = price[step], curvature[step], solutions.infeed_mw[row, step]
        if infeeds.is_wind[row]:
            charge, rise = _wind_charge(system, needs, step, solutions.wind_mw[step])
            worth, bend = worth - charge, bend + rise
        to_mw = max(now_mw + (worth - infeeds.buy_price[row, step]) / bend, 0.0)
        to_mw += min(now_mw + (worth - infeeds.sell_price[row, step]) / bend, 0.0)
        to_mw = min(max(to_mw, infeeds.low_mw[row, step]), infeeds.high_mw[row, step])
        solutions.infeed_mw[row, step], change_mw[step] = to_mw, to_mw - now_mw
        needs.lack_mw[POWER, step] -= is_source * change_mw[step]
        if infeeds.is_wind[row]:
            _move_wind(system, needs, step, solutions.wind_mw, change_mw[step])
    _add_flows(lines, bus, from_bus, change_mw)
    _add_to_rows(rows, resource, work[2:], 1.0)


@borrowing
def _replan_unit(
    fleet: FleetArrays, levels: Levels, unit: int, needed: Flags, needs: Needs, lines: Lines,
    rows: PricedRows, scratch: Scratch, solutions: SubproblemSolutions, offer: Floats, work: Floats,
) -> None:  # fmt: skip
    price, curvature, change_mw, idle_mw = work[0], work[1], work[2], work[3]
    supply_mw, on, rho, lack_mw = (
        solutions.supply_mw[unit],
        solutions.on[unit],
        needs.rho,
        needs.lack_mw,
    )
    for step in range(len(on)):
        idle_mw[step] = needs.counts_standby[step] * fleet.standby_mw[unit, step]
        idle_mw[step] += needs.counts_quick[step] * fleet.quick_mw[unit, step]
        lack_mw[UP, step] += idle_mw[step] * (not on[step])
        price[step], curvature[step], change_mw[step] = 0.0, 0.0, -supply_mw[POWER, step]
    offer[ON:] = 0.0
    for service in range(len(needed)):
        for step in range(len(on) if needed[service] else 0):
            lack_mw[service, step] += supply_mw[service, step]
            offer[service, step] = _offer(needs, service, step)
    _add_line_duals(lines, fleet.bus[unit], NO_BUS, LINE_RHO * rho[POWER], price, curvature)
    fuel_per_mw = (
        fleet.kink_cost[unit, -1] * fleet.fuel_per_cost[unit] / max(fleet.max_mw[unit], 1e-9)
    )
    add_row_prices(rows, unit, rho[POWER], supply_mw, offer, curvature, fuel_per_mw)
    _add_to_rows(rows, unit, supply_mw, -1.0)
    for step in range(len(on)):
        offer[POWER, step] += price[step] + curvature[step] * supply_mw[POWER, step]
        scratch.energy_rho[step] = rho[POWER] + curvature[step]
        offer[ON, step] -= _reserve_gain(offer[UP, step], rho[UP], idle_mw[step])
    _, solutions.objective[unit] = _plan_unit(
        fleet, levels, unit, offer, rho, scratch, on, supply_mw
    )
    for service in range(len(needed)):
        for step in range(len(on) if needed[service] else 0):
            lack_mw[service, step] -= supply_mw[service, step]
    for step in range(len(on)):
        lack_mw[UP, step] -= idle_mw[step] * (not on[step])
        change_mw[step] += supply_mw[POWER, step]
    _add_flows(lines, fleet.bus[unit], NO_BUS, change_mw)
    _add_to_rows(rows, unit, supply_mw, 1.0)


@kernel
def sweep(
    fleet: FleetArrays, infeeds: Infeeds, system: System, levels: Levels, order: Ints, needs: Needs,
    lines: Lines, rows: PricedRows, scratch: Scratch, solutions: SubproblemSolutions,
) -> None:  # fmt: skip
    """Let units and infeeds replan in turn, each against what the others leave lacking."""
    offer, work = np.zeros(solutions.supply_mw.shape[1:]), np.zeros((4, needs.prices.shape[1]))
    count, infeed = len(infeeds.bus), order[0]
    for turn in range(len(order) + 1):
        is_due = turn % _UNITS_BETWEEN_INFEEDS == 0
        for _ in range(count if turn == len(order) else min(count, _INFEEDS_AT_ONCE) * is_due):
            infeed = (infeed + 1) % count
            _plan_infeed(infeeds, infeed, system, needs, lines, rows, solutions, work)
        if turn < len(order):
            _replan_unit(
                fleet, levels, order[turn], system.needed, needs, lines, rows, scratch, solutions,
                offer, work,
            )  # fmt: skip
