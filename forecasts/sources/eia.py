"""A US balancing authority's day-ahead demand forecast, from the EIA's API."""

import json
import math
from datetime import UTC, datetime
from typing import Any, Literal

import httpx
from pydantic import Field

from forecasts.model.forecast import BadValue, Forecast, Request, SourceUnavailableError
from forecasts.model.time_grid import HOUR
from forecasts.sources.http import json_error
from forecasts.sources.service import Service, Url, Variable, due_until, endpoint, whole_days

PAGE_ROWS = 5_000
MAX_PAGES = 20
_UNIT = "megawatthours"
_LARGEST_MW = 1e7


class EiaSource(Service):
    """The EIA's demand forecast. `respondent` is the authority's code, such as `ERCO`."""

    source: Literal["eia"] = "eia"
    respondent: str = Field(pattern=r"^[0-9A-Z]{2,8}$")
    """The balancing authority's code, such as `TPWR`."""
    token_env: Variable | None = "EIA_API_KEY"
    """As above."""
    base_url: Url = "https://api.eia.gov"
    """A mirror or gateway."""

    @property
    def address(self) -> httpx.URL:
        return endpoint(self.base_url, "/v2/electricity/rto/region-data/data/")

    def _query(self, request: Request, token: str | None) -> Forecast:
        first, last = whole_days(request)
        # A period names the end of its hour, and both bounds are included.
        query: dict[str, str | float | None] = {
            "frequency": "hourly",
            "data[]": "value",
            "facets[respondent][]": self.respondent,
            "facets[type][]": "DF",
            "start": f"{first + HOUR:%Y-%m-%dT%H}",
            "end": f"{last:%Y-%m-%dT%H}",
            "sort[0][column]": "period",
            "sort[0][direction]": "asc",
            "length": PAGE_ROWS,
            "api_key": token,
        }
        rows = self._all_rows(self.address.copy_merge_params(query), request)
        values: dict[datetime, float] = {}
        bad_values, unplaced = [], []
        for number, row in enumerate(rows, 1):
            if row.get("value") in (None, "") or row.get("type", "DF") != "DF":
                continue
            where = f"{self.label}, row {number}"
            if (hour := _hour(row)) is None:
                unplaced.append(f"{where}: the period {row.get('period')!r} is not a UTC hour")
            elif cause := self._fault(row):
                is_zero = _number(row) == 0
                bad_values.append(BadValue(hour, hour + HOUR, f"{where}: {cause}", is_zero))
            else:
                values[hour] = _number(row) * self.scale
        if not values:
            causes = [*unplaced, *(bad.message for bad in bad_values)]
            lack = f"no demand forecast for {self.respondent}"
            raise SourceUnavailableError("; ".join([lack, *causes[:1]]))
        return Forecast(
            kind="load",
            values=values,
            origin=f"{self.label} ({self.respondent}, type DF, unit MW, zone UTC, stamp end)",
            warnings=tuple(unplaced[:1]),
            bad_values=tuple(bad_values),
            # Today's forecast is all that there is, and it comes by 11:00 Eastern time.
            due_until=due_until(request, "America/New_York", 13, days_ahead=0),
        )

    def _fault(self, row: dict[str, Any]) -> str | None:
        if (unit := row.get("value-units", _UNIT)) != _UNIT:
            return f"the unit is {unit!r}, not {_UNIT}"
        load_mw = _number(row)
        is_a_load = abs(load_mw) < _LARGEST_MW and (load_mw > 0 or self.signed)
        return None if is_a_load else f"{row['value']!r} is not a load"

    def _all_rows(self, url: httpx.URL, request: Request) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = []
        for _ in range(MAX_PAGES):
            page, total = _page(self._get(url.copy_set_param("offset", len(rows)), request))
            rows += page
            if len(rows) >= total:
                return rows
            if not page:
                raise SourceUnavailableError(f"the pages end after {len(rows)} of {total} rows")
        raise SourceUnavailableError(f"more than {MAX_PAGES} pages")

    @staticmethod
    def _error_in(body: bytes) -> str | None:
        if not (message := json_error(json.loads(body))):
            _page(body)
        return message


def _hour(row: dict[str, Any]) -> datetime | None:
    """The UTC start of a row's hour. Its `period` names the end."""
    try:
        return datetime.strptime(str(row.get("period")), "%Y-%m-%dT%H").replace(tzinfo=UTC) - HOUR
    except (ValueError, OverflowError):
        return None


def _number(row: dict[str, Any]) -> float:
    try:
        return float(str(row["value"]))
    except ValueError:
        return math.nan


def _page(body: bytes) -> tuple[list[dict[str, Any]], int]:
    """A reply's rows, and how many there are on all pages together."""
    match json.loads(body):
        case {"response": {"data": list(rows)} as page} if all(isinstance(r, dict) for r in rows):
            return rows, int(str(page.get("total", 0)))
    raise ValueError("not a page of rows")
