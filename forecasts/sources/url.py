"""Any forecast file that a web address serves."""

import json
import re
from datetime import datetime
from typing import Literal, Self
from urllib.parse import quote

import httpx
from pydantic import Field, model_validator

from forecasts.sources.options import AnyLayout
from forecasts.sources.protocol import Forecast, Request
from forecasts.sources.service import Service, Url

_TIME_FIELD = re.compile(r"\{(start|end)(?::([^{}]*))?\}")
_TOKEN_FIELD = "{token}"


class UrlSource(Service, AnyLayout):
    """`url` may hold `{token}`, and `{start}` and `{end}` with a format: `{start:%Y%m%d}`."""

    source: Literal["url"] = "url"
    url: Url
    token_header: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_-]+$")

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

    def _ask(self, request: Request, token: str | None) -> Forecast:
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
    def _complaint(body: bytes) -> str | None:
        opening = body[:200].lstrip().lower()
        if not body.strip():
            raise ValueError("empty")
        if opening.startswith((b"<!doctype html", b"<html")):
            return "a web page, not a forecast"
        if opening.startswith(b"{"):
            match json.loads(body):
                case {"error": True, "reason": message} | {"error": message} if message:
                    return str(message)
        return None


def _written(time: datetime, layout: str | None) -> str:
    return quote(time.strftime(layout or "%Y-%m-%dT%H:%M:%SZ"), safe="/:")
