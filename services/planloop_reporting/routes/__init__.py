"""Reporting's HTTP routes, which the gateway serves."""

from fastapi import APIRouter

from planloop_reporting.routes import events, orders, plan, workbench

router = APIRouter()
for _part in (orders, plan, events, workbench):
    router.include_router(_part.router)
