"""The planner's page: its files, and workbooks of the tables that it holds itself."""

import gzip
import hashlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field, FiniteFloat

from planloop._export import Sheet, xlsx_bytes
from planloop._http import AsReader, download
from planloop._plant.fields import Text
from planloop._problems import NotFound
from planloop_reporting.routes.listing import XLSX

router = APIRouter(tags=["Plan"])

_PAGE = Path(__file__).parent.parent / "page"
# The system's own table of types cannot be relied on, and browsers refuse a module of a wrong one.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


class _File(NamedTuple):
    media_type: str
    tag: str
    zipped: bytes


class HeldTable(BaseModel):
    name: Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,31}$")]
    columns: Annotated[list[Text], Field(min_length=1, max_length=1_000)]
    rows: list[Annotated[list[bool | FiniteFloat | str | None], Field(max_length=1_000)]]
    dates: list[Text] = Field([], description="The columns that hold ISO dates")


@router.post("/v1/exports", response_class=Response, responses={200: {"content": XLSX}})
def export_rows(table: HeldTable, _: AsReader) -> Response:
    """The rows that are sent, as a workbook in which text stays text."""
    width = len(table.columns)
    rows = ([*row[:width], *[None] * (width - len(row))] for row in table.rows)
    sheet = Sheet(table.name, table.columns, rows, table.dates)
    return download(f"{table.name}.xlsx", xlsx_bytes([sheet]))


@router.get("/", include_in_schema=False)
def read_page(request: Request) -> Response:
    return _serve(request, _PAGE / "index.html")


@router.get("/static/{name:path}", include_in_schema=False)
def read_static_file(name: str, request: Request) -> Response:
    if name not in _static_files():
        raise NotFound("the page has no such file")
    return _serve(request, _static_files()[name])


@cache
def _static_files() -> dict[str, Path]:
    static = _PAGE / "static"
    files = {p.relative_to(static).as_posix(): p for p in static.rglob("*.*")}
    # Found and not imported: the gateway needs only the package's script.
    plotly = find_spec("plotly")
    if plotly and plotly.origin:
        files["plotly.min.js"] = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    return files


@cache
def _read(path: Path) -> _File:
    content = path.read_bytes()
    tag = f'W/"{hashlib.sha256(content).hexdigest()[:20]}"'
    return _File(_MEDIA_TYPES[path.suffix], tag, gzip.compress(content, 3))


def _serve(request: Request, path: Path) -> Response:
    """Browsers check each time, so that an upgrade never meets an old module."""
    file = _read(path)
    headers = {"ETag": file.tag, "Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
    if request.headers.get("if-none-match") == file.tag:
        return Response(status_code=304, headers=headers)
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(file.zipped, 200, headers | {"Content-Encoding": "gzip"}, file.media_type)
    return Response(gzip.decompress(file.zipped), 200, headers, file.media_type)
