"""What a plan says about its own risk."""

from dataclasses import dataclass
from typing import Literal

Basis = Literal["learnt", "default", "ensemble"]
BAND_SHARE = 0.9


@dataclass(frozen=True, kw_only=True)
class Accuracy:
    """One source's errors at one lead, over `hours` past hours. Lead 1 is a plan's first hour.

    An error is the forecast less what came, so a positive bias is a forecast that runs high.
    A learnt forecast has a naive one beside it: the day before's load, or the maker's curve.
    """

    source: str
    lead_h: int
    hours: int
    bias_mw: float
    mean_absolute_mw: float
    root_mean_square_mw: float
    naive_mean_absolute_mw: float | None = None


@dataclass(frozen=True, kw_only=True)
class LearntBasis:
    """The `hours` of readings behind a learnt forecast. The newest ended `quiet_h` before the plan.

    A farm has a `curve` of m/s, the learnt MW and the maker's, and some `readings` of m/s and MW.
    """

    source: str
    hours: int
    quiet_h: int | None
    curve: tuple[tuple[float, float, float], ...] = ()
    readings: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, kw_only=True)
class Risk:
    """A plan, played through scenarios of load and wind. Each series has one value a step.

    Chances are of at least one event within the plan. `expected_cost` includes unserved load at
    its price. The wind of all farms lies between `wind_low_mw` and `wind_high_mw` with a chance of
    `BAND_SHARE`. `hedge_mw` is the part of the case's up reserve that the hedge chose.
    """

    expected_cost: float
    unserved_chance: float
    unserved_mwh: float
    emergency_start_chance: float
    emergency_starts: float
    binding_unserved_chance: float
    step_unserved_chance: tuple[float, ...]
    wind_forecast_mw: tuple[float, ...]
    wind_low_mw: tuple[float, ...]
    wind_high_mw: tuple[float, ...]
    hedged: bool
    hedge_mw: tuple[float, ...]
    basis: Basis
    learnt_hours: int
    scenarios: int
    accuracy: tuple[Accuracy, ...] = ()
    learnt: tuple[LearntBasis, ...] = ()
