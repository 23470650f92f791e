"""The `Host` check of a daemon that has no token.

A foreign web page can point its own name at 127.0.0.1, and then read the plans through the
operator's browser. Such a request still carries the foreign name.
"""

import ipaddress
import re
from collections.abc import Iterable

from fastapi.responses import JSONResponse
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

_HOST = re.compile(r"(?:\[(?P<address>[0-9a-f:.]+)\]|(?P<name>[\w.-]+?)\.?)(?::\d*)?")
_ADVICE = "this host name is not known here; list it in http.allowed_hosts, or set a token"


class KnownHostsOnly:
    """Middleware that lets in loopback's names and the listed ones, on any port."""

    def __init__(self, app: ASGIApp, listed: Iterable[str]) -> None:
        self._app = app
        self._names = {"localhost", *(_name_in(host) or host.lower() for host in listed)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_known = all(map(self._knows, Headers(scope=scope).getlist("host")))
        answer = self._app if is_known else JSONResponse({"detail": _ADVICE}, 400)
        await answer(scope, receive, send)

    def _knows(self, header: str) -> bool:
        name = _name_in(header)
        try:
            return name in self._names or ipaddress.ip_address(name or "").is_loopback
        except ValueError:
            return False


def _name_in(host: str) -> str | None:
    parts = _HOST.fullmatch(host.lower())
    return (parts["address"] or parts["name"]) if parts else None
