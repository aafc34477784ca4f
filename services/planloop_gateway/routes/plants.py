"""The plants, and each one's log of who sent what."""

import asyncio
import datetime as dt
from typing import Annotated

from fastapi import APIRouter, Path, Request, Response
from pydantic import BaseModel

from planloop._delivery.bus import Bus
from planloop._http import AsAdmin, Gateway, Page, Paged, caller_of
from planloop._problems import NotFound, Problem
from planloop_gateway import store

router = APIRouter(tags=["Plants"])


class PlantSummary(BaseModel):
    plant: str
    seq: int
    today: dt.date


class FactHeading(BaseModel):
    seq: int
    type: str
    event_id: str | None
    sender: str
    logged_at: dt.datetime


@router.get("/v1/plants")
async def list_plants(request: Request, paging: Paged) -> Page[PlantSummary]:
    """The plants that the key is for."""
    bus: Bus = request.app.state.bus
    gateway: Gateway = request.app.state.gateway
    names = filter(caller_of(request).may_see, await asyncio.to_thread(bus.plants))
    page = paging.cut(sorted(names))
    summaries = []
    for name in page.items:
        today, seq = await gateway.read(name, lambda plant: plant.today)
        summaries.append(PlantSummary(plant=name, seq=seq, today=today))
    return paging.page(summaries, page.total)


@router.get("/v1/facts")
async def list_facts(request: Request, desk: AsAdmin, paging: Paged) -> Page[FactHeading]:
    """The log, oldest first. `offset` is also the number of the fact before the page."""
    head = await desk.head()
    last = min(head, paging.offset + paging.limit)
    database = request.app.state.bus.database
    rows = await asyncio.to_thread(store.headings, database, desk.plant, paging.offset, last)
    return paging.page([FactHeading.model_validate(row) for row in rows], head)


@router.get("/v1/facts/{seq}", response_model=dict[str, object])
def read_fact(
    seq: Annotated[int, Path(ge=1, le=2**62)], request: Request, desk: AsAdmin
) -> Response:
    """One entry of the log, with the whole fact."""
    body = store.body_of(request.app.state.bus.database, desk.plant, seq)
    if body is None:
        raise NotFound(Problem(f"there is no fact {seq}", field="seq"))
    return Response(body, media_type="application/json")
