"""/v1/optimizations: start, watch, cancel and apply solver jobs. No solver is imported here."""

import asyncio
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from planloop._events.shop_plan import ReadShopPlan, ShopPlan
from planloop._export import Sheet, csv_chunks, xlsx_bytes
from planloop._http import Accepted, AsPlanner, AsReader, Desk, Page, Paged, download
from planloop._problems import Conflict, Problem
from planloop_optimizer import questions as q
from planloop_optimizer.engine.firming import firm_new_orders, firm_schedule
from planloop_optimizer.jobs.options import AllocateOptions, MaterialsOptions, ScheduleOptions
from planloop_optimizer.jobs.starting import prepare, read_request
from planloop_optimizer.questions import Job

router = APIRouter(prefix="/v1/optimizations", tags=["Optimisers"])

_TRIES_BETWEEN_FACTS = 5


def _with_files(options: type[AllocateOptions | MaterialsOptions]) -> dict[str, Any]:
    schema = options.model_json_schema()
    schema["properties"]["files"] = {
        "type": "array",
        "items": {"type": "string", "format": "binary"},
    }
    return schema


_START_BODY = {
    "requestBody": {
        "required": True,
        "content": {
            "application/json": {"schema": ScheduleOptions.model_json_schema()},
            "multipart/form-data": {
                "schema": {"oneOf": [_with_files(AllocateOptions), _with_files(MaterialsOptions)]}
            },
        },
    }
}


class Applied(Accepted):
    firm_orders: int = Field(description="How many orders the result made firm")


@router.post("", status_code=202, openapi_extra=_START_BODY)
async def start_job(request: Request, desk: AsPlanner) -> Job:
    """Queue a solve: a schedule of the plan's make orders, or a case sent as files."""
    options, files = await read_request(request)
    return await desk.ask(await prepare(desk, options, files), as_of=0)


@router.get("")
async def list_jobs(desk: AsReader, paging: Paged) -> Page[Job]:
    """The newest first."""
    return paging.cut((await desk.ask(q.ReadJobs(), as_of=0)).newest_first)


@router.get("/{job_id}")
async def read_job(job_id: str, desk: AsReader) -> Job:
    """Its state, with the best value, bound and gap so far."""
    return await desk.ask(q.ReadJob(job_id=job_id), as_of=0)


@router.post("/{job_id}/cancel")
async def cancel_job(job_id: str, desk: AsPlanner) -> Job:
    """A running job stops shortly, and keeps its best plan."""
    return await desk.ask(q.CancelJob(job_id=job_id), as_of=0)


@router.get("/{job_id}/tables/{name}", response_model=Page[dict[str, Any]])
async def read_result_table(
    job_id: str,
    name: str,
    desk: AsReader,
    paging: Paged,
    file_format: Annotated[Literal["json", "csv", "xlsx"], Query(alias="format")] = "json",
) -> Page[dict[str, Any]] | Response:
    """A page of one of the result's tables, or all of it as a file."""
    question = q.ReadResultTable(job_id=job_id, name=name)
    if file_format == "json":
        question.offset, question.limit = paging.offset, paging.limit
    table = await desk.ask(question, as_of=0)
    if file_format == "csv":
        return download(f"{name}.csv", csv_chunks(table.columns, table.rows))
    if file_format == "xlsx":
        content = await asyncio.to_thread(xlsx_bytes, [Sheet(name, table.columns, table.rows)])
        return download(f"{name}.xlsx", content)
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    return paging.page(rows, table.total)


@router.post("/{job_id}/apply")
async def apply_result(job_id: str, desk: AsPlanner) -> Applied:
    """Make its runs and purchases firm orders, once. 409 says how the plant has overtaken it."""
    result = await desk.ask(q.ReadCommitments(job_id=job_id), as_of=0)
    job, count = result.job, len(result.orders)
    if job.applied_seq is not None:
        return Applied(seq=job.applied_seq, repeated=True, firm_orders=count)
    if not count:
        raise Conflict(Problem("the result has no run or purchase to make firm", field="job_id"))
    event_id = f"optimization:{job_id}"
    if result.basis.plan:
        accepted = await _apply_schedule(desk, result, result.basis.plan, event_id)
    else:
        decide = partial(
            firm_new_orders,
            then=result.basis.holdings,
            orders=result.orders,
            first_day=job.start_date,
            kind=job.kind,
            job_id=job_id,
        )
        accepted = await desk.submit(decide, event_id=event_id)
    await desk.ask(q.NoteApplied(job_id=job_id, seq=accepted.seq), as_of=0)
    return Applied(seq=accepted.seq, repeated=accepted.repeated, firm_orders=count)


async def _apply_schedule(
    desk: Desk, result: q.Commitments, then: ShopPlan, event_id: str
) -> Accepted:
    """The plan is compared as of one fact, and the firm orders must be the very next."""
    for _ in range(_TRIES_BETWEEN_FACTS):
        now = await desk.ask(ReadShopPlan(days=result.job.options.get("days")))
        fact = await asyncio.to_thread(firm_schedule, then, now, result.orders)
        try:
            return await desk.submit(fact, event_id=event_id, if_head=now.as_of)
        except Conflict:
            if await desk.head() == now.as_of:
                raise
    raise Conflict("the plant kept changing while the schedule was compared with it: try again")
