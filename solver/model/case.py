"""A case: the fleet, its state before the first hour, and the load and wind to plan for."""

import math
from dataclasses import dataclass
from itertools import pairwise


class CaseError(ValueError):
    """A case that cannot be planned as written. `problems` lists all that is wrong."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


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
    """A start costs the last tier whose lag the time off has reached, or else the first."""

    lag_h: int
    cost: float


@dataclass(frozen=True)
class UnitState:
    """A unit at the end of an hour: on or off, for how many hours, and its output."""

    on: bool
    held_h: int
    power_mw: float = 0.0


@dataclass(frozen=True, kw_only=True)
class ThermalUnit:
    """One unit. `math.inf` means that a limit does not apply."""

    name: str
    min_mw: float
    max_mw: float
    cost: QuadraticCost | PiecewiseCost
    initial: UnitState
    start_tiers: tuple[StartTier, ...] = (StartTier(1, 0.0),)
    min_up_h: int = 1
    min_down_h: int = 1
    ramp_up_mw: float = math.inf
    ramp_down_mw: float = math.inf
    start_limit_mw: float = math.inf
    stop_limit_mw: float = math.inf
    reserve_up_max_mw: float = math.inf
    reserve_down_max_mw: float = math.inf
    must_run: bool = False
    available_mw: tuple[float, ...] | None = None

    def upper_mw(self, hour: int) -> float:
        """The most that the unit can give in an hour, after outages and derates."""
        if self.available_mw is None:
            return self.max_mw
        return min(self.max_mw, self.available_mw[hour])

    def is_out(self, hour: int) -> bool:
        """Whether an outage keeps the unit off in an hour."""
        upper_mw = self.upper_mw(hour)
        return upper_mw < self.min_mw or upper_mw == 0 < self.max_mw

    def fuel_cost(self, power_mw: float) -> float:
        """The cost of running for one hour at an output."""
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

    def start_cost(self, off_h: int) -> float:
        """The cost of a start after some hours off."""
        tiers = self.start_tiers
        return next((tier for tier in reversed(tiers) if tier.lag_h <= off_h), tiers[0]).cost


@dataclass(frozen=True)
class Renewable:
    """A free source, such as a wind farm, with its least and most output for each hour."""

    name: str
    min_mw: tuple[float, ...]
    max_mw: tuple[float, ...]


@dataclass(frozen=True)
class WindReserve:
    """Extra reserve `linear·W + quadratic·W²` for W MW of wind: equations (27) to (30)."""

    linear: float = 0.0
    quadratic: float = 0.0

    def needed_mw(self, wind_mw: float) -> float:
        return (self.linear + self.quadratic * wind_mw) * wind_mw


@dataclass(frozen=True, kw_only=True)
class Case:
    """All that one plan depends on. Each series has one value an hour."""

    load_mw: tuple[float, ...]
    reserve_mw: tuple[float, ...]
    units: tuple[ThermalUnit, ...]
    renewables: tuple[Renewable, ...] = ()
    wind_reserve_up: WindReserve = WindReserve()
    wind_reserve_down: WindReserve = WindReserve()
    wind_fluctuation_limit: bool = False
    initial_wind_mw: float | None = None

    @property
    def hours(self) -> int:
        return len(self.load_mw)
