"""A wind farm, and the power that it can give at a wind speed."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator, model_validator

from forecasts.screening import IMPLAUSIBLE_RATIO
from forecasts.sources.choices import WindSource
from forecasts.sources.fetch import LOAD
from forecasts.sources.open_meteo import OpenMeteoSource
from forecasts.sources.options import ConfigTable, Height
from forecasts.sources.protocol import Kind

# No turbine cuts out this early, so a table that ends sooner has left out its flat top.
_LOWEST_CUT_OUT = 18.0

# No turbine runs in such a wind, so a higher figure is in km/h.
Speed = Annotated[float, Field(ge=0, le=60)]
Output = Annotated[float, Field(ge=0, le=1e9)]


class WindFarm(ConfigTable):
    """A `[[wind_farm]]` table. Speeds are in m/s."""

    name: str = Field(min_length=1, max_length=200)
    capacity_mw: float = Field(gt=0, le=1e6)
    forecast: WindSource
    cut_in: Speed = 3.0
    rated: Speed = 12.0
    cut_out: Speed = 25.0
    shape: Literal["cubic", "linear"] = "cubic"
    power_curve: tuple[tuple[Speed, Output], ...] | None = None
    turbines: int | None = Field(default=None, ge=1, le=10**6)
    losses: float = Field(default=0.0, ge=0, lt=1)
    hub_height_m: Height | None = None
    measured_height_m: Height | None = None
    shear_exponent: float = Field(default=1 / 7, ge=0, le=1)
    roughness_length_m: float | None = Field(default=None, gt=0, le=5)
    bus: str | None = Field(default=None, min_length=1, max_length=200, coerce_numbers_to_str=True)

    def power_mw(self, values: Sequence[float], kind: Kind = "wind") -> tuple[float, ...]:
        """The power available, from speeds at the measured height or from a forecast in MW."""
        gross_mw = np.asarray(values, dtype=float)
        if kind == "wind":
            speeds = gross_mw * self._hub_speed_ratio()
            gross_mw = self._tabulated_mw(speeds) if self.power_curve else self._formula_mw(speeds)
        return tuple(np.minimum(gross_mw * (1 - self.losses), self.capacity_mw).tolist())

    def _formula_mw(self, speeds: NDArray[np.float64]) -> NDArray[np.float64]:
        """Equation (19), which leaves the shape between cut-in and rated speed open."""
        power = 3 if self.shape == "cubic" else 1
        share = (speeds**power - self.cut_in**power) / (self.rated**power - self.cut_in**power)
        return np.where(speeds > self.cut_out, 0.0, self.capacity_mw * np.clip(share, 0, 1))

    def _tabulated_mw(self, speeds: NDArray[np.float64]) -> NDArray[np.float64]:
        at_speeds, outputs = np.array(self.power_curve).T
        cut_out = self.cut_out if self._given("cut_out") else at_speeds[-1]
        factor = self.turbines or self.capacity_mw / outputs.max()
        return np.where(speeds > cut_out, 0.0, factor * np.interp(speeds, at_speeds, outputs, 0))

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
        if self.power_curve is not None:
            return self
        if not self.cut_in < self.rated <= self.cut_out:
            speeds = f"{self.cut_in:g}, {self.rated:g} and {self.cut_out:g}"
            raise ValueError(f"cut_in, rated and cut_out must rise, but are {speeds} m/s")
        if self.turbines:
            raise ValueError("turbines multiplies a power_curve; capacity_mw is the whole farm's")
        return self

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if self.power_curve is None:
            return self
        if unused := self._given("cut_in", "rated", "shape"):
            raise ValueError(f"power_curve replaces {' and '.join(unused)}; give one or the other")
        speeds = [speed for speed, _ in self.power_curve]
        if len(speeds) < 2 or any(later <= earlier for earlier, later in pairwise(speeds)):
            raise ValueError("power_curve needs two or more [m/s, MW] points, by rising speed")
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
