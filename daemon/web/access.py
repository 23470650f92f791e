"""Who is asking, and may they? One guard stands before every route but those of health."""

import base64
import ipaddress
import secrets
from contextlib import suppress
from typing import Annotated, NamedTuple

from fastapi import Depends, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse
from fastapi.security import HTTPBearer

from daemon.actions.users import Directory, Role, Users
from daemon.common.clock import Clock
from daemon.common.errors import DatabaseError
from daemon.config.models import HttpConfig
from daemon.database import DatabaseReader

SESSION_PATH = "/api/session"
_BEARER = HTTPBearer(auto_error=False, scheme_name="token")
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="windcommit", charset="UTF-8"'}
_BEARER_CHALLENGE = {"WWW-Authenticate": 'Bearer realm="windcommit"'}
_SIGN_IN_PAGE = """<!doctype html><html lang="en">
<meta name="viewport" content="width=device-width">
<title>Not signed in · windcommit</title><h1>Not signed in</h1>
<p>Give any user name, and the token as the password. <a href="">Try again</a></p></html>"""


class Caller(NamedTuple):
    """The holder of the site's shared token is a viewer with no name."""

    user: str | None = None
    role: Role | None = None
    session: str | None = None


class Guard:
    """`is_exposed` means that only its users keep strangers from a port beyond loopback."""

    def __init__(
        self, database: DatabaseReader, clock: Clock, http: HttpConfig, token: str | None
    ) -> None:
        self.users, self.http, self.is_exposed = Users(database.path.parent, clock), http, False
        self._clock, self._token = clock, token
        self._directory: Directory | None = None
        self._seen_by_proxy: dict[str, float] = {}

    # Depending on the bearer scheme is what puts it in the OpenAPI description.
    async def __call__(self, request: Request, _: Annotated[object, Depends(_BEARER)]) -> None:
        is_read = request.method in ("GET", "HEAD")
        if not is_read and not _is_from_this_site(request):
            raise HTTPException(403, "another site's page may change nothing here")
        needs_token = bool(self._token or self.is_exposed)
        # Users change nothing for a scraper, which must get through while the database is locked.
        if request.scope["path"] != "/metrics" or (
            needs_token and not self._has_shared_token(request)
        ):
            await run_in_threadpool(self._admit, request, is_read, needs_token)

    def _admit(self, request: Request, is_read: bool, needs_token: bool) -> None:
        path, directory = request.scope["path"], self.directory()
        has_users = bool(directory.roles)
        caller = request.state.caller = self._identify(request, directory)
        is_sign_in = path == SESSION_PATH or (is_read and path.startswith(("/static/", "/sign-in")))
        if is_sign_in and (has_users or not needs_token):
            return
        is_open = not (needs_token or (has_users and not self.http.allow_anonymous))
        if caller.role is None and not (is_read and is_open):
            if self._token and not has_users:
                advice = "send the token as a bearer token, or as the password with any user name"
                raise HTTPException(401, advice, _CHALLENGE)
            raise HTTPException(401, "sign in, or send a user's token", _BEARER_CHALLENGE)
        if not is_read and caller.role != "operator":
            raise HTTPException(403, "only an operator may do this")

    def directory(self) -> Directory:
        """While the database is down, those who were known stay so."""
        try:
            self._directory = self.users.directory()
        except DatabaseError:
            if self._directory is None:
                raise
        return self._directory

    def address_of(self, request: Request) -> str:
        """Behind a trusted proxy, the address that the proxy saw."""
        forwarded = ",".join(request.headers.getlist("x-forwarded-for")).rpartition(",")[2]
        with suppress(ValueError):
            if self._is_from_the_proxy(request):
                return str(ipaddress.ip_address(forwarded.strip()))
        return request.client.host if request.client else ""

    def _identify(self, request: Request, directory: Directory) -> Caller:
        now = self._clock()
        if user := directory.holder(_offered_token(request).decode(errors="replace"), now):
            return Caller(user, directory.roles[user])
        session = request.cookies.get(cookie_name(request), "")
        if user := directory.holder(session, now):
            return Caller(user, directory.roles[user], session)
        named = request.headers.getlist(self.http.user_header) if self.http.user_header else []
        if len(named) == 1 and self._is_from_the_proxy(request):
            user = named[0].encode("latin-1").decode(errors="replace")
            if user not in directory.roles:
                raise HTTPException(403, f"{user!r} is not a user here; see `windcommit user add`")
            if now.timestamp() > self._seen_by_proxy.get(user, 0.0):
                self._seen_by_proxy[user] = now.timestamp() + 3600 * self.http.session_h
                with suppress(DatabaseError):
                    self.users.note_proxys_sign_in(user, self.address_of(request))
            return Caller(user, directory.roles[user])
        return Caller(role="viewer" if self._has_shared_token(request) else None)

    def _has_shared_token(self, request: Request) -> bool:
        expected = (self._token or "").encode(errors="surrogateescape")
        return bool(expected) and secrets.compare_digest(_offered_token(request), expected)

    def _is_from_the_proxy(self, request: Request) -> bool:
        peer = request.client and ipaddress.ip_address(request.client.host)
        return any(peer in net for net in self.http.trusted_proxies if peer)


def cookie_name(request: Request) -> str:
    """Browsers share cookies between a host's ports, and a host may have several daemons."""
    return f"windcommit_{request.scope['server'][1]}"


async def refuse_sign_in(request: Request, error: HTTPException) -> Response:
    """A page for a person, and JSON for a program."""
    if "text/html" not in request.headers.get("accept", "") or request.method != "GET":
        return JSONResponse({"detail": error.detail}, 401, error.headers)
    if error.headers == _CHALLENGE:
        return HTMLResponse(_SIGN_IN_PAGE, 401, _CHALLENGE)
    # Relative, since a proxy may serve the page under a path of its own.
    return RedirectResponse("../" * (request.scope["path"].count("/") - 1) + "sign-in", 303)


def _is_from_this_site(request: Request) -> bool:
    """A browser says where a write comes from, and no page can make it say otherwise."""
    if (site := request.headers.get("sec-fetch-site")) is not None:
        return site in ("same-origin", "none")
    origin = request.headers.get("origin")
    return origin is None or origin.partition("://")[2] == request.headers.get("host", "?")


def _offered_token(request: Request) -> bytes:
    # Bytes, since FastAPI's own Basic scheme refuses a password that is not ASCII.
    scheme, _, value = request.headers.get("authorization", "").encode("latin-1").partition(b" ")
    if scheme.lower() == b"bearer":
        return value.strip()
    if scheme.lower() != b"basic":
        return b""
    try:
        return base64.b64decode(value).partition(b":")[2]
    except ValueError:
        return b""
