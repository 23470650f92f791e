"""The routes by which operators act, and the log. docs/reference/api.md describes them."""

from collections.abc import Callable
from itertools import islice
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.responses import JSONResponse, StreamingResponse

from daemon.actions.acting import Acting
from daemon.actions.entries import KINDS, entry_to_json, list_entries
from daemon.actions.log import event_to_json, log_to_csv, search_log
from daemon.common.clock import Clock
from daemon.config import Config
from daemon.database import DatabaseReader
from daemon.records.event import Event
from daemon.web.api import YEARS, Instant
from daemon.web.bodies import Body
from daemon.web.schemas import problems

Json = dict[str, Any]
MAX_EVENTS = 1000


class Desk:
    """What the routes of actions share."""

    def __init__(self, config: Callable[[], Config] | None, now: Clock) -> None:
        self._config, self.now = config, now

    @property
    def config(self) -> Config:
        if self._config is None:
            raise HTTPException(503, "this server has no site to act on")
        return self._config()

    def acting(self, request: Request, preview: bool = False) -> Acting:
        user, key = request.state.caller.user, request.headers.get("idempotency-key")
        return Acting(self.config, self.now(), user, key, is_preview=preview)

    def answer(self, acting: Acting, event: Event, status: int) -> Response:
        return JSONResponse(entry_to_json(event), status)


def action_routes(database: DatabaseReader, desk: Desk) -> APIRouter:
    router = APIRouter(prefix="/api", tags=["actions"], responses=problems(401, 403, 422, 503))
    for kind in KINDS:
        router.include_router(_entry_routes(kind, desk))

    @router.post("/replan", summary="Plan again, from the step under way", status_code=202)
    def replan(request: Request, keys: Body) -> Json:
        return event_to_json(desk.acting(request).replan(keys))

    @router.get("/log", summary="Who did what, newest first")
    def log(
        q: Annotated[str | None, Query(description="Words that must all occur")] = None,
        user: str | None = None,
        action: Annotated[str | None, Query(description="An action, or its beginning")] = None,
        since: Instant = None,
        until: Instant = None,
        before: Annotated[int | None, Query(ge=1, lt=2**62)] = None,
        limit: Annotated[int, Query(ge=1, le=MAX_EVENTS)] = 200,
        format: Literal["json", "csv"] = "json",
    ) -> Response:
        first, end = (desk.now() if time == "now" else time for time in (since, until))
        if any(time and time.year not in YEARS for time in (first, end)):
            raise HTTPException(422, "since, until: the year is out of range")
        found = search_log(
            database, text=q, user=user, action=action, since=first, until=end, before=before
        )
        if format == "csv":
            download = {"Content-Disposition": 'attachment; filename="log.csv"'}
            return StreamingResponse(log_to_csv(found), media_type="text/csv", headers=download)
        page = list(islice(found, limit))
        next_before = page[-1]["id"] if next(found, None) else None
        return JSONResponse({"events": page, "next_before": next_before})

    return router


def _entry_routes(kind: str, desk: Desk) -> APIRouter:
    router = APIRouter(prefix=f"/{kind}s", responses=problems(404, 409))

    @router.get("", name=f"list_{kind}s", summary=f"The {kind}s that are not over")
    def listed() -> Json:
        return list_entries(desk.config, kind, desk.now())

    @router.post("", name=f"add_{kind}", summary="Enter one, and replan", status_code=201)
    def add(request: Request, keys: Body, preview: bool = False) -> Response:
        acting = desk.acting(request, preview)
        return desk.answer(acting, acting.add((kind, keys))[0], 201)

    @router.patch("/{id}", name=f"change_{kind}", summary="Change or end one")
    def change(
        request: Request, id: int, keys: Body, version: int | None = None, preview: bool = False
    ) -> Response:
        acting = desk.acting(request, preview)
        return desk.answer(acting, acting.change(kind, id, {"version": version, **keys}), 200)

    @router.delete("/{id}", name=f"call_off_{kind}", summary="Call one off")
    def call_off(
        request: Request, id: int, keys: Body, version: int | None = None, preview: bool = False
    ) -> Response:
        acting = desk.acting(request, preview)
        return desk.answer(acting, acting.call_off(kind, id, {"version": version, **keys}), 200)

    return router
