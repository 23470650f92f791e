"""A US balancing authority's day-ahead demand forecast, from the EIA's API."""

import json
from typing import Any, Literal

import httpx
from pydantic import Field

from forecasts.series import read_series
from forecasts.sources.protocol import HOUR, Forecast, Request, SourceUnavailableError
from forecasts.sources.service import Service, Url, Variable, endpoint, whole_days

PAGE_ROWS = 5_000
MAX_PAGES = 20


class EiaSource(Service):
    """`respondent` is the authority's code, such as `ERCO`."""

    source: Literal["eia"] = "eia"
    respondent: str = Field(pattern=r"^[0-9A-Z]{2,8}$")
    token_env: Variable | None = "EIA_API_KEY"
    base_url: Url = "https://api.eia.gov"

    @property
    def address(self) -> httpx.URL:
        return endpoint(self.base_url, "/v2/electricity/rto/region-data/data/")

    def _ask(self, request: Request, token: str | None) -> Forecast:
        first, last = whole_days(request)
        # A period names the end of its hour, and both bounds are included.
        query = {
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
        if all(row.get("value") is None for row in rows):
            raise SourceUnavailableError(f"no demand forecast for {self.respondent}")
        body = json.dumps(rows).encode()
        reading = read_series(
            body, self.label, kind="load", column="value", timezone="UTC", stamp="end"
        )
        return self._forecast(reading, "load", self.label)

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
    def _complaint(body: bytes) -> str | None:
        match json.loads(body):
            case {"error": {"message": message}} | {"error": message} if message:
                return str(message)
        _page(body)
        return None


def _page(body: bytes) -> tuple[list[dict[str, Any]], int]:
    """A reply's rows, and how many there are on all pages together."""
    match json.loads(body):
        case {"response": {"data": list(rows)} as response} if all(
            isinstance(row, dict) for row in rows
        ):
            return rows, int(str(response.get("total", 0)))
    raise ValueError("not a page of rows")
