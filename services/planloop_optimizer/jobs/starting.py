"""From a request to a job: its options and files are checked before anything is queued."""

import asyncio
import datetime as dt
import secrets
from typing import Any

from fastapi import Request
from pydantic import TypeAdapter, ValidationError

from planloop._events.shop_plan import ReadShopPlan
from planloop._export import csv_chunks
from planloop._http import Desk, Uploads, problems_of, read_uploads
from planloop._problems import Problem, Refused
from planloop_optimizer.engine.firming import ID_PREFIXES
from planloop_optimizer.engine.overtaking import holdings
from planloop_optimizer.jobs.assignment import Assignment, File, FileAssignment, ScheduleAssignment
from planloop_optimizer.jobs.options import (
    AllocateOptions,
    MaterialsOptions,
    Options,
    ScheduleOptions,
)
from planloop_optimizer.questions import Basis, Job, ReadJob, ReadResultTable, StartJob

_OPTIONS: TypeAdapter[Options] = TypeAdapter(Options)


async def read_request(request: Request) -> tuple[Options, list[File]]:
    """Options come as JSON, or beside any files as form fields or in the query."""
    try:
        if "json" in request.headers.get("content-type", "").lower():
            return _OPTIONS.validate_json(await request.body()), []
        uploads = await _form(request)
        fields = {name: text for name, text in uploads.options.items() if text}
        options = {name: fields[name] for name in fields.keys() - {"plant", "filename"}}
        return _OPTIONS.validate_python(options), [*uploads.files]
    except ValidationError as invalid:
        if invalid.errors()[0]["type"].startswith("union_tag"):
            raise Refused(
                Problem("must be schedule, allocate or materials", field="kind")
            ) from None
        raise Refused(problems_of(invalid.errors(), skip=1)) from None


async def _form(request: Request) -> Uploads:
    try:
        return await read_uploads(request)
    except Refused:
        # No file came, and a schedule needs none.
        given = {**request.query_params, **await request.form()}
        return Uploads([], {name: text for name, text in given.items() if isinstance(text, str)})


async def prepare(desk: Desk, options: Options, files: list[File]) -> StartJob:
    if isinstance(options, ScheduleOptions):
        if files:
            message = "a schedule takes the plant's own plan: import the tables first"
            raise Refused(Problem(message, field="files"))
        plan = await desk.ask(ReadShopPlan(days=options.days))
        if not plan.orders and not plan.unplanned:
            within = "" if options.days is None else f" released within {options.days} days"
            raise Refused(f"the plan has no make order with a routing{within}")
        assignment = ScheduleAssignment(options=options, plan=plan)
        return _start(desk, assignment, Basis(plan=plan), dt.date.fromordinal(plan.today), [])
    if not files:
        raise Refused(Problem("send the case's files as multipart/form-data", field="files"))
    return await _from_files(desk, options, files)


async def _from_files(
    desk: Desk, options: AllocateOptions | MaterialsOptions, files: list[File]
) -> StartJob:
    assignment, first_day = FileAssignment(options=options, files=files), options.start_date
    if isinstance(options, MaterialsOptions) and options.production_from:
        allocation = await desk.ask(ReadJob(job_id=options.production_from), as_of=0)
        if "runs" not in allocation.tables:
            raise Refused(Problem("must be an allocation with a result", field="production_from"))
        runs = await desk.ask(ReadResultTable(job_id=allocation.job_id, name="runs"), as_of=0)
        assignment.production = [("runs.csv", b"".join(csv_chunks(runs.columns, runs.rows)), "")]
        first_day = first_day or allocation.start_date
    warnings = await asyncio.to_thread(assignment.check)
    prefix = ID_PREFIXES[options.kind]
    today, held = await desk.read(lambda plant: (plant.today, holdings(plant, prefix)))
    return _start(desk, assignment, Basis(holdings=held), first_day or today, warnings)


def _start(
    desk: Desk, assignment: Assignment, basis: Basis, first_day: dt.date, warnings: list[Problem]
) -> StartJob:
    options: dict[str, Any] = assignment.options.model_dump(mode="json", exclude_none=True)
    job = Job(
        job_id=secrets.token_hex(5),
        kind=options.pop("kind"),
        seconds=options.pop("seconds"),
        options=options,
        sender=desk.caller.name,
        created_at=dt.datetime.now(dt.UTC),
        start_date=first_day,
        warnings=warnings,
    )
    return StartJob(job=job, assignment=assignment.model_dump_json(), basis=basis.model_dump_json())
