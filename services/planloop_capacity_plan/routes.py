"""The routes under /v1/ramp-plans."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from planloop._events import ramp_facts as r
from planloop._http import (
    UPLOAD_BODY,
    Accepted,
    AsPlanner,
    AsReader,
    Desk,
    Page,
    Paged,
    download,
    read_uploads,
)
from planloop._intake import ReadOptions
from planloop._plant.fields import Date, Id, Text
from planloop._plant.state import Plant
from planloop._plant.tables import Program
from planloop._problems import NotFound, Problem, Refused
from planloop_capacity_plan import questions as q
from planloop_capacity_plan.engine.changes import Scenario, Variant
from planloop_capacity_plan.engine.checks import check_item
from planloop_capacity_plan.engine.document import RampDocument
from planloop_capacity_plan.engine.fields import Level, Name, Part, PlanMode, TableName
from planloop_capacity_plan.engine.results import Comparison, LogEntry, Suggestion
from planloop_capacity_plan.files.reading import read_actuals, read_document

router = APIRouter(prefix="/v1/ramp-plans", tags=["Ramp plans"])

_EXPORT_SECONDS = 300
ScenarioName = Annotated[Id | None, Query(description="By default, the plan itself")]


def _json_or_files(schema: dict[str, Any]) -> dict[str, Any]:
    """These bodies go through the file intake, so FastAPI does not know their shape."""
    content = {"application/json": {"schema": schema}} | UPLOAD_BODY["requestBody"]["content"]
    return {"requestBody": {"required": True, "content": content}}


_ROW = r.LineDay.model_json_schema()
_ACTUALS_BODY = _json_or_files({"anyOf": [_ROW, {"type": "array", "items": _ROW}]})
_PLAN_BODY = _json_or_files({"$ref": "#/components/schemas/RampDocument"})


class Noted(Part):
    """For the entry of the constraint log that holds the date. Texts left out stay as they are."""

    site_id: Id
    date: Date
    root_cause: Text = ""
    owner: Text = ""
    mitigation: Text = ""


@router.get("")
async def list_plans(desk: AsReader, paging: Paged) -> Page[q.RampReport]:
    """Every ramp plan of the plant, in short."""
    return paging.cut((await desk.ask(q.ListPlans())).items)


@router.post("", status_code=201, openapi_extra=_PLAN_BODY)
async def save_plan(request: Request, response: Response, desk: AsPlanner) -> q.RampReport:
    """Save the JSON document, or the same as a workbook. It replaces its program's plan."""
    return await _save(request, response, desk, None)


@router.put("/{program_id}", openapi_extra=_PLAN_BODY)
async def replace_plan(
    program_id: Id, request: Request, response: Response, desk: AsPlanner
) -> q.RampReport:
    """Save a plan under its program's id. Actuals, notes and scenarios are kept."""
    return await _save(request, response, desk, program_id)


@router.get("/{program_id}")
async def read_plan(program_id: Id, desk: AsReader) -> q.RampReport:
    """The weekly gap to demand, what binds, and flagged actuals."""
    return await desk.ask(q.ReadReport(program_id=program_id))


@router.delete("/{program_id}")
async def delete_plan(program_id: Id, desk: AsPlanner) -> Accepted:
    """Its item is then planned like any other."""
    await _stored(desk, program_id)
    return await desk.submit(r.RampPlanDeleted(program_id=program_id))


@router.get("/{program_id}/document", responses={200: {"model": RampDocument}})
async def download_document(
    program_id: Id, desk: AsReader, format: Literal["json", "xlsx"] = "json"
) -> Response:
    """The input with its actuals, to edit and send again."""
    question = q.ExportDocument(program_id=program_id, format=format)
    content = await desk.stream(question, seconds=_EXPORT_SECONDS)
    return download(f"{program_id}-input.{format}", content)


@router.get("/{program_id}/workbook")
async def download_workbook(
    program_id: Id, desk: AsReader, scenario: ScenarioName = None
) -> Response:
    """The plan in Excel, with live formulas and a chart."""
    question = q.ExportWorkbook(program_id=program_id, scenario=scenario)
    return download(f"{program_id}.xlsx", await desk.stream(question, seconds=_EXPORT_SECONDS))


@router.post("/{program_id}/actuals", openapi_extra=_ACTUALS_BODY)
async def record_actuals(program_id: Id, request: Request, desk: AsPlanner) -> q.RampReport:
    """One row, a list of rows or a file, taken all or none."""
    program, uploads = await _stored(desk, program_id), await read_uploads(request)
    options = ReadOptions.of(uploads.options)
    rows, warnings = await run_in_threadpool(read_actuals, uploads.files, options, program)
    accepted = await desk.submit(r.LineActualsImported(program_id=program_id, rows=rows))
    return await _report(desk, program_id, accepted, warnings)


@router.delete("/{program_id}/actuals")
async def remove_actual(program_id: Id, site_id: Id, date: Date, desk: AsPlanner) -> q.RampReport:
    """Take back a site's row for one date."""
    await _stored(desk, program_id)
    fact = r.LineActualsRemoved(program_id=program_id, site_id=site_id, date=date)
    return await _report(desk, program_id, await desk.submit(fact), [])


@router.put("/{program_id}/notes")
async def save_note(program_id: Id, note: Noted, desk: AsPlanner, paging: Paged) -> Page[LogEntry]:
    """Give an entry of the constraint log its root cause, owner and mitigation."""
    texts = note.model_dump(exclude={"site_id", "date"}, exclude_unset=True)
    question = q.SaveNote(program_id=program_id, site_id=note.site_id, date=note.date, texts=texts)
    return paging.cut((await desk.ask(question)).items)


@router.get("/{program_id}/scenarios")
async def compare_scenarios(program_id: Id, desk: AsReader, paging: Paged) -> Page[Comparison]:
    """The plan itself, named `base`, and then each scenario."""
    return paging.cut((await desk.ask(q.CompareScenarios(program_id=program_id))).items)


@router.put("/{program_id}/scenarios/{name}")
async def save_scenario(
    program_id: Id, name: Name, variant: Variant, desk: AsPlanner
) -> Comparison:
    """Keep and run a variant of the plan. It moves no promise."""
    scenario = Scenario(name=name, changes=variant.changes)
    return await desk.ask(q.SaveScenario(program_id=program_id, scenario=scenario))


@router.delete("/{program_id}/scenarios/{name}")
async def delete_scenario(
    program_id: Id, name: Name, desk: AsPlanner, paging: Paged
) -> Page[Comparison]:
    """Answers with the scenarios that are left."""
    return paging.cut((await desk.ask(q.DeleteScenario(program_id=program_id, name=name))).items)


@router.get("/{program_id}/suggestions")
async def suggest(program_id: Id, desk: AsReader, paging: Paged) -> Page[Suggestion]:
    """Steps that narrow the cumulative gap, each with its effect from a run of its own."""
    return paging.cut((await desk.ask(q.Suggest(program_id=program_id))).items)


@router.get("/{program_id}/{table}", response_model=Page[dict[str, Any]])
async def read_table(
    program_id: Id,
    table: TableName,
    desk: AsReader,
    paging: Paged,
    mode: PlanMode | None = None,
    level: Level | None = None,
    id: Id | None = None,
    site_id: Id | None = None,
    scenario: ScenarioName = None,
    format: Literal["json", "csv", "xlsx"] = "json",
) -> Page[dict[str, Any]] | Response:
    """A page of a table, or with `format` all of it as a file."""
    question = q.ReadTable(
        program_id=program_id,
        table=table,
        scenario=scenario,
        mode=mode,
        level=level,
        id=id,
        site_id=site_id,
        offset=paging.offset,
        limit=paging.limit,
        format=None if format == "json" else format,
    )
    if question.format:
        content = await desk.stream(question, seconds=_EXPORT_SECONDS)
        return download(f"{program_id}-{table}.{format}", content)
    rows = await desk.ask(question)
    return paging.page(rows.items, rows.total)


async def _save(
    request: Request, response: Response, desk: Desk, named: str | None
) -> q.RampReport:
    uploads = await read_uploads(request)
    options = ReadOptions.of(uploads.options)
    document, warnings = await run_in_threadpool(read_document, uploads.files, options)
    program_id = document.program.program_id
    if named not in (None, program_id):
        message = f"is {program_id!r}, but the address names {named!r}"
        raise Refused(Problem(message, field="programConfig.program_id"))

    def is_stored(plant: Plant) -> bool:
        check_item(document, plant)
        return program_id in plant.programs

    # A ramp plan may be the first thing that a plant is given.
    is_open = await desk.gateway.head(desk.plant)
    replaces = await desk.read(is_stored) if is_open else is_stored(Plant())
    fact = r.RampPlanSaved(program=document.program_row(), document=document.as_json())
    accepted = await desk.submit(fact)
    response.status_code = 200 if replaces else 201
    return await _report(desk, program_id, accepted, warnings)


async def _stored(desk: Desk, program_id: str) -> Program:
    if program := await desk.read(lambda plant: plant.programs.get(program_id)):
        return program
    raise NotFound(Problem(f"there is no ramp plan {program_id!r}", field="program_id"))


async def _report(
    desk: Desk, program_id: str, accepted: Accepted, warnings: list[Problem]
) -> q.RampReport:
    question = q.ReadReport(program_id=program_id, once_supplied=True)
    report = await desk.ask(question, as_of=accepted.seq)
    return report.model_copy(update={"warnings": warnings})
