"""Any forecast file that a web address serves."""

import codecs
import json
import re
from datetime import datetime
from typing import Literal, Self
from urllib.parse import quote

import httpx
from pydantic import Field, model_validator

from forecasts.model.forecast import Forecast, Request
from forecasts.sources.entsoe import market_error
from forecasts.sources.http import json_error
from forecasts.sources.options import AnyLayout
from forecasts.sources.service import Service, Url

_TIME_FIELD = re.compile(r"\{(start|end)(?::([^{}]*))?\}")
_TOKEN_FIELD = "{token}"
_WEB_PAGE = re.compile(rb"<(!doctype html|html)", re.IGNORECASE)
_MARKET_DOCUMENT = re.compile(rb"<.{0,200}MarketDocument", re.DOTALL)
_JSON = re.compile(rb"\{\s*\"|\[\s*[\[{]")
_ONE_LINE = re.compile(rb"[ -~]+")


class UrlSource(Service, AnyLayout):
    """A file at `url`, which may hold `{token}`, `{start}` and `{end}`, or `{start:%Y%m%d}`."""

    source: Literal["url"] = "url"
    url: Url
    """The address. `{start}` and `{end}` become the plan's limits in UTC, as ISO 8601 or in your
    own format: `{start:%Y%m%d}`. `{token}` becomes the token."""
    token_header: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_-]+$")
    """A header to carry the token, such as `X-Api-Key`. Without this or `{token}`, a token is sent
    as `Authorization: Bearer`."""

    @model_validator(mode="after")
    def _has_its_token(self) -> Self:
        if (_TOKEN_FIELD in self.url or self.token_header) and not (
            self.token_env or self.token_file
        ):
            raise ValueError("set token_env or token_file, to say where the token is")
        return self

    @property
    def address(self) -> httpx.URL:
        return httpx.URL(self.url)

    def _query(self, request: Request, token: str | None) -> Forecast:
        times = {"start": request.start, "end": request.end}
        url = _TIME_FIELD.sub(lambda field: _written(times[field[1]], field[2]), self.url)
        url = url.replace(_TOKEN_FIELD, quote(token or "", safe=""))
        body = self._get(httpx.URL(url), request, self._headers(token))
        return self._read(body, self.label, request)

    def _headers(self, token: str | None) -> dict[str, str]:
        if token and self.token_header:
            return {self.token_header: token}
        if token and _TOKEN_FIELD not in self.url:
            return {"Authorization": f"Bearer {token}"}
        return {}

    @staticmethod
    def _error_in(body: bytes) -> str | None:
        content = body.removeprefix(codecs.BOM_UTF8).strip()
        if not content:
            raise ValueError("empty")
        if _WEB_PAGE.match(content):
            return "a web page, not a forecast"
        if _MARKET_DOCUMENT.match(content):
            return market_error(content)
        if _JSON.match(content):
            return _json_message(content.decode(errors="replace"))
        # No table fits on one line.
        return content.decode() if _ONE_LINE.fullmatch(content) else None


def _json_message(text: str) -> str | None:
    # The first value alone is judged, since JSON Lines has one to a line.
    match reply := json.JSONDecoder().raw_decode(text)[0]:
        case {"message": str(message)} | {"detail": str(message)} if not any(
            isinstance(value, list | dict) for value in reply.values()
        ):
            return json_error(reply) or message
    return json_error(reply)


def _written(time: datetime, layout: str | None) -> str:
    return quote(time.strftime(layout or "%Y-%m-%dT%H:%M:%SZ"), safe="/:")
