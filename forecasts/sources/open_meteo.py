"""Wind, temperature and solar power from Open-Meteo's forecast and ensemble APIs."""

import json
import threading
from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import httpx
from pydantic import Field

from forecasts.errors import InputError
from forecasts.model.forecast import Forecast, Request, SourceUnavailableError
from forecasts.model.kinds import Kind
from forecasts.model.time_grid import DAY, HOUR
from forecasts.sources.http import json_error
from forecasts.sources.service import Service, Url, endpoint, whole_days

FREE_URL = "https://api.open-meteo.com"
CUSTOMER_URL = "https://customer-api.open-meteo.com"
# The service limits the requests that one address has open, and every farm asks at once.
MAX_OPEN_REQUESTS = 4
_open_requests = threading.BoundedSemaphore(MAX_OPEN_REQUESTS)
_KEPT_PAST = 85 * DAY  # The forecast service refuses a start over three months ago.
_RATED_W_M2 = 1000


class _OpenMeteo(Service):
    """The weather at one place. A token selects the commercial service."""

    source: Literal["open-meteo"] = "open-meteo"
    latitude: float = Field(ge=-90, le=90)
    """In degrees north."""
    longitude: float = Field(ge=-180, le=180)
    """In degrees east."""
    cell_selection: Literal["land", "sea", "nearest"] = "land"
    """`"sea"` for an offshore farm, or `"nearest"`."""
    model: str | None = None
    """One weather model, by Open-Meteo's name for it. If unset, its own choice."""
    base_url: Url | None = None
    """A mirror or gateway. If unset, the service's own."""

    @property
    def address(self) -> httpx.URL:
        return endpoint(self.base_url or self._usual_url, "/v1/forecast")

    @property
    def _usual_url(self) -> str:
        return CUSTOMER_URL if self.token_env or self.token_file else FREE_URL

    @abstractmethod
    def _query_at(self, steps: str, request: Request, token: str | None) -> Forecast:
        """Get the forecast by the hour, or by the quarter hour."""

    def _query(self, request: Request, token: str | None) -> Forecast:
        if request.known_at and (early := request.known_at - _KEPT_PAST - request.start) > HOUR:
            hours = early // HOUR
            start = request.start + hours * HOUR
            request = replace(request, start=start, hours=request.hours - hours)
        if (request.step_min or 60) < 60 and not getattr(self, "ensemble", False):
            # Not every model has every height by the quarter hour.
            with suppress(SourceUnavailableError, InputError):
                half_time = replace(request, deadline=request.deadline - request.seconds_left / 2)
                return self._query_at("minutely_15", half_time, token)
        return self._query_at("hourly", request, token)

    def _reply(
        self, steps: str, variable: str, request: Request, token: str | None, **keys: Any
    ) -> bytes:
        first, last = whole_days(request)
        bound = "hour" if steps == "hourly" else steps
        query: dict[str, str | float | None] = {
            "latitude": self.latitude,
            "longitude": self.longitude,
            steps: variable,
            "wind_speed_unit": "ms",
            "timeformat": "unixtime",
            f"start_{bound}": f"{first:%Y-%m-%dT%H:%M}",
            f"end_{bound}": f"{last:%Y-%m-%dT%H:%M}",
            "cell_selection": self.cell_selection,
            "models": self.model,
            "apikey": token,
            **keys,
        }
        given = {key: value for key, value in query.items() if value is not None}
        if not _open_requests.acquire(timeout=max(0.0, request.seconds_left)):
            raise SourceUnavailableError("the other farms' requests used up the time")
        try:
            return self._get(self.address.copy_merge_params(given), request)
        finally:
            _open_requests.release()

    @staticmethod
    def _error_in(body: bytes) -> str | None:
        reply = json.loads(body)
        if not isinstance(reply, dict):
            raise ValueError("not one place's forecast")
        if message := json_error(reply):
            return message
        hourly = reply.get("hourly") or reply.get("minutely_15")
        series = [v for k, v in hourly.items() if k != "time"] if isinstance(hourly, dict) else []
        if not any(isinstance(s, list) and s.count(None) < len(s) for s in series):
            return "no values; the weather model may lack this height. Most have 80 or 100 m"
        return None


class OpenMeteoSource(_OpenMeteo):
    """The wind at one height or, where that is asked for, its direction or the temperature."""

    height_m: int = Field(default=80, ge=10, le=200)
    """The wind's height. Open-Meteo documents 10, 80, 120 and 180."""
    ensemble: bool = False
    """Ask for the wind's [ensemble](forecast-sources.md#ensembles)."""

    @property
    def address(self) -> httpx.URL:
        if not self.ensemble:
            return super().address
        usual = self._usual_url.replace("api.", "ensemble-api.")
        return endpoint(self.base_url or usual, "/v1/ensemble")

    @property
    def _ensemble_model(self) -> str:
        """One that has wind at this height and place. ICON has 80 m in Europe alone."""
        is_in_europe = 29.5 <= self.latitude <= 70.5 and -23.5 <= self.longitude <= 45
        if self.height_m == 100:
            return "ecmwf_ifs025"
        has_icon = self.height_m == 10 or (self.height_m <= 80 and is_in_europe)
        return "icon_seamless" if has_icon else "gfs_seamless"

    def _query_at(self, steps: str, request: Request, token: str | None) -> Forecast:
        others = {"temperature": "temperature_2m", "direction": f"wind_direction_{self.height_m}m"}
        kind: Kind = request.kind if request.kind in others else "wind"
        variable = others.get(kind, f"wind_speed_{self.height_m}m")
        model = self.model or (self._ensemble_model if self.ensemble else None)
        body = self._reply(steps, variable, request, token, models=model)
        is_ensemble = self.ensemble and kind == "wind"
        return self._read_forecast(
            body, self.label, kind, request, ensemble=is_ensemble, column=variable
        )


class OpenMeteoSolar(_OpenMeteo):
    """Solar power, in proportion to the irradiance on the panels."""

    tilt: float = Field(default=0.0, ge=0, le=90)
    """The panels' slope, in degrees from level."""
    azimuth: float = Field(default=180.0, ge=0, le=360)
    """The way that they face, in degrees by the compass: 90 is east and 180 south."""
    peak_mw: float = Field(gt=0, le=1e7)
    """The panels' rating at 1,000 W/m². It is `capacity_mw`, unless you give another."""
    losses: float = Field(default=0.14, ge=0, lt=1)
    """The share lost to heat, dirt, cables and inverters."""

    def _query_at(self, steps: str, request: Request, token: str | None) -> Forecast:
        # The service counts the azimuth from the south, and stamps a mean with its end.
        variable, azimuth = "global_tilted_irradiance", self.azimuth - 180
        body = self._reply(steps, variable, request, token, tilt=self.tilt, azimuth=azimuth)
        sun = self._read_forecast(
            body, self.label, "irradiance", request, column=variable, stamp="end"
        )
        factor = self.peak_mw * (1 - self.losses) / _RATED_W_M2
        power_mw = {at: factor * w_m2 for at, w_m2 in sun.values.items()}
        return replace(sun, kind="renewable", values=power_mw)
