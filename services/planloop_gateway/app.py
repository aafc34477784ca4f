"""The gateway's web application. It also serves the routes of the other services."""

import asyncio
from collections.abc import Iterable
from importlib.metadata import version

from fastapi import APIRouter, FastAPI

from planloop._delivery.bus import Bus
from planloop_gateway.errors import answer_failures
from planloop_gateway.gateway import LogGateway
from planloop_gateway.guard import Guard, keys_for
from planloop_gateway.handlers import Handlers
from planloop_gateway.openapi import describe_access_and_errors
from planloop_gateway.promises import Promises
from planloop_gateway.routes import (
    actuals,
    health,
    imports,
    orders,
    planned_orders,
    plants,
    session,
    tables,
)

_OWN = (orders, actuals, imports, tables, planned_orders, plants, session, health)


def create_app(bus: Bus, routers: Iterable[APIRouter]) -> FastAPI:
    """`routers` are the other services'. Whoever made the bus starts and stops it."""
    keys = keys_for(bus.settings)
    app = describe(routers)
    gateway = LogGateway(bus)
    app.state.bus, app.state.gateway, app.state.keys = bus, gateway, keys
    app.state.promises = Promises(gateway)
    app.state.importing = asyncio.Lock()
    app.add_middleware(Guard, keys=keys, requests_per_second=bus.settings.requests_per_second)
    answer_failures(app)

    handlers = Handlers(bus, gateway, app.state.promises)
    bus.on_submitted = handlers.log_submitted
    bus.on_intake = handlers.take_intake
    bus.on_promised = handlers.pass_on_promises
    return app


def describe(routers: Iterable[APIRouter]) -> FastAPI:
    """The routes alone, which is enough for `.openapi()`."""
    app = FastAPI(
        title="planloop",
        summary="Delivery dates that a factory can keep",
        version=version("planloop"),
        # Their pages load scripts from the internet.
        docs_url=None,
        redoc_url=None,
        # The guard stops forged requests, so a body with no stated type may be read as JSON.
        strict_content_type=False,
    )
    for router in (*(module.router for module in _OWN), *routers):
        app.include_router(router)
    describe_access_and_errors(app)
    return app
