"""The paper's decoder: unit rules, then the wind module, then the equal-share repair."""

import numpy as np
from numba import njit

from solver.problem.arrays import DOWN, ENERGY, UP, Flags, Fleet, Floats, Ints, System

OFF_BELOW = 0.3  # a position under this asks for off; the rest spans the unit's range
_kernel = njit(cache=True, nogil=True, error_model="numpy")


@_kernel
def _commit(fleet: Fleet, system: System, cheapest_first: Ints, wish: Floats, on: Flags) -> float:
    """Follow the wishes within (15) and (16), and start units where capacity lacks.

    Returns the cost of the starts.
    """
    units, hours = on.shape
    # `must_on` and `must_off` cover the minimum times that began before the first hour.
    changed = np.full(units, -2 * hours)
    is_on, free, cost = fleet.was_on.copy(), np.empty(units, np.bool_), 0.0
    for hour in range(hours):
        lack_mw = system.base_need_mw[ENERGY, hour] + system.base_need_mw[UP, hour]
        lack_mw -= system.wind_max_mw[hour]
        for unit in range(units):
            least_h = fleet.min_up_h[unit] if is_on[unit] else fleet.min_down_h[unit]
            limit_mw = fleet.stop_mw[unit] if is_on[unit] else fleet.start_mw[unit]
            free[unit] = hour - changed[unit] >= least_h
            free[unit] &= limit_mw >= fleet.min_mw[unit] or (hour == 0 and is_on[unit])
            on[unit, hour] = wish[unit, hour] >= OFF_BELOW if free[unit] else is_on[unit]
            if fleet.must_on[unit, hour] or fleet.must_off[unit, hour]:
                on[unit, hour], free[unit] = fleet.must_on[unit, hour], False
            lack_mw -= fleet.upper_mw[unit, hour] * on[unit, hour]
        for unit in cheapest_first:
            if lack_mw > 0 and free[unit] and not on[unit, hour]:
                on[unit, hour], lack_mw = True, lack_mw - fleet.upper_mw[unit, hour]
            if on[unit, hour] == is_on[unit]:
                continue
            if on[unit, hour] and changed[unit] < 0:
                cost += fleet.first_start_cost[unit, hour]
            elif on[unit, hour]:
                cost += fleet.start_cost[unit, hour - changed[unit]]
            is_on[unit], changed[unit] = on[unit, hour], hour
    return cost


@_kernel
def _limit_before_stops(fleet: Fleet, on: Flags, most_mw: Floats) -> None:
    """The most that each unit may give and still ramp down in time for its next stop."""
    units, hours = on.shape
    for unit in range(units):
        limit_mw = np.inf
        for hour in range(hours - 1, -1, -1):
            most_mw[unit, hour] = min(limit_mw, fleet.upper_mw[unit, hour])
            if not on[unit, hour]:
                limit_mw = np.inf if fleet.out[unit, hour] else fleet.stop_mw[unit]
            elif limit_mw < fleet.upper_mw[unit, hour]:
                limit_mw += fleet.ramp_down_mw[unit]
            else:
                limit_mw = np.inf


@_kernel
def _wind_within(room_mw: float, linear: float, quadratic: float) -> float:
    """The largest W with `linear·W + quadratic·W²` inside the room."""
    if linear + quadratic <= 0.0:
        return np.inf
    if room_mw <= 0.0:
        return 0.0
    return 2 * room_mw / (linear + np.sqrt(linear * linear + 4 * quadratic * room_mw))


@_kernel
def _wind_module(
    fleet: Fleet, system: System, on: Flags, hour: int, floor_mw: Floats, before_mw: float
) -> float:
    """Equations (22) to (26): as much wind as the running units can make room for."""
    up_mw = down_mw = fall_mw = least_mw = 0.0
    load_mw = system.base_need_mw[ENERGY, hour]
    for unit in range(len(on)):
        if on[unit, hour]:
            up_mw += fleet.up_cap_mw[unit]
            down_mw += fleet.down_cap_mw[unit]
            fall_mw += fleet.ramp_down_mw[unit]
            least_mw += fleet.min_mw[unit]
    linear, quadratic = system.wind_linear, system.wind_quadratic
    wind_mw = min(
        system.wind_max_mw[hour],
        load_mw - floor_mw.sum(),
        _wind_within(up_mw - system.base_need_mw[UP, hour], linear[UP], quadratic[UP]),
        _wind_within(down_mw, linear[DOWN], quadratic[DOWN]),
        _wind_within(load_mw - least_mw, 1.0 + linear[DOWN], quadratic[DOWN]),
    )
    if system.swing_limited[hour]:
        wind_mw = min(wind_mw, before_mw + min(fall_mw, (load_mw - least_mw - before_mw) / 2))
    return max(wind_mw, system.wind_min_mw[hour])


@_kernel
def _share_equally(power_mw: Floats, floor_mw: Floats, ceiling_mw: Floats, lack_mw: float) -> float:
    """Spread the imbalance evenly over the units that can still move. Returns what is left."""
    for _ in range(len(power_mw)):
        limit_mw = ceiling_mw if lack_mw > 0 else floor_mw
        movers = 0
        for unit in range(len(power_mw)):
            movers += power_mw[unit] != limit_mw[unit]
        if movers == 0 or abs(lack_mw) < 1e-9:
            break
        share_mw = lack_mw / movers
        for unit in range(len(power_mw)):
            to_mw = min(max(power_mw[unit] + share_mw, floor_mw[unit]), ceiling_mw[unit])
            lack_mw, power_mw[unit] = lack_mw - (to_mw - power_mw[unit]), to_mw
    return lack_mw


@_kernel
def _snap_to_valves(
    fleet: Fleet, power_mw: Floats, floor_mw: Floats, ceiling_mw: Floats, lack_mw: float
) -> float:
    """Move units to their nearest valve points. The one furthest from any takes up the rest."""
    slack, furthest = -1, -1.0
    for unit in range(len(power_mw)):
        if fleet.valve_frequency[unit] > 0 and floor_mw[unit] < power_mw[unit] < ceiling_mw[unit]:
            spacing_mw = np.pi / fleet.valve_frequency[unit]
            place = (power_mw[unit] - fleet.min_mw[unit]) / spacing_mw
            to_mw = fleet.min_mw[unit] + np.rint(place) * spacing_mw
            to_mw = min(max(to_mw, floor_mw[unit]), ceiling_mw[unit])
            lack_mw, power_mw[unit] = lack_mw - (to_mw - power_mw[unit]), to_mw
            if abs(place - np.rint(place)) > furthest:
                slack, furthest = unit, abs(place - np.rint(place))
    if slack >= 0:
        to_mw = min(max(power_mw[slack] + lack_mw, floor_mw[slack]), ceiling_mw[slack])
        lack_mw, power_mw[slack] = lack_mw - (to_mw - power_mw[slack]), to_mw
    return lack_mw


@_kernel
def _price_hour(
    fleet: Fleet, on: Flags, hour: int, power_mw: Floats, reach_mw: Floats, lack_mw: Floats
) -> float:
    """Equation (1). Takes what the units hold, (8) to (11), off each reserve's lack."""
    cost = 0.0
    for unit in range(len(on)):
        if not on[unit, hour]:
            continue
        mw, kink_mw, kink_cost = power_mw[unit], fleet.kink_mw, fleet.kink_cost
        above_mw, piece = mw - fleet.min_mw[unit], 0
        while piece + 2 < kink_mw.shape[1] and mw > kink_mw[unit, piece + 1]:
            piece += 1
        share = (mw - kink_mw[unit, piece]) / max(
            kink_mw[unit, piece + 1] - kink_mw[unit, piece], 1e-12
        )
        cost += kink_cost[unit, piece] + share * (
            kink_cost[unit, piece + 1] - kink_cost[unit, piece]
        )
        cost += fleet.quadratic[unit] * mw * mw + fleet.on_bias[unit, hour]
        if fleet.valve_amplitude[unit] > 0:
            cost += fleet.valve_amplitude[unit] * abs(
                np.sin(fleet.valve_frequency[unit] * above_mw)
            )
        lack_mw[0] -= min(reach_mw[unit] - mw, fleet.up_cap_mw[unit])
        lack_mw[1] -= min(above_mw, fleet.down_cap_mw[unit])
        lack_mw[2] -= min(above_mw, fleet.ramp_down_mw[unit])
        lack_mw[3] -= min(fleet.upper_mw[unit, hour] - mw, fleet.ramp_up_mw[unit])
    return cost


@_kernel
def _dispatch_hours(
    fleet: Fleet, system: System, wish: Floats, on: Flags, power_mw: Floats, wind_mw: Floats
) -> tuple[float, float]:
    """Set outputs hour by hour, within (12) to (14). Returns the fuel cost and the MW lacking."""
    units, hours = on.shape
    _limit_before_stops(fleet, on, power_mw)
    now_mw, floor_mw, ceiling_mw, reach_mw = np.zeros((4, units))
    reserve_lack_mw = np.zeros(4)
    cost, shortage_mw, before_mw = 0.0, 0.0, system.initial_wind_mw
    for hour in range(hours):
        for unit in range(units):
            low_mw, high_mw = fleet.min_mw[unit], fleet.upper_mw[unit, hour]
            if not on[unit, hour]:
                low_mw = high_mw = 0.0
            elif not (on[unit, hour - 1] if hour else fleet.was_on[unit]):
                high_mw = min(high_mw, fleet.start_mw[unit])
            elif hour == 0:
                low_mw, high_mw = fleet.first_floor_mw[unit], fleet.first_ceiling_mw[unit]
            else:
                low_mw = min(high_mw, max(low_mw, now_mw[unit] - fleet.ramp_down_mw[unit]))
                high_mw = min(high_mw, now_mw[unit] + fleet.ramp_up_mw[unit])
            if hour + 1 < hours and not (on[unit, hour + 1] or fleet.out[unit, hour + 1]):
                high_mw = min(high_mw, fleet.stop_ceiling_mw[unit])
            reach_mw[unit], floor_mw[unit] = high_mw, low_mw
            ceiling_mw[unit] = max(low_mw, min(high_mw, power_mw[unit, hour]))
            share = (wish[unit, hour] - OFF_BELOW) / (1 - OFF_BELOW)
            wished_mw = fleet.min_mw[unit] + share * (fleet.max_mw[unit] - fleet.min_mw[unit])
            now_mw[unit] = min(max(wished_mw, low_mw), ceiling_mw[unit])
        used_mw = wind_mw[hour] = _wind_module(fleet, system, on, hour, floor_mw, before_mw)
        lack_mw = system.base_need_mw[ENERGY, hour] - used_mw - now_mw.sum()
        lack_mw = _snap_to_valves(fleet, now_mw, floor_mw, ceiling_mw, lack_mw)
        shortage_mw += abs(_share_equally(now_mw, floor_mw, ceiling_mw, lack_mw))
        for service in (UP, DOWN):
            rate = system.wind_linear[service] + system.wind_quadratic[service] * used_mw
            reserve_lack_mw[service - UP] = system.base_need_mw[service, hour] + rate * used_mw
        reserve_lack_mw[2] = (used_mw - before_mw) * system.swing_limited[hour]
        reserve_lack_mw[3] = -reserve_lack_mw[2]
        cost += _price_hour(fleet, on, hour, now_mw, reach_mw, reserve_lack_mw)
        for mw in reserve_lack_mw:
            shortage_mw += max(mw, 0.0)
        for unit in range(units):
            power_mw[unit, hour] = now_mw[unit]
        before_mw = used_mw
    return cost, shortage_mw


@_kernel
def decode_outputs(
    fleet: Fleet, system: System, cheapest_first: Ints, penalty: float, wishes: Floats,
    on: Flags, power_mw: Floats, wind_mw: Floats,
) -> Floats:  # fmt: skip
    """Score each particle's wishes. The last one's schedule is left in the three arrays."""
    scores = np.empty(len(wishes))
    for particle in range(len(wishes)):
        start_cost = _commit(fleet, system, cheapest_first, wishes[particle], on)
        cost, shortage_mw = _dispatch_hours(fleet, system, wishes[particle], on, power_mw, wind_mw)
        scores[particle] = start_cost + cost + penalty * shortage_mw
    return scores
