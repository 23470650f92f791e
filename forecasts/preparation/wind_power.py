"""A wind farm, and the power that it can give at a wind speed."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from forecasts.model.arrays import Floats
from forecasts.model.kinds import Kind
from forecasts.preparation.screening import IMPLAUSIBLE_RATIO
from forecasts.sources.choices import ActualSource, WeatherSource, WindSource
from forecasts.sources.fetch import LOAD
from forecasts.sources.open_meteo import OpenMeteoSource
from forecasts.sources.options import AnyLayout, ConfigTable, Height

# No turbine cuts out this early, so a table that ends sooner has left out its flat top.
_LOWEST_CUT_OUT = 18.0
# Makers give their curves for the standard atmosphere at sea level.
_STANDARD_KG_M3, _STANDARD_K = 1.225, 288.15
_LAPSE_K_PER_M, _PRESSURE_EXPONENT = 0.0065, 5.25588

# No turbine runs in such a wind, so a higher figure is in km/h.
Speed = Annotated[float, Field(ge=0, le=60)]
Output = Annotated[float, Field(ge=0, le=1e9)]
PowerCurve = Annotated[
    Annotated[tuple[tuple[Speed, Output], ...], Tag("points")]
    | Annotated[Literal["learnt"], Tag("a word")],
    Discriminator(lambda curve: "a word" if isinstance(curve, str) else "points"),
]


class WindFarm(ConfigTable):
    """A `[[wind_farm]]` table. Speeds are in m/s, and the air's density in kg/m³."""

    name: str = Field(min_length=1, max_length=200)
    """Anything but `load`."""
    capacity_mw: float = Field(gt=0, le=1e6)
    """The most that the farm can deliver."""
    forecast: WindSource
    """The source of its wind speed or, with a `unit` such as MW, of its power."""
    actual: ActualSource | None = None
    """A source of what really came, from which [errors are learnt](../set-up/risk.md)."""
    cut_in: Speed = 3.0
    """There is no power up to this speed at the hub, in m/s."""
    rated: Speed = 12.0
    """There is full power from this speed."""
    cut_out: Speed = 25.0
    """There is no power above this speed."""
    shape: Literal["cubic", "linear"] = "cubic"
    """From `cut_in` to `rated`, power rises with the cube of the speed, or is `"linear"`."""
    power_curve: PowerCurve | None = None
    """`"learnt"` [from the meter](../set-up/meters.md), or the maker's `[m/s, MW]` points in place
    of `cut_in`, `rated` and `shape`. There is no power above their last speed, or above `cut_out`
    if you give that. They may end with a drop, as in `[25, 3], [25, 0]`."""
    direction: WeatherSource | None = None
    """For a learnt curve: the forecast direction, in degrees. Open-Meteo gives it by itself."""
    turbines: int | None = Field(default=None, ge=1, le=10**6)
    """Multiplies the points, as one turbine's. If unset, they are scaled to `capacity_mw`."""
    losses: float = Field(default=0.0, ge=0, lt=1)
    """The share lost to wakes, cables and downtime: 0.1 is 10%."""
    hub_height_m: Height | None = None
    """Moves the speed from the forecast's height to the hub."""
    measured_height_m: Height | None = None
    """The forecast's height. Open-Meteo has its own `height_m`."""
    shear_exponent: float = Field(default=1 / 7, ge=0, le=1)
    """That move multiplies the speed by (hub / measured) to this power."""
    roughness_length_m: float | None = Field(default=None, gt=0, le=5)
    """Use the logarithmic wind profile instead, with this roughness."""
    bus: str | None = Field(default=None, min_length=1, max_length=200, coerce_numbers_to_str=True)
    """Where it stands on the [grid](../set-up/network.md)."""
    groups: tuple[str, ...] = ()
    """Words by which [rules](../set-up/rules.md) can name it with others."""
    air_density: float | None = Field(default=None, ge=0.6, le=1.7)
    """The site's usual air density, in kg/m³. The maker's curve is for 1.225."""
    elevation_m: float = Field(default=0.0, ge=-500, le=6000)
    """The hub's height above the sea. It gives the density, if you do not know that."""
    temperature_c: float | None = Field(default=None, ge=-60, le=55)
    """The usual temperature, for the same. If unset, the standard one for that elevation."""

    @property
    def is_learnt(self) -> bool:
        return self.power_curve == "learnt"

    @property
    def fastest_m_s(self) -> float:
        """The cut-out, as a speed at the forecast's height."""
        return self._last_speed() / self._hub_speed_ratio() * (1 - 1e-12)

    @property
    def _points(self) -> tuple[tuple[float, float], ...]:
        return self.power_curve if isinstance(self.power_curve, tuple) else ()

    def power_mw(self, values: Sequence[float], kind: Kind = "wind") -> tuple[float, ...]:
        """The power available, from speeds at the measured height or from a forecast in MW."""
        gross_mw = np.asarray(values, dtype=float)
        if kind == "wind":
            speeds = gross_mw * self._hub_speed_ratio()
            # IEC 61400-12-1: thin air gives the power of a lower speed. The cut-out does not move.
            effective = speeds * (self._density_kg_m3() / _STANDARD_KG_M3) ** (1 / 3)
            curve_mw = self._tabulated_mw if self._points else self._formula_mw
            gross_mw = np.where(speeds > self._last_speed(), 0.0, curve_mw(effective))
        return tuple(np.minimum(gross_mw * (1 - self.losses), self.capacity_mw).tolist())

    def _formula_mw(self, speeds: Floats) -> Floats:
        """The paper's power curve, equation (19), with a cubic or linear rise to rated speed."""
        power = 3 if self.shape == "cubic" else 1
        share = (speeds**power - self.cut_in**power) / (self.rated**power - self.cut_in**power)
        return np.asarray(self.capacity_mw * np.clip(share, 0, 1))

    def _tabulated_mw(self, speeds: Floats) -> Floats:
        at_speeds, outputs = np.array(self._running_curve()).T
        factor = self.turbines or self.capacity_mw / outputs.max()
        return np.asarray(factor * np.interp(speeds, at_speeds, outputs, 0))

    def _running_curve(self) -> list[tuple[float, float]]:
        """The points up to the cut-out, which makers draw as a drop to zero at one speed."""
        points = list(self._points)
        for at, ((speed, output), (next_speed, _)) in enumerate(pairwise(points), 1):
            if next_speed == speed and output and not any(mw for _, mw in points[at:]):
                return points[:at]
        return points

    def _last_speed(self) -> float:
        curve = self._running_curve()
        if not curve:
            return self.cut_out
        if not self._given("cut_out"):
            return curve[-1][0]
        has_drop = len(curve) < len(self._points)
        return min(self.cut_out, curve[-1][0]) if has_drop else self.cut_out

    def _density_kg_m3(self) -> float:
        if self.air_density:
            return self.air_density
        standard_k = _STANDARD_K - _LAPSE_K_PER_M * self.elevation_m
        air_k = standard_k if self.temperature_c is None else self.temperature_c + 273.15
        pressure_ratio: float = (standard_k / _STANDARD_K) ** _PRESSURE_EXPONENT
        return _STANDARD_KG_M3 * pressure_ratio * (_STANDARD_K / air_k)

    def _hub_speed_ratio(self) -> float:
        hub_m, measured_m = self.hub_height_m, self._forecast_height_m()
        if hub_m is None or measured_m is None:
            return 1.0
        if roughness_m := self.roughness_length_m:
            return math.log(hub_m / roughness_m) / math.log(measured_m / roughness_m)
        return float((hub_m / measured_m) ** self.shear_exponent)

    def _forecast_height_m(self) -> float | None:
        if isinstance(self.forecast, OpenMeteoSource):
            return self.forecast.height_m
        return self.measured_height_m

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if key in self.model_fields_set]

    @field_validator("name")
    @classmethod
    def _is_not_the_load(cls, name: str) -> str:
        if name == LOAD:
            raise ValueError(f"{LOAD!r} names the load forecast; call the farm something else")
        return name

    @model_validator(mode="after")
    def _check_formula(self) -> Self:
        if isinstance(self.power_curve, tuple):
            return self
        if not self.cut_in < self.rated <= self.cut_out:
            speeds = f"{self.cut_in:g}, {self.rated:g} and {self.cut_out:g}"
            raise ValueError(f"cut_in, rated and cut_out must rise, but are {speeds} m/s")
        if self.turbines:
            raise ValueError("turbines multiplies a power_curve; capacity_mw is the whole farm's")
        return self

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if not isinstance(self.power_curve, tuple):
            return self
        if unused := self._given("cut_in", "rated", "shape"):
            raise ValueError(f"power_curve replaces {' and '.join(unused)}; give one or the other")
        speeds = [speed for speed, _ in self._running_curve()]
        if len(set(speeds)) < 2 or any(later < earlier for earlier, later in pairwise(speeds)):
            raise ValueError("power_curve needs two or more [m/s, MW] points, by rising speed")
        for (speed, output), (next_speed, _) in pairwise(self._running_curve()):
            # A step up from nothing is the cut-in.
            if speed == next_speed and output:
                raise ValueError(
                    f"power_curve has two outputs at {speed:g} m/s; give rising speeds"
                )
        if not (peak := max(output for _, output in self.power_curve)):
            raise ValueError("power_curve is zero at every speed")
        if speeds[-1] < _LOWEST_CUT_OUT and not self._given("cut_out"):
            raise ValueError(f"power_curve ends at {speeds[-1]:g} m/s; set cut_out")
        if self.turbines and self.turbines * peak > IMPLAUSIBLE_RATIO * self.capacity_mw:
            raise ValueError(
                f"{self.turbines} turbines of {peak:g} MW far exceed capacity_mw; "
                "power_curve is one turbine's, in MW"
            )
        return self

    @model_validator(mode="after")
    def _check_learning(self) -> Self:
        if not self.is_learnt:
            if self.direction:
                raise ValueError('direction is of use only with power_curve = "learnt"')
        elif not self.actual or (
            isinstance(self.actual, AnyLayout) and not self.actual.is_in_power
        ):
            raise ValueError('a learnt power_curve needs `actual`, with a unit such as "MW"')
        elif isinstance(self.forecast, AnyLayout) and self.forecast.is_in_power:
            raise ValueError(
                "a learnt power_curve needs a forecast of the wind speed, not of power"
            )
        return self

    @model_validator(mode="after")
    def _check_air(self) -> Self:
        if self.air_density and (others := self._given("elevation_m", "temperature_c")):
            raise ValueError(f"air_density replaces {' and '.join(others)}; give one or the other")
        return self

    @model_validator(mode="after")
    def _check_heights(self) -> Self:
        measured_m = self._forecast_height_m()
        if self.measured_height_m not in (None, measured_m):
            raise ValueError(
                "Open-Meteo's height is the forecast's height_m, not measured_height_m"
            )
        if self.measured_height_m and not self.hub_height_m:
            raise ValueError("measured_height_m needs hub_height_m")
        if self.hub_height_m and not measured_m:
            raise ValueError("hub_height_m needs measured_height_m, the height of the forecast")
        if len(self._given("shear_exponent", "roughness_length_m")) == 2:
            raise ValueError("give shear_exponent or roughness_length_m, not both")
        heights = [height for height in (measured_m, self.hub_height_m) if height]
        if any(height <= (self.roughness_length_m or 0) for height in heights):
            raise ValueError("roughness_length_m must be below both heights")
        return self
