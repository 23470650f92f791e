"""What the page loads. These routes serve the page alone, and are not part of the API."""

from contextlib import suppress
from functools import lru_cache

from fastapi import APIRouter, HTTPException, Request, Response

from daemon.common.clock import HOUR, Clock
from daemon.common.errors import DatabaseError
from daemon.database import DatabaseReader
from daemon.presentation.given_orders import GivenOrder, given_orders
from daemon.presentation.parts import Style
from daemon.presentation.view import plan_view
from daemon.web.documents import Document
from daemon.web.page.assets import assets, served_page
from daemon.web.page.status import Live, Status, read_status
from daemon.web.plans import COMMITMENTS_KEPT, PlanCache, Renderer


def page_routes(
    database: DatabaseReader, plan_cache: PlanCache, now: Clock, live: Live
) -> APIRouter:
    router = APIRouter(include_in_schema=False)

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

    return router


@lru_cache(4)
def _viewer(style: Style) -> Renderer:
    """The same function for the same style, since the plan cache finds its documents by it."""
    return lambda plan: Document.from_json(plan_view(plan, style))
