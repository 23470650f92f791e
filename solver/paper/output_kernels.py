"""The paper's decoder: unit rules, then the wind module, then outputs that meet the load."""

import numpy as np

from solver.jit import inner, kernel
from solver.paper.merit_order import Offers
from solver.problem.arrays import Flags, Floats, Ints
from solver.problem.quantities import DOWN, FALL, POWER, RISE, UP
from solver.problem.system import System
from solver.problem.thermal import FleetArrays

OFF_BELOW = 0.3  # a position under this asks for off; the rest spans the unit's range
_FLOOR, _CEILING, _REACH = range(3)  # a step's limits; the reach includes up reserve


@inner
def _commit(
    fleet: FleetArrays, system: System, cheapest_first: Ints, wish: Floats, on: Flags
) -> float:
    """Follow the wishes within (15) and (16), and start units where capacity lacks.

    Returns the cost of the starts.
    """
    units, steps = on.shape
    # `must_on` and `must_off` cover the minimum times that began before the first step.
    changed = np.full(units, -2 * steps)
    is_on, free, cost = fleet.was_on.copy(), np.empty(units, np.bool_), 0.0
    for step in range(steps):
        lack_mw = system.base_need_mw[POWER, step] + system.base_need_mw[UP, step]
        lack_mw -= system.wind_max_mw[step]
        for unit in range(units):
            least_steps = fleet.min_up_steps[unit] if is_on[unit] else fleet.min_down_steps[unit]
            limit_mw = fleet.stop_mw[unit] if is_on[unit] else fleet.start_mw[unit]
            free[unit] = step - changed[unit] >= least_steps
            free[unit] &= limit_mw >= fleet.min_mw[unit] or (step == 0 and is_on[unit])
            on[unit, step] = wish[unit, step] >= OFF_BELOW if free[unit] else is_on[unit]
            if fleet.must_on[unit, step] or fleet.must_off[unit, step]:
                on[unit, step], free[unit] = fleet.must_on[unit, step], False
            lack_mw -= fleet.upper_mw[unit, step] * on[unit, step]
        for unit in cheapest_first:
            if lack_mw > 0 and free[unit] and not on[unit, step]:
                on[unit, step], lack_mw = True, lack_mw - fleet.upper_mw[unit, step]
            if on[unit, step] == is_on[unit]:
                continue
            if on[unit, step] and changed[unit] < 0:
                cost += fleet.first_start_cost[unit, step]
            elif on[unit, step]:
                cost += fleet.start_cost[unit, step - changed[unit]]
            is_on[unit], changed[unit] = on[unit, step], step
    return cost


@kernel
def limit_before_stops(fleet: FleetArrays, on: Flags, most_mw: Floats) -> None:
    """The most that each unit may give and still ramp down in time for its next stop."""
    units, steps = on.shape
    for unit in range(units):
        limit_mw = np.inf
        for step in range(steps - 1, -1, -1):
            most_mw[unit, step] = min(limit_mw, fleet.upper_mw[unit, step])
            if not on[unit, step]:
                limit_mw = np.inf if fleet.out[unit, step] else fleet.stop_mw[unit]
            elif limit_mw < fleet.upper_mw[unit, step]:
                limit_mw += fleet.ramp_down_mw[unit]
            else:
                limit_mw = np.inf


@inner
def _wind_within(room_mw: float, linear: float, quadratic: float) -> float:
    """The largest W with `linear·W + quadratic·W²` inside the room."""
    if linear + quadratic <= 0.0:
        return np.inf
    if room_mw <= 0.0:
        return 0.0
    return 2 * room_mw / (linear + np.sqrt(linear * linear + 4 * quadratic * room_mw))


@inner
def _wind_module(
    fleet: FleetArrays, system: System, step: int, on: Flags, limits_mw: Floats, before_mw: float
) -> float:
    """Equations (22) to (26): as much wind as the running units can make room for."""
    up_mw = down_mw = down_at_floor_mw = fall_mw = least_mw = 0.0
    floor_mw, reach_mw = limits_mw[_FLOOR], limits_mw[_REACH]
    for unit in range(len(on)):
        if on[unit]:
            up_mw += min(fleet.up_cap_mw[unit], reach_mw[unit] - floor_mw[unit])
            down_mw += min(fleet.down_cap_mw[unit], reach_mw[unit] - fleet.min_mw[unit])
            down_at_floor_mw += min(fleet.down_cap_mw[unit], floor_mw[unit] - fleet.min_mw[unit])
            fall_mw += min(fleet.ramp_down_mw[unit], reach_mw[unit] - fleet.min_mw[unit])
            least_mw += fleet.min_mw[unit]
    linear, quadratic = system.wind_linear, system.wind_quadratic
    load_mw = system.base_need_mw[POWER, step]
    room_mw = load_mw - floor_mw.sum()
    down_at_floor_mw -= system.base_need_mw[DOWN, step]
    wind_mw = min(
        system.wind_max_mw[step],
        room_mw,
        _wind_within(up_mw - system.base_need_mw[UP, step], linear[UP], quadratic[UP]),
        _wind_within(down_mw - system.base_need_mw[DOWN, step], linear[DOWN], quadratic[DOWN]),
        _wind_within(room_mw + down_at_floor_mw, 1.0 + linear[DOWN], quadratic[DOWN]),
    )
    if system.swing_limited[step] and not np.isnan(before_mw):
        wind_mw = min(wind_mw, before_mw + min(fall_mw, max(load_mw - least_mw - before_mw, 0) / 2))
    # Load comes before reserve.
    needed_mw = min(load_mw - limits_mw[_CEILING].sum(), system.wind_max_mw[step])
    return max(wind_mw, needed_mw, system.wind_min_mw[step])


@inner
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


@inner
def _snap_to_valves(
    fleet: FleetArrays, power_mw: Floats, floor_mw: Floats, ceiling_mw: Floats, lack_mw: float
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


@inner
def _take_offers(
    fleet: FleetArrays, offers: Offers, limits_mw: Floats, need_mw: Floats, power_mw: Floats
) -> float:
    """Economic dispatch of one step, which keeps the reserves. Returns the MW left over."""
    lack_mw, spare_up_mw, down_lack_mw = (
        need_mw[POWER],
        -need_mw[UP],
        need_mw[DOWN],
    )
    for unit, floor_mw in enumerate(limits_mw[_FLOOR]):
        power_mw[unit], lack_mw = floor_mw, lack_mw - floor_mw
        if limits_mw[_REACH, unit] > 0:
            spare_up_mw += min(fleet.up_cap_mw[unit], limits_mw[_REACH, unit] - floor_mw)
            down_lack_mw -= min(fleet.down_cap_mw[unit], floor_mw - fleet.min_mw[unit])
    # First what down reserve needs, then what up reserve allows, then anything.
    for stage in range(3):
        for offer, unit in enumerate(offers.unit):
            if lack_mw <= 0 or (stage == 0 and down_lack_mw <= 0):
                break
            from_mw = power_mw[unit]
            to_mw = min(offers.up_to_mw[offer], limits_mw[_CEILING, unit], from_mw + lack_mw)
            if to_mw <= from_mw:
                continue
            holds_all_mw = max(from_mw, limits_mw[_REACH, unit] - fleet.up_cap_mw[unit])
            if stage == 0:
                full_mw = fleet.min_mw[unit] + fleet.down_cap_mw[unit]
                to_mw = max(from_mw, min(to_mw, full_mw, from_mw + down_lack_mw))
            if stage < 2:
                to_mw = min(to_mw, holds_all_mw + max(spare_up_mw, 0.0))
            power_mw[unit], spare_up_mw = to_mw, spare_up_mw - max(to_mw - holds_all_mw, 0.0)
            lack_mw, down_lack_mw = lack_mw - (to_mw - from_mw), down_lack_mw - (to_mw - from_mw)
    return lack_mw


@inner
def _price_step(
    fleet: FleetArrays, step: int, on: Flags, power_mw: Floats, reach_mw: Floats, need_mw: Floats
) -> float:
    """Equation (1). Takes what the units hold, (8) to (11), off each reserve's need."""
    cost, kink_mw, kink_cost = 0.0, fleet.kink_mw, fleet.kink_cost
    for unit, mw in enumerate(power_mw):
        if not on[unit]:
            continue
        above_mw, end = mw - fleet.min_mw[unit], 1
        for kink in range(1, kink_mw.shape[1] - 1):
            end += mw > kink_mw[unit, kink]
        left = (kink_mw[unit, end] - mw) / max(kink_mw[unit, end] - kink_mw[unit, end - 1], 1e-9)
        cost += kink_cost[unit, end] - left * (kink_cost[unit, end] - kink_cost[unit, end - 1])
        cost += fleet.quadratic[unit] * mw * mw + fleet.on_bias[unit, step]
        if fleet.valve_amplitude[unit] > 0:
            angle = fleet.valve_frequency[unit] * above_mw
            cost += fleet.valve_amplitude[unit] * abs(np.sin(angle))
        need_mw[UP] -= min(reach_mw[unit] - mw, fleet.up_cap_mw[unit])
        need_mw[DOWN] -= min(above_mw, fleet.down_cap_mw[unit])
        need_mw[FALL] -= min(above_mw, fleet.ramp_down_mw[unit])
        need_mw[RISE] -= min(fleet.upper_mw[unit, step] - mw, fleet.ramp_up_mw[unit])
    return cost


@inner
def _limit_step(
    fleet: FleetArrays, step: int, on: Flags, was_on: Flags, before_mw: Floats, most_mw: Floats,
    limits_mw: Floats,
) -> None:  # fmt: skip
    """Equations (12) to (14). Where `before_mw` is NaN, no ramp applies."""
    for unit in range(len(on)):
        low_mw, high_mw = fleet.min_mw[unit], fleet.upper_mw[unit, step]
        if not on[unit]:
            low_mw = high_mw = 0.0
        elif not was_on[unit]:
            high_mw = min(high_mw, fleet.start_mw[unit])
        elif step == 0 and fleet.was_on[unit]:
            low_mw, high_mw = fleet.first_floor_mw[unit], fleet.first_ceiling_mw[unit]
        elif not np.isnan(before_mw[unit]):
            low_mw = min(high_mw, max(low_mw, before_mw[unit] - fleet.ramp_down_mw[unit]))
            high_mw = min(high_mw, before_mw[unit] + fleet.ramp_up_mw[unit])
        limits_mw[_FLOOR, unit], limits_mw[_REACH, unit] = low_mw, high_mw
        limits_mw[_CEILING, unit] = max(low_mw, min(high_mw, most_mw[unit]))


@inner
def _settle_step(
    fleet: FleetArrays, system: System, offers: Offers, step: int, on: Flags, limits_mw: Floats,
    before_wind_mw: float, power_mw: Floats,
) -> tuple[float, float]:  # fmt: skip
    """Without offers, repair the wishes in `power_mw`. Returns the step's score and its wind."""
    wind_mw = _wind_module(fleet, system, step, on, limits_mw, before_wind_mw)
    need_mw = system.base_need_mw[:, step].copy()
    for service in (POWER, UP, DOWN):
        rate = system.wind_linear[service] + system.wind_quadratic[service] * wind_mw
        need_mw[service] += rate * wind_mw
    if system.swing_limited[step] and not np.isnan(before_wind_mw):
        need_mw[FALL], need_mw[RISE] = wind_mw - before_wind_mw, before_wind_mw - wind_mw
    if len(offers.unit):
        lack_mw = _take_offers(fleet, offers, limits_mw, need_mw, power_mw)
    else:
        floor_mw, ceiling_mw = limits_mw[_FLOOR], limits_mw[_CEILING]
        for unit, mw in enumerate(power_mw):
            power_mw[unit] = min(max(mw, floor_mw[unit]), ceiling_mw[unit])
        lack_mw = need_mw[POWER] - power_mw.sum()
        lack_mw = _snap_to_valves(fleet, power_mw, floor_mw, ceiling_mw, lack_mw)
        lack_mw = _share_equally(power_mw, floor_mw, ceiling_mw, lack_mw)
    cost = _price_step(fleet, step, on, power_mw, limits_mw[_REACH], need_mw)
    shortage_mw = abs(lack_mw) * offers.load_weight
    for mw in need_mw[UP:]:
        shortage_mw += max(mw, 0.0)
    return cost + offers.penalty * shortage_mw, wind_mw


@kernel
def settle_steps(
    fleet: FleetArrays, system: System, offers: Offers, step: int, most_mw: Floats, on: Flags,
    was_on: Flags, power_mw: Floats, wind_mw: Floats,
) -> Floats:  # fmt: skip
    """Score many commitments (rows) for one step. Outputs and wind advance by that step."""
    scores, limits_mw = np.empty(len(on)), np.empty((3, len(most_mw)))
    for row in range(len(on)):
        _limit_step(fleet, step, on[row], was_on[row], power_mw[row], most_mw, limits_mw)
        scores[row], wind_mw[row] = _settle_step(
            fleet, system, offers, step, on[row], limits_mw, wind_mw[row], power_mw[row]
        )
    return scores


@kernel
def decode_outputs(
    fleet: FleetArrays, system: System, offers: Offers, cheapest_first: Ints, wishes: Floats,
    on: Flags, power_mw: Floats, wind_mw: Floats,
) -> Floats:  # fmt: skip
    """Score each particle's wishes. The last one's schedule is left in the three arrays."""
    units, steps = on.shape
    scores, limits_mw = np.empty(len(wishes)), np.empty((3, units))
    now_mw, most_mw, now_on = np.zeros(units), np.zeros(units), fleet.was_on.copy()
    for particle, wish in enumerate(wishes):
        scores[particle] = _commit(fleet, system, cheapest_first, wish, on)
        limit_before_stops(fleet, on, power_mw)
        was_on, used_mw = fleet.was_on.copy(), system.initial_wind_mw
        for step in range(steps):
            for unit in range(units):
                now_on[unit], most_mw[unit] = on[unit, step], power_mw[unit, step]
            _limit_step(fleet, step, now_on, was_on, now_mw, most_mw, limits_mw)
            for unit in range(units):
                low_mw, share = fleet.min_mw[unit], (wish[unit, step] - OFF_BELOW) / (1 - OFF_BELOW)
                now_mw[unit] = low_mw + share * (fleet.max_mw[unit] - low_mw)
            score, used_mw = _settle_step(
                fleet, system, offers, step, now_on, limits_mw, used_mw, now_mw
            )
            scores[particle], wind_mw[step] = scores[particle] + score, used_mw
            for unit in range(units):
                was_on[unit], power_mw[unit, step] = now_on[unit], now_mw[unit]
    return scores
