"""Wind speed from Open-Meteo's forecast and ensemble APIs."""

import json
import threading
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import httpx
from pydantic import Field

from forecasts.errors import InputError
from forecasts.model.forecast import Forecast, Request, SourceUnavailableError
from forecasts.sources.http import json_error
from forecasts.sources.service import Service, Url, endpoint, whole_days

FREE_URL = "https://api.open-meteo.com"
CUSTOMER_URL = "https://customer-api.open-meteo.com"
# The service limits the requests that one address has open, and every farm asks at once.
MAX_OPEN_REQUESTS = 4
_open_requests = threading.BoundedSemaphore(MAX_OPEN_REQUESTS)


class OpenMeteoSource(Service):
    """The wind at one place and height. A token selects the commercial service."""

    source: Literal["open-meteo"] = "open-meteo"
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    height_m: int = Field(default=80, ge=10, le=200)
    cell_selection: Literal["land", "sea", "nearest"] = "land"
    model: str | None = None
    ensemble: bool = False
    base_url: Url | None = None

    @property
    def address(self) -> httpx.URL:
        usual = CUSTOMER_URL if self.token_env or self.token_file else FREE_URL
        if self.ensemble:
            return endpoint(self.base_url or usual.replace("api.", "ensemble-api."), "/v1/ensemble")
        return endpoint(self.base_url or usual, "/v1/forecast")

    @property
    def _ensemble_model(self) -> str:
        """One that has wind at this height and place. ICON has 80 m in Europe alone."""
        is_in_europe = 29.5 <= self.latitude <= 70.5 and -23.5 <= self.longitude <= 45
        if self.height_m == 100:
            return "ecmwf_ifs025"
        has_icon = self.height_m == 10 or (self.height_m <= 80 and is_in_europe)
        return "icon_seamless" if has_icon else "gfs_seamless"

    def _query(self, request: Request, token: str | None) -> Forecast:
        if (request.step_min or 60) < 60 and not self.ensemble:
            # Not every model has every height by the quarter hour.
            with suppress(SourceUnavailableError, InputError):
                half_time = replace(request, deadline=request.deadline - request.seconds_left / 2)
                return self._query_at("minutely_15", half_time, token)
        return self._query_at("hourly", request, token)

    def _query_at(self, steps: str, request: Request, token: str | None) -> Forecast:
        first, last = whole_days(request)
        variable = f"wind_speed_{self.height_m}m"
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
            "models": self.model or (self._ensemble_model if self.ensemble else None),
            "apikey": token,
        }
        given = {key: value for key, value in query.items() if value is not None}
        if not _open_requests.acquire(timeout=max(0.0, request.seconds_left)):
            raise SourceUnavailableError("the other farms' requests used up the time")
        try:
            body = self._get(self.address.copy_merge_params(given), request)
        finally:
            _open_requests.release()
        return self._read_forecast(
            body, self.label, "wind", request, ensemble=self.ensemble, column=variable
        )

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
            return "no wind speeds; the weather model may lack this height. Most have 80 or 100 m"
        return None
