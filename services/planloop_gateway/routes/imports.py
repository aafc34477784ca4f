"""Whole tables, as the files that people keep them in."""

import asyncio
from typing import Literal

from fastapi import APIRouter, Request, Response
from pydantic import Field

from planloop._http import (
    UPLOAD_BODY,
    Accepted,
    AsPlanner,
    AsReader,
    Role,
    Submission,
    download,
    read_uploads,
)
from planloop._intake import ReadOptions, read_plant
from planloop._plant.checks import doubts
from planloop._problems import Problem
from planloop_gateway import master_data
from planloop_gateway.bodies import Body, read

router = APIRouter(tags=["Tables"])


class ImportOptions(Body):
    """In the query, or as fields of the form."""

    mode: Literal["merge", "replace"] = Field(
        "merge", description="`replace` also removes what the given tables no longer have"
    )
    dry_run: bool = Field(False, description="Check everything, and store nothing")


class Imported(Accepted):
    rows: dict[str, int] = Field(description="How many each table brought")
    warnings: list[Problem]
    dry_run: bool


def _in_query(name: str, schema: object) -> dict[str, object]:
    return {"name": name, "in": "query", "required": False, "schema": schema}


_OPTIONS = ImportOptions.model_json_schema()["properties"] | {
    "date_order": {"enum": ["dmy", "mdy", "ymd"], "description": "For dates that read both ways"},
    "decimal": {"enum": ["point", "comma"], "description": "For numbers that read both ways"},
    "encoding": {"type": "string", "description": "For text whose code page is not clear"},
}


@router.post(
    "/v1/imports",
    openapi_extra=UPLOAD_BODY | {"parameters": [_in_query(*item) for item in _OPTIONS.items()]},
)
async def import_tables(request: Request, desk: AsPlanner) -> Imported:
    """CSV files named after their tables, a workbook or a zip. All is taken, or nothing."""
    uploads = await read_uploads(request)
    given = {name: uploads.options.get(name) for name in ImportOptions.model_fields}
    options = read(ImportOptions, given)
    # One at a time, because reading takes many times a file's size in memory.
    async with request.app.state.importing:
        files = await asyncio.to_thread(read_plant, uploads.files, ReadOptions.of(uploads.options))
        replacing = files.tables if options.mode == "replace" else ()
        if replacing or files.rows.settings:
            desk.caller.demand(Role.ADMIN)
        submission = Submission(
            lambda plant: master_data.imported(plant, files.rows, replacing),
            desk.caller.name,
            row_numbers=files.row_numbers,
            dry_run=options.dry_run,
        )
        accepted = await desk.gateway.submit(desk.plant, submission)
    warnings = files.warnings
    if accepted.seq and not options.dry_run:
        warnings = warnings + await desk.read(lambda plant: doubts(plant, files.row_numbers))
    return Imported(
        **vars(accepted),
        rows={table: len(getattr(files.rows, table)) for table in files.tables},
        warnings=warnings,
        dry_run=options.dry_run,
    )


@router.get("/v1/template", response_class=Response)
def download_template(_: AsReader) -> Response:
    """A workbook with a sheet for each table, ready to fill in and import."""
    from planloop._intake.template import template_workbook

    return download("planloop-template.xlsx", template_workbook())
