"""The day-ahead load forecast and prices of the ENTSO-E Transparency Platform."""

import io
import zipfile
from dataclasses import replace
from typing import Literal

import httpx
from defusedxml import ElementTree
from pydantic import Field

from forecasts.model.forecast import Forecast, Request, SourceUnavailableError
from forecasts.model.time_grid import HOUR
from forecasts.sources.service import Service, Url, Variable, due_until, endpoint, whole_days
from forecasts.tables.formats.unpack import ZIP_MAGIC


def market_error(body: bytes) -> str | None:
    """The reason in a market document that holds no data. ValueError for any other text."""
    if body.startswith(ZIP_MAGIC):
        if not zipfile.is_zipfile(io.BytesIO(body)):
            raise ValueError("cut short")
        return None
    try:
        root = ElementTree.fromstring(body)
    except (ElementTree.ParseError, LookupError) as error:
        raise ValueError("not XML") from error
    if root.find("{*}TimeSeries") is not None:
        return None
    if not root.tag.endswith("MarketDocument"):
        raise ValueError("not a market document")
    return root.findtext("{*}Reason/{*}text") or "no data"


class EntsoeSource(Service):
    """A bidding zone's load forecast or, where a price is asked for, its day-ahead prices."""

    source: Literal["entsoe"] = "entsoe"
    area: str = Field(pattern=r"^[0-9A-Z-]{16}$")
    """The bidding zone's EIC code, such as `10YDK-1--------W`."""
    token_env: Variable | None = "ENTSOE_TOKEN"
    """As above."""
    base_url: Url = "https://web-api.tp.entsoe.eu"
    """A mirror or gateway."""
    # Sound replies are known to take a minute and a half.
    timeout_s: float = Field(default=100.0, gt=0, le=3600)
    """As above."""

    @property
    def address(self) -> httpx.URL:
        return endpoint(self.base_url, "/api")

    def _query(self, request: Request, token: str | None) -> Forecast:
        first, last = whole_days(request)
        documents = {
            "load": {
                "documentType": "A65",
                "processType": "A01",
                "outBiddingZone_Domain": self.area,
            },
            "price": {
                "documentType": "A44",
                "contract_MarketAgreement.type": "A01",
                "in_Domain": self.area,
                "out_Domain": self.area,
            },
        }
        if request.kind not in documents:
            raise SourceUnavailableError("gives a load or a price, and no limit or flow")
        query = {
            **documents[request.kind],
            "periodStart": f"{first:%Y%m%d%H%M}",
            "periodEnd": f"{last:%Y%m%d%H%M}",
            "securityToken": token,
        }
        body = self._get(self.address.copy_merge_params(query), request)
        # Tomorrow's forecast is due in the morning. The easternmost zones' day ends an hour sooner.
        until = due_until(request, "Europe/Brussels", 13, days_ahead=1) - HOUR
        forecast = self._read_forecast(body, self.label, request.kind, request)
        return replace(forecast, due_until=until)

    _error_in = staticmethod(market_error)
