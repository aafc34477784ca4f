"""The plant's own tables: read them, and change them row by row."""

import asyncio
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Path, Query, Request, Response
from pydantic import BaseModel, Field

from planloop import _limits
from planloop._export import Sheet, csv_chunks, xlsx_bytes
from planloop._http import Accepted, AsPlanner, AsReader, Desk, Page, Paged, Role, download
from planloop._plant.tables import INPUT_TABLES, PlantSettings, Row
from planloop._problems import Problem, Refused, TooLarge
from planloop_gateway import master_data

router = APIRouter(tags=["Tables"])

TableName = Annotated[str, Path(json_schema_extra={"enum": [*INPUT_TABLES]})]
Sent = dict[str, Any] | list[dict[str, Any]]

_NOT_COLUMNS = ("plant", "offset", "limit", "format")


class TableSummary(BaseModel):
    table: str
    rows: int
    columns: list[str]
    key_columns: list[str] = Field(description="Together they tell one row from another")
    required: list[str]


@router.get("/v1/tables")
async def list_tables(desk: AsReader, paging: Paged) -> Page[TableSummary]:
    """Every table, with its columns and how many rows it has."""
    counts = await desk.read(lambda plant: {name: len(plant.tables[name]) for name in INPUT_TABLES})
    return paging.cut(
        [
            TableSummary(
                table=name,
                rows=counts[name],
                columns=list(model.model_fields),
                key_columns=list(model.key_columns),
                required=[c for c, field in model.model_fields.items() if field.is_required()],
            )
            for name, model in INPUT_TABLES.items()
        ]
    )


@router.get("/v1/tables/{table}", response_model=Page[dict[str, Any]])
async def read_table(
    table: TableName,
    request: Request,
    desk: AsReader,
    paging: Paged,
    kind: Annotated[Literal["json", "csv", "xlsx"], Query(alias="format")] = "json",
) -> Page[dict[str, Any]] | Response:
    """Rows by key. `?COLUMN=value` filters them. A file has all of them, and can be imported."""
    model = master_data.table_named(table)
    wanted = _columns_in(request)
    held = await desk.read(lambda plant: list(plant.tables[table].values()))
    rows = await asyncio.to_thread(master_data.matching, model, held, wanted)
    if kind == "json":
        page = paging.cut(rows)
        return paging.page([row.model_dump(mode="json") for row in page.items], page.total)
    columns = [column for column in model.model_fields if column not in model.kept_columns]
    cells = ([getattr(row, column) for column in columns] for row in rows)
    if kind == "csv":
        return download(f"{table}.csv", csv_chunks(columns, cells))
    workbook = await asyncio.to_thread(xlsx_bytes, [Sheet(table, columns, cells)])
    return download(f"{table}.xlsx", workbook)


@router.put("/v1/tables/{table}")
async def put_rows(table: TableName, sent: Annotated[Sent, Body()], desk: AsPlanner) -> Accepted:
    """Add or change one row, or a list of them, by key. Columns left out keep their values."""
    model, rows = _changeable(table, desk), _rows_in(sent)
    return await desk.submit(lambda plant: master_data.put(plant, model, rows))


@router.delete("/v1/tables/{table}")
async def delete_rows(
    table: TableName, request: Request, desk: AsPlanner, sent: Annotated[Sent | None, Body()] = None
) -> Accepted:
    """Remove a row, named by its key columns in the query or the body. One in use is refused."""
    model, rows = _changeable(table, desk), _rows_in(sent or _columns_in(request))
    return await desk.submit(lambda plant: master_data.remove(plant, model, rows))


def _changeable(table: str, desk: Desk) -> type[Row]:
    model = master_data.table_named(table)
    if model is PlantSettings:
        desk.caller.demand(Role.ADMIN)
    return model


def _columns_in(request: Request) -> dict[str, Any]:
    return {name: v for name, v in request.query_params.items() if name not in _NOT_COLUMNS}


def _rows_in(sent: Sent) -> list[dict[str, Any]]:
    rows = sent["rows"] if isinstance(sent, dict) and sent.keys() == {"rows"} else sent
    rows = rows if isinstance(rows, list) else [rows]
    if not rows or not all(isinstance(row, dict) for row in rows):
        raise Refused(Problem("send a row as a JSON object, or a list of them", field="rows"))
    if len(rows) > _limits.BATCH_LINES:
        message = f"at most {_limits.BATCH_LINES:,} rows can come as JSON; import a file for more"
        raise TooLarge(Problem(message, field="rows"))
    return rows
