"""Reading a write's JSON, and answering one that is refused."""

import math
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request
from fastapi.responses import JSONResponse
from pydantic_core import from_json

from daemon.actions.entries import entry_to_json
from daemon.actions.errors import ClashError, NotFoundError, TooManyError
from daemon.plant.inputs import FieldError
from forecasts import InputError

MAX_BODY_BYTES = 65_536


async def _read_keys(request: Request) -> dict[str, Any]:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > MAX_BODY_BYTES:
            raise HTTPException(413, f"the body has more than {MAX_BODY_BYTES:,} bytes")
    # A form on another site can send no such type.
    if body and not request.headers.get("content-type", "").startswith("application/json"):
        raise HTTPException(415, "send JSON, with `Content-Type: application/json`")
    try:
        keys = from_json(body or b"{}")
    except ValueError:
        keys = None
    if not isinstance(keys, dict):
        raise FieldError(("body", "should be a JSON object"))
    return keys


Body = Annotated[dict[str, Any], Depends(_read_keys)]


async def refuse_action(_: Request, error: Exception) -> JSONResponse:
    reply: dict[str, Any] = {"detail": str(error)}
    match error:
        case FieldError():
            return JSONResponse(reply | {"fields": dict(error.causes)}, 422)
        case ClashError():
            current = error.current and entry_to_json(error.current)
            return JSONResponse(reply | {"current": current}, 409)
        case TooManyError():
            return JSONResponse(reply, 429, {"Retry-After": str(math.ceil(error.wait_s))})
        case NotFoundError():
            return JSONResponse(reply, 404)
    # It is the site's own files that cannot be read.
    return JSONResponse(reply, 503)


REFUSALS: dict[Any, Any] = dict.fromkeys(
    (InputError, ClashError, TooManyError, NotFoundError), refuse_action
)
