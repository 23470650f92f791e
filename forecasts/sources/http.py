"""One HTTP GET, bounded in time, tries and size. Whatever goes wrong is an unavailable source."""

import logging
import ssl
import time
from collections.abc import Callable, Mapping
from contextlib import closing
from contextvars import ContextVar
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache

import httpx
import tenacity

from forecasts.model.forecast import SourceUnavailableError

MAX_REDIRECTS = 5
_RETRIED_STATUSES = (408, 425, 429, 500, 502, 503, 504)
_BACKOFF = tenacity.wait_exponential(multiplier=0.5, max=8)
_HEADERS = {"User-Agent": "windcommit", "Accept-Encoding": "gzip"}
_LIBRARY_LOGGERS = (
    "httpx",
    "httpcore.connection",
    "httpcore.http11",
    "httpcore.http2",
    "httpcore.proxy",
)
_fetching = ContextVar("fetching", default=False)

ErrorFinder = Callable[[bytes], str | None]
"""Finds a service's own error message in a body. It raises ValueError if the body is cut short."""


class _TransientError(SourceUnavailableError):
    """A failure that another try may not meet."""

    def __init__(self, cause: str, retry_after_s: float | None = None) -> None:
        super().__init__(cause)
        self.retry_after_s = retry_after_s


def json_error(reply: object) -> str | None:
    """The message under the `error` key of a JSON reply, in any of its usual forms."""
    match reply:
        case {"error": True, "reason": message} | {"error": {"message": message}} if message:
            return str(message)
        case {"error": message} if message:
            return "an error" if message is True else str(message)
    return None


def download(
    url: httpx.URL,
    *,
    headers: Mapping[str, str],
    error_in: ErrorFinder,
    deadline: float,
    timeout_s: float,
    retries: int,
    max_bytes: int,
) -> bytes:
    """Return a reply's body. Each try has `timeout_s`, and all end by the monotonic `deadline`."""
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(_TransientError),
        wait=_pause_s,
        stop=tenacity.stop_after_attempt(retries + 1)
        | tenacity.stop_before_delay(deadline - time.monotonic()),
        reraise=True,
    )

    def attempt(client: httpx.Client) -> bytes:
        ends = min(deadline, time.monotonic() + timeout_s)
        try:
            with closing(_open(client, url, headers, ends)) as response:
                return _checked(response, _body(response, ends, max_bytes), error_in)
        except httpx.TimeoutException:
            raise _TransientError("no whole answer in time") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise _TransientError(f"the connection failed: {error}") from None

    # The HTTP libraries log whole URLs and headers, and with them the token.
    for name in _LIBRARY_LOGGERS:
        logging.getLogger(name).addFilter(_is_outside_a_fetch)
    mark = _fetching.set(True)
    try:
        with httpx.Client(headers=_HEADERS, verify=_trusted_certificates()) as client:
            return retrying(attempt, client)
    finally:
        _fetching.reset(mark)


@cache
def _trusted_certificates() -> ssl.SSLContext:
    """Loading them takes longer than a request, and every farm would do it in every run."""
    return httpx.create_ssl_context()


def _is_outside_a_fetch(_: logging.LogRecord) -> bool:
    return not _fetching.get()


def _open(
    client: httpx.Client, url: httpx.URL, headers: Mapping[str, str], ends: float
) -> httpx.Response:
    """Follow redirects, sending `headers` to the first host alone."""
    first = url
    for _ in range(MAX_REDIRECTS + 1):
        timeout_s = max(0.001, ends - time.monotonic())
        is_first_host = (url.scheme, url.netloc) == (first.scheme, first.netloc)
        request = client.build_request(
            "GET", url, headers=headers if is_first_host else None, timeout=timeout_s
        )
        response = client.send(request, stream=True)
        if response.next_request is None:
            return response
        response.close()
        url = response.next_request.url
        if first.scheme == "https" and url.scheme != "https":
            raise SourceUnavailableError("redirected from https to an unencrypted address")
    raise SourceUnavailableError(f"more than {MAX_REDIRECTS} redirects")


def _body(response: httpx.Response, ends: float, max_bytes: int) -> bytes:
    if "," in response.headers.get("Content-Encoding", ""):
        # One chunk of that could unpack to any size before it is measured.
        raise SourceUnavailableError("the reply is compressed more than once")
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > max_bytes:
            raise SourceUnavailableError(
                f"the reply is larger than {max_bytes / 1e6:g} MB; see max_reply_mb"
            )
        if time.monotonic() > ends:
            raise httpx.ReadTimeout("the body trickles")
    return bytes(body)


def _checked(response: httpx.Response, body: bytes, error_in: ErrorFinder) -> bytes:
    try:
        reason = error_in(body)
    except (ValueError, RecursionError):
        if response.is_success:
            raise _TransientError("the reply is cut short, or is not what was asked for") from None
        reason = None
    if response.is_success:
        if reason:
            raise SourceUnavailableError(f"the service answered: {reason}")
        return body
    status = f"HTTP {response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}"
    cause = f"{status.strip()}: {reason}" if reason else status.strip()
    if response.status_code not in _RETRIED_STATUSES:
        raise SourceUnavailableError(cause)
    wait_s = _retry_after_s(response.headers.get("Retry-After", ""))
    raise _TransientError(f"{cause}; it asks to wait {wait_s:.0f} s" if wait_s else cause, wait_s)


def _retry_after_s(header: str) -> float | None:
    """`Retry-After` is a number of seconds or a date."""
    try:
        if header.strip().isdecimal():
            return float(header)
        when = parsedate_to_datetime(header)
        wait = when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)
        return max(0.0, wait.total_seconds())
    except (ValueError, OverflowError):
        return None


def _pause_s(state: tenacity.RetryCallState) -> float:
    error = state.outcome.exception() if state.outcome else None
    asked_s = error.retry_after_s if isinstance(error, _TransientError) else None
    return _BACKOFF(state) if asked_s is None else asked_s
