"""The day-ahead load forecast of the ENTSO-E Transparency Platform."""

from typing import Literal

import httpx
from defusedxml import ElementTree
from pydantic import Field

from forecasts.sources.protocol import Forecast, Request
from forecasts.sources.service import Service, Url, Variable, endpoint, whole_days


class EntsoeSource(Service):
    """`area` is a bidding zone's EIC code, such as `10YDK-1--------W`."""

    source: Literal["entsoe"] = "entsoe"
    area: str = Field(pattern=r"^[0-9A-Z-]{16}$")
    token_env: Variable | None = "ENTSOE_TOKEN"
    base_url: Url = "https://web-api.tp.entsoe.eu"

    @property
    def address(self) -> httpx.URL:
        return endpoint(self.base_url, "/api")

    def _ask(self, request: Request, token: str | None) -> Forecast:
        first, last = whole_days(request)
        query = {
            "documentType": "A65",
            "processType": "A01",
            "outBiddingZone_Domain": self.area,
            "periodStart": f"{first:%Y%m%d%H%M}",
            "periodEnd": f"{last:%Y%m%d%H%M}",
            "securityToken": token,
        }
        body = self._get(self.address.copy_merge_params(query), request)
        return self._forecast(
            self._read_series(body, self.label, "load"), "load", self.label, request
        )

    @staticmethod
    def _complaint(body: bytes) -> str | None:
        return market_complaint(body)


def market_complaint(body: bytes) -> str | None:
    """The reason in a market document that holds no data. ValueError for any other text."""
    try:
        root = ElementTree.fromstring(body)
    except (ElementTree.ParseError, LookupError) as error:
        raise ValueError("not XML") from error
    if root.find("{*}TimeSeries") is not None:
        return None
    if not root.tag.endswith("MarketDocument"):
        raise ValueError("not a market document")
    return root.findtext("{*}Reason/{*}text") or "no data"
