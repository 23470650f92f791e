"""Put the routes together: health, metrics, the API and the page."""

from importlib.metadata import version

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from prometheus_client import CollectorRegistry
from prometheus_client.exposition import choose_encoder

from daemon.common.clock import Clock
from daemon.common.errors import DatabaseError
from daemon.database import DatabaseReader
from daemon.web.access import Guard, refuse_sign_in
from daemon.web.actions import Desk, action_routes
from daemon.web.api import api_routes
from daemon.web.bodies import REFUSALS
from daemon.web.page.routes import page_routes
from daemon.web.page.status import Live
from daemon.web.plans import PlanCache
from daemon.web.schemas import Health, problems
from daemon.web.sessions import session_routes


def create_app(
    *,
    database: DatabaseReader,
    registry: CollectorRegistry,
    now: Clock,
    live: Live,
    guard: Guard,
    desk: Desk,
) -> FastAPI:
    app = FastAPI(
        title="windcommit",
        summary="Unit commitment plans, and operators' actions. Times are UTC, and power is in MW.",
        version=version("windcommit"),
        # FastAPI's own routes are outside the token, and its docs pages load from a CDN.
        openapi_url=None,
        exception_handlers={
            DatabaseError: _database_fault,
            RequestValidationError: _bad_parameter,
            401: refuse_sign_in,
            **REFUSALS,
        },
        generate_unique_id_function=lambda route: route.name,
    )
    plan_cache = PlanCache(database)
    guarded = [Depends(guard)]
    app.include_router(_health_routes(database, now))
    app.include_router(_metrics_routes(registry), dependencies=guarded)
    app.include_router(api_routes(database, plan_cache, now), dependencies=guarded)
    app.include_router(page_routes(database, plan_cache, now, live), dependencies=guarded)
    app.include_router(session_routes(guard), dependencies=guarded)
    app.include_router(action_routes(database, desk), dependencies=guarded)

    @app.get("/openapi.json", include_in_schema=False, dependencies=guarded)
    def openapi() -> JSONResponse:
        return JSONResponse(app.openapi())

    return app


def _health_routes(database: DatabaseReader, now: Clock) -> APIRouter:
    """These need no token, so they tell nothing but yes or no."""
    router = APIRouter(tags=["health"])

    @router.head("/healthz", include_in_schema=False)
    @router.get("/healthz", summary="Whether the process answers")
    async def liveness() -> Health:
        return Health()

    @router.head("/readyz", include_in_schema=False)
    @router.get("/readyz", summary="Whether a plan covers the present", responses=problems(503))
    def readiness() -> Health:
        try:
            if database.covering(now()):
                return Health()
        except DatabaseError:
            raise HTTPException(503, "the database cannot be read") from None
        raise HTTPException(503, "no plan covers the present hour")

    return router


def _metrics_routes(registry: CollectorRegistry) -> APIRouter:
    router = APIRouter(include_in_schema=False)

    @router.get("/metrics")
    def metrics(request: Request) -> Response:
        encode, media_type = choose_encoder(request.headers.get("accept", ""))
        return Response(encode(registry), media_type=media_type)

    return router


async def _database_fault(_: Request, error: DatabaseError) -> JSONResponse:
    return JSONResponse({"detail": str(error)}, 503)


async def _bad_parameter(_: Request, error: RequestValidationError) -> JSONResponse:
    causes = (f"{fault['loc'][1]}: {fault['msg']}" for fault in error.errors())
    return JSONResponse({"detail": "; ".join(causes)}, 422)
