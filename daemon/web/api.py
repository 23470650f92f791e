"""The public, read-only API. docs/reference/api.md describes it."""

import re
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Request, Response
from pydantic import AwareDatetime, BeforeValidator

from daemon.common.clock import Clock
from daemon.database import DatabaseReader
from daemon.presentation.exports import plan_to_csv, plan_to_json
from daemon.records.plan import Plan
from daemon.web.documents import Document
from daemon.web.plans import PlanCache, Renderer
from daemon.web.schemas import PLAN_REPLIES, Run, RunPage, problems
from solver import case_to_json

MAX_PER_PAGE = 500
YEARS = range(2, 9_999)  # Outside these, a change of zone can overflow.

Format = Annotated[
    Literal["json", "csv", "case"],
    Query(description="The schedule as JSON or CSV, or the case that it was planned for"),
]
Instant = Annotated[
    Literal["now"] | AwareDatetime | None,
    # In an address, the plus sign of an offset turns into a space.
    BeforeValidator(lambda text: text and re.sub(r"(?<=:\d\d) (?=\d\d:?\d\d$)", "+", text)),
    Query(description="Take the plan that is in force at this instant, or `now`"),
]


def _as_csv(plan: Plan) -> Document:
    name = f"plan-{plan.start:%Y%m%dT%H%M}Z-run-{plan.id}.csv"
    download = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Document(plan_to_csv(plan).encode(errors="replace"), "text/csv", download)


_RENDERERS: dict[str, Renderer] = {
    "json": lambda plan: Document.from_json(plan_to_json(plan)),
    "csv": _as_csv,
    "case": lambda plan: Document.from_json(case_to_json(plan.case)),
}


def api_routes(database: DatabaseReader, plan_cache: PlanCache, now: Clock) -> APIRouter:
    router = APIRouter(prefix="/api", tags=["plans"], responses=problems(422, 503))

    @router.get(
        "/plan", summary="The newest plan, or the one in force at a time", responses=PLAN_REPLIES
    )
    def plan_in_force(request: Request, format: Format = "json", at: Instant = None) -> Response:
        instant = now() if at == "now" else at
        if instant and instant.year not in YEARS:
            raise HTTPException(422, "at: the year is out of range")
        run = database.covering(instant) if instant else database.latest()
        if run is None:
            raise HTTPException(404, "no stored plan covers that time" if at else "no plan yet")
        return plan_cache.document(run, _RENDERERS[format]).reply(request)

    @router.get("/runs", summary="Past runs, newest first")
    def list_runs(
        page: Annotated[int, Query(ge=1)] = 1,
        per_page: Annotated[int, Query(ge=1, le=MAX_PER_PAGE)] = 50,
    ) -> RunPage:
        runs = database.runs(limit=per_page, offset=(page - 1) * per_page)
        total = database.count_runs()
        return RunPage(
            runs=[Run.of(run) for run in runs],
            total=total,
            next_page=page + 1 if page * per_page < total else None,
        )

    @router.get("/runs/{run_id}", summary="One run", responses=problems(404))
    def one_run(run_id: int) -> Run:
        return Run.of(plan_cache.run(run_id))

    @router.get("/runs/{run_id}/plan", summary="One run's plan", responses=PLAN_REPLIES)
    def plan_of_run(request: Request, run_id: int, format: Format = "json") -> Response:
        return plan_cache.document(plan_cache.run(run_id), _RENDERERS[format]).reply(request)

    return router
