"""What all HTTP sources share: their limits, and a token that no message may show."""

import os
import re
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime, time
from typing import Annotated
from urllib.parse import unquote
from zoneinfo import ZoneInfo

import httpx
from pydantic import AfterValidator, Field

from forecasts.errors import InputError
from forecasts.model.forecast import BadReplyError, Forecast, Request, SourceUnavailableError
from forecasts.model.time_grid import DAY
from forecasts.sources.http import download
from forecasts.sources.options import ConfigPath, Scaled
from forecasts.sources.redaction import redact, secrets_in

MAX_TOKEN_BYTES = 16_000


def _check_url(url: str) -> str:
    """Refuse what is no web address, without repeating it."""
    try:
        parsed = httpx.URL(url)
    except (httpx.InvalidURL, ValueError):
        raise ValueError("not a valid URL") from None
    if parsed.scheme not in ("http", "https") or not parsed.host:
        raise ValueError("a URL starts with https:// or http:// and a host")
    return url


def _check_variable(name: str) -> str:
    # Messages name the variable, so a token that is pasted here must not get that far.
    if not re.fullmatch(r"[A-Z_][A-Z0-9_]*", name):
        raise ValueError("give the name of an environment variable, in capitals, not the token")
    return name


Url = Annotated[str, AfterValidator(_check_url)]
Variable = Annotated[str, AfterValidator(_check_variable)]


class Service(Scaled):
    """A source behind HTTP. Its token is read for each fetch, and never kept."""

    token_env: Variable | None = None
    """The name of the environment variable that holds the token."""
    token_file: ConfigPath | None = None
    """A file that holds it instead. It is read again for each run."""
    timeout_s: float = Field(default=30.0, gt=0, le=3600)
    """How long one try may take."""
    retries: int = Field(default=3, ge=0, le=10)
    """Further tries after [a failure that may pass](forecast-sources.md#fetching)."""
    max_reply_mb: float = Field(default=20.0, gt=0, le=1000)
    """The largest reply, after HTTP decompression."""
    keep_outliers: bool = False
    """Use [values that are far out of range](forecast-sources.md#wrong-values), with a warning."""

    @property
    @abstractmethod
    def address(self) -> httpx.URL:
        """Where requests go."""

    @abstractmethod
    def _query(self, request: Request, token: str | None) -> Forecast:
        """Get the forecast from the service."""

    @staticmethod
    @abstractmethod
    def _error_in(body: bytes) -> str | None:
        """The service's error message, if the body is one. ValueError if it is cut short."""

    @property
    def label(self) -> str:
        """The address without the parts that may be secret."""
        return unquote(str(self.address.copy_with(userinfo=b"", query=None, fragment=None)))

    def __repr_args__(self) -> Iterable[tuple[str | None, object]]:
        for key, value in super().__repr_args__():
            yield key, self.label if key in ("url", "base_url") else value

    def _fetch(self, request: Request) -> Forecast:
        token = self._token()
        secrets = [token or "", *secrets_in(self.address)]
        try:
            forecast = self._query(request, token)
        except SourceUnavailableError as error:
            failure = SourceUnavailableError(redact(f"{self.label}: {error}", secrets))
        except InputError as error:
            failure = BadReplyError(*(redact(problem, secrets) for problem in error.problems))
        else:
            return replace(
                forecast,
                origin=redact(forecast.origin, secrets),
                warnings=tuple(redact(warning, secrets) for warning in forecast.warnings),
                bad_values=tuple(
                    replace(bad, message=redact(bad.message, secrets))
                    for bad in forecast.bad_values
                ),
                is_from_service=True,
                keeps_outliers=self.keep_outliers,
            )
        # Raised out here, so that it does not drag along the error that shows the token.
        raise failure

    def _get(
        self, url: httpx.URL, request: Request, headers: Mapping[str, str] | None = None
    ) -> bytes:
        return download(
            url,
            headers=headers or {},
            error_in=self._error_in,
            deadline=request.deadline,
            timeout_s=self.timeout_s,
            retries=self.retries,
            max_bytes=int(self.max_reply_mb * 1e6),
        )

    def _token(self) -> str | None:
        if self.token_file:
            place = f"the token file {self.token_file}"
            try:
                with self.token_file.open(encoding="utf-8-sig", errors="replace") as file:
                    token = file.read(MAX_TOKEN_BYTES).strip()
            except OSError as error:
                raise SourceUnavailableError(f"{self.label}: {place}: {error.strerror}") from None
        elif self.token_env:
            place = f"the environment variable {self.token_env}"
            token = os.environ.get(self.token_env, "").strip()
        else:
            return None
        if not token:
            raise SourceUnavailableError(f"{self.label}: no token; put it in {place}")
        if not (token.isascii() and token.isprintable()):
            raise SourceUnavailableError(f"{self.label}: {place} must hold one line of ASCII")
        return token


def endpoint(base_url: str, path: str) -> httpx.URL:
    """A service's path under a base URL, which may end in that path already."""
    base = httpx.URL(base_url)
    return base.copy_with(path=base.path.rstrip("/").removesuffix(path.rstrip("/")) + path)


def whole_days(request: Request) -> tuple[datetime, datetime]:
    """UTC midnights around a request, with a day to spare on each side for filling gaps."""
    first, last = (at.replace(hour=0, minute=0) for at in (request.start, request.end))
    return first - DAY, last + 2 * DAY


def due_until(request: Request, zone: str, by_hour: int, days_ahead: int) -> datetime:
    """The end of the days published so far, by a service that adds one daily by a local hour."""
    local = request.start.astimezone(ZoneInfo(zone))
    first_unpublished = local.date() + (days_ahead + (local.hour >= by_hour)) * DAY
    return datetime.combine(first_unpublished, time(), local.tzinfo).astimezone(UTC)
