"""Answering with a table: a page of it as JSON, or all of it as a file."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import Depends, Query, Request, Response
from pydantic import Field

from planloop._http import Desk, Page, Paged, download
from planloop_reporting.engine.query import Selection
from planloop_reporting.questions import ExportTable, FileFormat, ReadTable, TableRows, View

EXPORT_SECONDS = 600.0
_NOT_FILTERS = frozenset({"plant", "offset", "limit", "format", "search", "sort"})
_BINARY = {"schema": {"type": "string", "format": "binary"}}

XLSX = {"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": _BINARY}
OR_A_FILE: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": _BINARY, **XLSX}}}


class TablePage(Page[dict[str, Any]]):
    as_of: int = Field(description="The rows reflect this fact, and maybe later ones")


@dataclass
class Listing:
    """What every request for a table may say."""

    request: Request
    paging: Paged
    format: Annotated[
        Literal["json", "csv", "xlsx"], Query(description="A file has all rows, not one page")
    ] = "json"
    search: Annotated[
        str, Query(max_length=200, description="Words that must all be in a row's text")
    ] = ""
    sort: Annotated[
        str, Query(max_length=500, description="Columns, with commas; a minus sorts downward")
    ] = ""

    def selection(self, own: Collection[str]) -> Selection:
        """Every parameter that is not the route's `own` is a filter on a column."""
        pairs = self.request.query_params.multi_items()
        filters = [pair for pair in pairs if pair[0] not in _NOT_FILTERS and pair[0] not in own]
        return Selection(filters, self.search, self.sort)

    def question(self, view: View) -> ReadTable:
        return ReadTable(view=view, offset=self.paging.offset, limit=self.paging.limit)

    def page(self, found: TableRows) -> TablePage:
        items = [dict(zip(found.columns, row, strict=True)) for row in found.rows]
        return TablePage(**dict(self.paging.page(items, found.total)), as_of=found.as_of)

    async def answer(self, desk: Desk, view: View) -> TablePage | Response:
        if self.format == "json":
            return self.page(await desk.ask(self.question(view), as_of=0))
        return await export(desk, view, self.format, as_of=0)


Listed = Annotated[Listing, Depends()]


async def export(desk: Desk, view: View, format: FileFormat, as_of: int | None) -> Response:
    question = ExportTable(view=view, format=format)
    chunks = await desk.stream(question, as_of=as_of, seconds=EXPORT_SECONDS)
    return download(f"{view.table}.{format}", chunks)
