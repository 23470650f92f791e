"""Signing in and out."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from daemon.actions.users import Role
from daemon.common.clock import HOUR
from daemon.plant.inputs import InputModel
from daemon.web.access import SESSION_PATH, Guard, cookie_name
from daemon.web.bodies import Body
from daemon.web.schemas import problems


class SignIn(InputModel):
    name: Annotated[str, Field(max_length=200)]
    password: str


class Session(BaseModel):
    user: str | None
    role: Role | None
    has_users: bool
    can_sign_out: bool


def session_routes(guard: Guard) -> APIRouter:
    router = APIRouter(tags=["users"])
    # A hash takes a core and 64 MB, and guesses made at once must count one by one.
    one_at_a_time = asyncio.Lock()

    @router.get(SESSION_PATH, summary="Who is signed in")
    def session(request: Request) -> Session:
        user, role, secret = request.state.caller
        has_users = bool(guard.directory().roles)
        return Session(user=user, role=role, has_users=has_users, can_sign_out=bool(secret))

    @router.post(SESSION_PATH, summary="Sign in", responses=problems(401, 422, 429))
    async def sign_in(request: Request, response: Response, keys: Body) -> Session:
        given, lasts = SignIn.from_keys(keys), guard.http.session_h * HOUR
        name, address, secret = given.name.strip(), guard.address_of(request), None
        if roles := (await run_in_threadpool(guard.directory)).roles:
            async with one_at_a_time:
                attempt = (name, given.password, address, lasts)
                secret = await run_in_threadpool(guard.users.sign_in, *attempt)
        if secret is None:
            raise HTTPException(401, "the name or the password is wrong")
        response.set_cookie(
            cookie_name(request),
            secret,
            max_age=round(lasts.total_seconds()),
            secure=request.headers.get("origin", "").startswith("https:"),
            httponly=True,
        )
        return Session(user=name, role=roles.get(name), has_users=True, can_sign_out=True)

    @router.delete(SESSION_PATH, summary="Sign out", status_code=204)
    def sign_out(request: Request, response: Response) -> None:
        if secret := request.state.caller.session:
            guard.users.sign_out(secret)
        response.delete_cookie(cookie_name(request))

    return router
