"""A thermal unit: its limits, its costs, and its state before the first step."""

import math
from dataclasses import dataclass
from itertools import pairwise

from solver.model.series import TOLERANCE_H, Series, value_at


@dataclass(frozen=True)
class QuadraticCost:
    """Hourly cost `quadratic·P² + linear·P + constant`, with an optional valve-point ripple."""

    quadratic: float
    linear: float
    constant: float
    valve_amplitude: float = 0.0
    valve_frequency: float = 0.0


@dataclass(frozen=True)
class PiecewiseCost:
    """Hourly cost through `(mw, cost)` points, flat before the first and after the last."""

    points: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class StartTier:
    """A start costs the last tier whose lag the time off has reached, or else the first.

    `fuel` is what the start burns. It is charged beside `cost`, at the fuel price of its step.
    `notice_h` is the time from the order until the unit is at its minimum.
    """

    lag_h: float
    cost: float
    fuel: float = 0.0
    notice_h: float = 0.0


@dataclass(frozen=True)
class UnitState:
    """A unit at the end of a step: on or off, for how many hours, and its output."""

    on: bool
    held_h: float
    power_mw: float = 0.0


@dataclass(frozen=True, kw_only=True)
class ThermalUnit:
    """One unit. Ramps are in MW an hour, and `math.inf` means that a limit does not apply.

    An hour of running costs `fuel_price` times the curve `cost`, plus `variable_cost` for each
    MWh. `standby_mw` is up reserve that it holds while off. `fuel` is only a label. Unlike
    an outage, `must_stop` waives none of the unit's rules, so these must leave it a way to be off.

    `ordered_start_h` is when a start that was ordered earlier comes, in hours into the plan.
    `run_up_mw` and `run_down_mw` are its output in the steps just before it is on and just after,
    and `run_down_left_mw` is the rest of a run-down that is under way.
    """

    name: str
    min_mw: float
    max_mw: float
    cost: QuadraticCost | PiecewiseCost
    initial: UnitState
    start_tiers: tuple[StartTier, ...] = (StartTier(1, 0.0),)
    min_up_h: float = 1
    min_down_h: float = 1
    ramp_up_mw: float = math.inf
    ramp_down_mw: float = math.inf
    start_limit_mw: float = math.inf
    stop_limit_mw: float = math.inf
    reserve_up_max_mw: float = math.inf
    reserve_down_max_mw: float = math.inf
    must_run: bool | tuple[bool, ...] = False
    available_mw: tuple[float, ...] | None = None
    fuel_price: Series = 1.0
    variable_cost: float = 0.0
    inertia: float = 0.0
    standby_mw: float = 0.0
    quick_start: bool = False
    fuel: str | None = None
    bus: str | None = None
    must_stop: bool | tuple[bool, ...] = False
    ordered_start_h: float | None = None
    run_up_mw: tuple[float, ...] = ()
    run_down_mw: tuple[float, ...] = ()
    run_down_left_mw: tuple[float, ...] = ()
    stop_cost: float = 0.0

    def upper_mw(self, hour: int) -> float:
        """The most that the unit can give in a step, after outages and derates."""
        if self.available_mw is None:
            return self.max_mw
        return min(self.max_mw, self.available_mw[hour])

    def is_out(self, hour: int) -> bool:
        """Whether an outage keeps the unit off in a step."""
        upper_mw = self.upper_mw(hour)
        return upper_mw < self.min_mw or upper_mw == 0 < self.max_mw

    def must_run_in(self, step: int) -> bool:
        return bool(value_at(self.must_run, step))

    def must_stop_in(self, step: int) -> bool:
        return bool(value_at(self.must_stop, step))

    def curve_at(self, power_mw: float) -> float:
        """The curve `cost` at an output. With a `fuel_price`, it is the fuel burnt in an hour."""
        curve = self.cost
        if isinstance(curve, QuadraticCost):
            angle = curve.valve_frequency * (self.min_mw - power_mw)
            ripple = abs(curve.valve_amplitude * math.sin(angle))
            return (curve.quadratic * power_mw + curve.linear) * power_mw + curve.constant + ripple
        total = curve.points[0][1]
        for (from_mw, from_cost), (to_mw, to_cost) in pairwise(curve.points):
            if to_mw > from_mw:
                used = min(1.0, max(0.0, (power_mw - from_mw) / (to_mw - from_mw)))
                total += used * (to_cost - from_cost)
        return total

    def fuel_cost(self, power_mw: float, step: int = 0) -> float:
        """The cost of running for one hour at an output, at the fuel price of a step."""
        fuel = value_at(self.fuel_price, step) * self.curve_at(power_mw)
        return fuel + self.variable_cost * power_mw

    def start_tier(self, off_h: float) -> StartTier:
        reached = (tier for tier in reversed(self.start_tiers) if tier.lag_h <= off_h + TOLERANCE_H)
        return next(reached, self.start_tiers[0])

    def notice_h(self, off_h: float, step_h: float) -> float:
        """How long ahead a start after some hours off must be ordered."""
        return max(self.start_tier(off_h).notice_h, len(self.run_up_mw) * step_h)

    def ordered_step(self, step_h: float) -> int | None:
        return None if self.ordered_start_h is None else round(self.ordered_start_h / step_h)

    def start_cost(self, off_h: float, step: int = 0) -> float:
        """The cost of a start after some hours off, at the fuel price of a step."""
        tier = self.start_tier(off_h)
        return tier.cost + tier.fuel * value_at(self.fuel_price, step)
