"""What the page loads. These routes serve the page alone, and are not part of the API."""

import threading
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Request, Response

from daemon.common.clock import HOUR, Clock
from daemon.common.errors import DatabaseError
from daemon.database import DatabaseReader
from daemon.planning import Site
from daemon.presentation.given_orders import GivenOrder, given_orders
from daemon.presentation.outturn import conclusion, csv_lines, day_tables
from daemon.presentation.parts import Style
from daemon.presentation.view import as_json, plan_view
from daemon.questions.outturn import outturn
from daemon.web.documents import Document
from daemon.web.page.assets import assets, served_page
from daemon.web.page.status import Live, Status, read_status
from daemon.web.plans import COMMITMENTS_KEPT, PlanCache, Renderer
from forecasts import InputError

MOST_REPORTED_DAYS = 31


def page_routes(
    database: DatabaseReader, plan_cache: PlanCache, now: Clock, live: Live
) -> APIRouter:
    router, one_report = APIRouter(include_in_schema=False), threading.Lock()

    @router.api_route("/", methods=["GET", "HEAD"])
    def page(request: Request) -> Response:
        return served_page().reply(request)

    @router.get("/sign-in")
    def sign_in(request: Request) -> Response:
        return served_page("sign-in.html", "sign-in.js").reply(request)

    @router.get("/static/{name}")
    def asset(request: Request, name: str) -> Response:
        if name not in assets():
            raise HTTPException(404)
        return assets()[name].reply(request)

    @router.get("/page/status")
    def status() -> Status:
        return read_status(database, now(), live)

    @router.get("/page/plans/{run_id}")
    def view(request: Request, run_id: int) -> Response:
        return plan_cache.document(plan_cache.run(run_id), _viewer(live.style)).reply(request)

    @router.get("/page/orders")
    def orders() -> list[GivenOrder]:
        instant, plans = now(), []
        for run in reversed(database.runs(limit=COMMITMENTS_KEPT)):
            if run.figures and run.start > instant - 3 * HOUR:
                with suppress(DatabaseError):  # A damaged older plan must not hide the present one.
                    plans.append(plan_cache.commitment(run))
        return [order for order in given_orders(plans) if instant < order.until]

    @router.get("/page/report")
    def report(
        request: Request, first: Annotated[date, Query(alias="from")], until: date, format: str = ""
    ) -> Response:
        if not (0 <= (until - first).days < MOST_REPORTED_DAYS and 1900 <= until.year < 3000):
            raise HTTPException(422, f"choose 1 to {MOST_REPORTED_DAYS} days, the first day first")
        # It reads every plan of those days, on the interpreter that also makes the runs.
        if live.config is None or not one_report.acquire(timeout=10):
            raise HTTPException(503, "no report can be made just now; try again in a moment")
        try:
            found = outturn(Site.from_config(live.config()), database, first, until, now())
        except InputError as error:
            raise HTTPException(503, str(error)) from None
        finally:
            one_report.release()
        if format == "csv":
            lines = (f"{line}\r\n" for line in csv_lines(found))
            return Document("".join(lines).encode(), "text/csv").reply(request)
        words, tables = conclusion(found, live.currency()), [*day_tables(found, live.currency())]
        return Document.from_json(as_json({"conclusion": words, "tables": tables})).reply(request)

    return router


@lru_cache(4)
def _viewer(style: Style) -> Renderer:
    """The same function for the same style, since the plan cache finds its documents by it."""
    return lambda plan: Document.from_json(plan_view(plan, style))
