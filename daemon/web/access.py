"""The token: as a bearer token for programs, or as the password of a browser's sign-in."""

import base64
import secrets
from collections.abc import Awaitable, Callable
from typing import Annotated

from fastapi import Depends, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.security import HTTPBearer

_BEARER = HTTPBearer(auto_error=False, scheme_name="token")
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="windcommit", charset="UTF-8"'}
_SIGN_IN_PAGE = """<!doctype html><html lang="en">
<meta name="viewport" content="width=device-width">
<title>Not signed in · windcommit</title><h1>Not signed in</h1>
<p>Give any user name, and the token as the password. <a href="">Try again</a></p></html>"""


def require_token(token: str) -> Callable[..., Awaitable[None]]:
    """A dependency that refuses every request without the token."""
    expected = token.encode(errors="surrogateescape")

    # Depending on the bearer scheme is what puts it in the OpenAPI description.
    async def check(request: Request, _: Annotated[object, Depends(_BEARER)]) -> None:
        offered = _offered_token(request.headers.get("authorization", ""))
        if not secrets.compare_digest(offered, expected):
            advice = "send the token as a bearer token, or as the password with any user name"
            raise HTTPException(401, advice, _CHALLENGE)

    return check


async def refuse_sign_in(request: Request, error: HTTPException) -> Response:
    """A page for a person, and JSON for a program."""
    if "text/html" in request.headers.get("accept", ""):
        return HTMLResponse(_SIGN_IN_PAGE, 401, _CHALLENGE)
    return JSONResponse({"detail": error.detail}, 401, _CHALLENGE)


def _offered_token(header: str) -> bytes:
    # Bytes, since FastAPI's own Basic scheme refuses a password that is not ASCII.
    scheme, _, value = header.encode("latin-1").partition(b" ")
    if scheme.lower() == b"bearer":
        return value.strip()
    if scheme.lower() != b"basic":
        return b""
    try:
        return base64.b64decode(value).partition(b":")[2]
    except ValueError:
        return b""
