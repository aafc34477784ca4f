"""Signing in from a browser: a key is exchanged for a cookie that scripts cannot read."""

import time
from typing import Annotated

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field

from planloop._http import Caller, NotSignedIn, caller_of
from planloop._problems import Problem
from planloop_gateway.guard import COOKIE, SIGN_IN_PATH
from planloop_gateway.keys import SIGN_IN_SECONDS, Keys

router = APIRouter(tags=["Access"])


class SignIn(BaseModel):
    key: Annotated[str, Field(max_length=1_000)]


class Session(BaseModel):
    name: str
    role: str
    plants: list[str] | None = Field(description="Null for all plants")
    keys_required: bool
    csrf_token: str | None = Field(description="Goes in X-CSRF-Token on all but GET requests")


def _session(request: Request, caller: Caller, csrf_token: str | None) -> Session:
    return Session(
        name=caller.name,
        role=caller.role.label,
        plants=None if caller.plants is None else sorted(caller.plants),
        keys_required=bool(request.app.state.keys),
        csrf_token=csrf_token,
    )


@router.get(SIGN_IN_PATH)
async def read_session(request: Request, response: Response) -> Session:
    """Who is calling, and with what role."""
    response.headers["Cache-Control"] = "no-store"
    return _session(request, caller_of(request), request.scope["state"].get("csrf_token"))


@router.post(SIGN_IN_PATH)
async def sign_in(body: SignIn, request: Request, response: Response) -> Session:
    """Sets a cookie that stands for the key for twelve hours."""
    keys: Keys = request.app.state.keys
    if not keys:
        return _session(request, caller_of(request), None)
    key = keys.by_secret(body.key.strip())
    if key is None:
        raise NotSignedIn(Problem("this key is not known", field="key"))
    cookie = key.cookie(time.time())
    response.set_cookie(
        COOKIE,
        cookie,
        max_age=SIGN_IN_SECONDS,
        httponly=True,
        samesite="strict",
        secure=request.headers.get("origin", str(request.url)).startswith("https:"),
    )
    return _session(request, key.caller, key.csrf_token(cookie))


@router.delete(SIGN_IN_PATH, status_code=204)
async def sign_out(response: Response) -> None:
    """Removes the cookie from this browser."""
    response.delete_cookie(COOKIE, httponly=True, samesite="strict")
