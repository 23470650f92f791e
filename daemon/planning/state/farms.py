"""What the readings of wind farms and other renewables say of their forecasts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from daemon.common.clock import HOUR
from daemon.planning.state.history import ResourceHistory
from daemon.planning.state.screening import NEIGHBOURLY, OFF_PLAN_SHARE, scale_mw, switch_time
from daemon.warnings import WarningCollector
from forecasts import PreparedForecast
from solver import value_at

# A forecast's error is taken to fade evenly, and to be gone after this long.
FADE = 4 * HOUR


@dataclass(frozen=True)
class FarmReading:
    """`error_mw` is how far it is from the forecast of its time, or None if no plan has that."""

    time: datetime
    power_mw: float
    error_mw: float | None
    capacity_mw: float


def farm_reading(own: ResourceHistory) -> FarmReading | None:
    """The newest reading, if it tells what the farm could give, and not what it was allowed to."""
    seen, planned, capacity_mw = own.measured, own.planned_history, own.resource.rating_mw
    if seen is None or seen.power_mw is None or planned.now - seen.time >= FADE:
        return None
    time, power_mw = seen.time, max(0.0, seen.power_mw)
    margin_mw = OFF_PLAN_SHARE * scale_mw(own.resource, power_mw)
    if any(o.holds_at(time) and o.available_mw <= power_mw + margin_mw for o in own.outages):
        return None
    if not ((earlier := planned.in_force(time)) and earlier.farm):
        is_fresh = planned.now - time <= NEIGHBOURLY
        return FarmReading(time, power_mw, None, capacity_mw) if is_fresh else None
    moment, within = planned.moment(time), switch_time(earlier.plan.step)
    steps = [earlier.nearest_step(moment + side * within) for side in (-1, 0, 1)]
    available_mw = [value_at(earlier.farm.max_mw, step) for step in steps]
    raw_mw = earlier.uncorrected_mw
    near_mw = [
        raw_mw[s] if s < len(raw_mw) else mw for s, mw in zip(steps, available_mw, strict=True)
    ]
    error_mw = power_mw - min(max(power_mw, min(near_mw)), max(near_mw))
    asked_mw = earlier.power_mw[steps[1]] if seen.planned_mw is None else seen.planned_mw
    is_curtailed = asked_mw < available_mw[1] - own.resource.noise_mw - 1e-3
    if is_curtailed and error_mw < 0 and power_mw >= asked_mw - margin_mw:
        return None
    return FarmReading(time, power_mw, error_mw, capacity_mw)


@dataclass(frozen=True)
class Corrector:
    """Moves forecasts towards the readings, and keeps what they were in `uncorrected_mw`."""

    start: datetime
    step: timedelta
    warnings: WarningCollector
    uncorrected_mw: dict[str, tuple[float, ...]] = field(default_factory=dict)

    def corrected(
        self, forecasts: Mapping[str, PreparedForecast], readings: Mapping[str, FarmReading]
    ) -> dict[str, PreparedForecast]:
        moved = {name: self._moved(name, forecasts[name], seen) for name, seen in readings.items()}
        return {**forecasts, **moved}

    def _moved(self, name: str, forecast: PreparedForecast, seen: FarmReading) -> PreparedForecast:
        first_mw = forecast.power_mw[0]
        # A newer forecast may have caught up, so it is moved no further than to the reading.
        gap_mw = seen.power_mw - first_mw
        if seen.error_mw is not None:
            gap_mw = sorted((0.0, gap_mw, seen.error_mw))[1]
        size_mw = seen.capacity_mw if np.isfinite(seen.capacity_mw) else max(forecast.power_mw)
        if abs(gap_mw) <= OFF_PLAN_SHARE * size_mw:
            return forecast
        steps = np.arange(len(forecast.power_mw))
        ages = (self.start - seen.time) / FADE + steps * (self.step / FADE)
        shift_mw = gap_mw * (1 - ages).clip(0.0, 1.0)
        if gap_mw > 0 and first_mw > 0:  # More sun than forecast still ends at dusk.
            shift_mw *= np.minimum(1.0, np.divide(forecast.power_mw, first_mw))

        def shifted(power_mw: Sequence[float]) -> tuple[float, ...]:
            return tuple((shift_mw + power_mw).clip(0.0, seen.capacity_mw).round(6).tolist())

        self.uncorrected_mw[name] = forecast.power_mw[: np.count_nonzero(ages < 1)]
        self.warnings.add(
            "forecast_corrected",
            name,
            start=seen.time,
            end=seen.time + FADE,
            magnitude=abs(gap_mw),
            measured_mw=seen.power_mw,
            forecast_mw=first_mw,
            planned_mw=shifted(forecast.power_mw)[0],
        )
        return replace(
            forecast,
            power_mw=shifted(forecast.power_mw),
            members_mw=tuple(map(shifted, forecast.members_mw)),
            quantiles_mw={share: shifted(mw) for share, mw in forecast.quantiles_mw.items()},
        )
