"""Answering with a file."""

import re
from collections.abc import AsyncIterable, Iterable

from starlette.responses import Response, StreamingResponse

_MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


def download(name: str, content: bytes | Iterable[bytes] | AsyncIterable[bytes]) -> Response:
    """`name` ends in the format, and may hold users' text: only plain characters are kept."""
    plain = re.sub(r"[^A-Za-z0-9_.-]", "_", name)
    headers = {"Content-Disposition": f'attachment; filename="{plain}"'}
    respond = Response if isinstance(content, bytes) else StreamingResponse
    return respond(content, media_type=_MEDIA_TYPES[name.rpartition(".")[2]], headers=headers)  # type: ignore[arg-type]
