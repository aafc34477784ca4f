"""The event feed, as server-sent events."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated, Literal

from fastapi import APIRouter, Header, Query
from starlette.responses import StreamingResponse

from planloop._http import AsReader, Desk
from planloop._problems import Unavailable
from planloop_reporting.engine.feed import KINDS, Kind
from planloop_reporting.engine.model import Progress
from planloop_reporting.questions import FeedPage, ReadFeed

router = APIRouter(tags=["Events"])

LOOK_SECONDS = 0.25
LOOKS_PER_HEARTBEAT = 40
_HEADERS = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.get("/v1/events", response_class=EventStream)
async def follow_events(
    desk: AsReader,
    last_event_id: Annotated[
        int | None, Header(ge=0, lt=2**63, description="Resume after this id; 0 is the start")
    ] = None,
    after: Annotated[
        int | None, Query(ge=0, lt=2**63, description="The same, where no header can be set")
    ] = None,
    event: Annotated[
        list[Kind | Literal["plan_status"]] | None,
        Query(description="Only these kinds. plan_status comes only when it is named"),
    ] = None,
) -> EventStream:
    """Promise changes and exceptions, from now on or after an id."""
    kinds = list(event or KINDS)
    after = after if last_event_id is None else last_event_id
    question = ReadFeed(after=after, kinds=kinds, head=await desk.head())
    first = await desk.ask(question, as_of=0)
    return EventStream(_feed(desk, question, first), headers=_HEADERS)


async def _feed(desk: Desk, question: ReadFeed, page: FeedPage) -> AsyncIterator[str]:
    # With an id from the start, a client that drops before its first event still loses nothing.
    yield "retry: 2000\n" + (f"id: {page.read_to}\n\n" if question.after is None else "\n")
    told = None
    while True:
        if page.missed:
            yield _frame("events_missed", '{"event": "events_missed"}')
        if page.notices:
            yield "".join(f"id: {id_}\n{_frame(kind, body)}" for id_, kind, body in page.notices)
        if "plan_status" in question.kinds and page.status != told:
            told = page.status
            yield _frame("plan_status", told.model_dump_json())
        while not (later := await _next_page(desk, question.kinds, page)):
            yield ": waiting\n\n"
        page = later


async def _next_page(desk: Desk, kinds: list[str], page: FeedPage) -> FeedPage | None:
    """None when nothing has happened for a while. A settled plant is not asked at all."""
    for _ in range(LOOKS_PER_HEARTBEAT):
        if not page.more:
            await asyncio.sleep(LOOK_SECONDS)
        # The client keeps its connection while a service restarts.
        with suppress(Unavailable):
            head = await desk.head()
            if page.status.settled and head > page.status.head:
                return _unsettled(page, head)
            if page.more or not page.status.settled:
                question = ReadFeed(after=page.read_to, kinds=kinds, head=head)
                later = await desk.ask(question, as_of=0)
                if later.read_to != page.read_to or later.status != page.status:
                    return later
                page = later
    return None


def _unsettled(page: FeedPage, head: int) -> FeedPage:
    """A new fact unsettles the plan, and that is said at once: reporting may be busy or down."""
    behind = {"settled": False, "head": head, "waiting_for": Progress().waiting_for(head)}
    status = page.status.model_copy(update=behind)
    return FeedPage(notices=[], read_to=page.read_to, more=True, missed=False, status=status)


def _frame(kind: str, body: str) -> str:
    return f"event: {kind}\ndata: {body}\n\n"
