"""The routes by which operators act, and the log. docs/reference/api.md describes them."""

from collections.abc import Callable
from itertools import islice
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.responses import JSONResponse, StreamingResponse

from daemon.actions.acting import Acting
from daemon.actions.asking import apply_what_if, ask_preview, ask_what_if, ask_why
from daemon.actions.attention import Attention
from daemon.actions.entries import KINDS, entry_to_json, list_entries
from daemon.actions.log import event_to_json, log_to_csv, search_log
from daemon.actions.orders import change_order
from daemon.actions.question_queue import Question, QuestionQueue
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

    def __init__(
        self,
        config: Callable[[], Config] | None,
        now: Clock,
        attention: Attention,
        queue: QuestionQueue,
    ) -> None:
        self._config, self.now, self.attention, self.queue = config, now, attention, queue

    @property
    def config(self) -> Config:
        if self._config is None:
            raise HTTPException(503, "this server has no site to act on")
        return self._config()

    def acting(self, request: Request, preview: bool = False) -> Acting:
        user, key = request.state.caller.user, request.headers.get("idempotency-key")
        return Acting(self.config, self.now(), user, key, is_preview=preview)

    def answer(self, acting: Acting, event: Event, status: int) -> Response:
        if acting.is_preview:
            return self.accepted(ask_preview(self.queue, acting, event))
        return JSONResponse(
            (entry_to_json if event.kind in KINDS else event_to_json)(event), status
        )

    def accepted(self, question: Question) -> Response:
        reply = self.queue.to_json(question)
        return JSONResponse(reply, 202, {"Location": reply["url"]})


def action_routes(database: DatabaseReader, desk: Desk) -> APIRouter:
    router = APIRouter(
        prefix="/api", tags=["actions"], responses=problems(401, 403, 404, 409, 422, 503)
    )
    for kind in KINDS:
        router.include_router(_entry_routes(kind, desk))

    @router.post("/replan", summary="Plan again, from the step under way", status_code=202)
    def replan(request: Request, keys: Body) -> Json:
        return event_to_json(desk.acting(request).replan(keys))

    @router.post("/orders", summary="Call off an ordered start, or move it", status_code=201)
    def order(request: Request, keys: Body, preview: bool = False) -> Response:
        acting = desk.acting(request, preview)
        return desk.answer(acting, change_order(acting, keys), 201)

    @router.get("/acknowledgements", summary="The warnings, and who has acknowledged what")
    def acknowledgements() -> Json:
        return desk.attention.to_json(desk.now())

    @router.post("/acknowledgements", summary="Acknowledge a warning or order", status_code=201)
    def acknowledge(request: Request, keys: Body) -> Json:
        return event_to_json(desk.attention.acknowledge(desk.acting(request), keys))

    @router.post("/what-if", summary="Solve the newest plan with a change", status_code=202)
    def what_if(request: Request, keys: Body) -> Response:
        return desk.accepted(ask_what_if(desk.queue, desk.acting(request), keys))

    @router.post("/why", summary="Ask why a unit is on or off", status_code=202)
    def why(request: Request, keys: Body) -> Response:
        return desk.accepted(ask_why(desk.queue, desk.acting(request), keys))

    @router.get("/questions/{id}", summary="A question's progress and answer")
    def question(id: str) -> Response:
        return JSONResponse(desk.queue.to_json(desk.queue.find(id)))

    @router.post("/questions/{id}/apply", summary="Enter what a what-if supposed", status_code=201)
    def apply(request: Request, id: int, keys: Body) -> Json:
        return {"entries": [*map(entry_to_json, apply_what_if(desk.acting(request), id, keys))]}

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
    router = APIRouter(prefix=f"/{kind}s")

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
