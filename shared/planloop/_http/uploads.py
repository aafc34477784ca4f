"""Files sent with a request. The gateway's guard has already capped the body's size."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from fastapi import Request
from starlette.datastructures import UploadFile

from planloop._problems import Problem, Refused

UPLOAD_FILES = 100

_BINARY = {"type": "string", "format": "binary"}
UPLOAD_BODY: dict[str, Any] = {
    "requestBody": {
        "required": True,
        "content": {
            "multipart/form-data": {
                "schema": {
                    "type": "object",
                    "properties": {"files": {"type": "array", "items": _BINARY}},
                }
            }
        },
    }
}
"""The `openapi_extra` of a route that calls `read_uploads`."""


class Upload(NamedTuple):
    name: str
    """The file's name without its folders; empty when the file is the whole body."""
    content: bytes
    field: str = ""


@dataclass(frozen=True, slots=True)
class Uploads:
    files: list[Upload]
    options: dict[str, str]
    """The query's parameters and the form's plain fields."""


async def read_uploads(request: Request) -> Uploads:
    """Multipart files under any field names, or one file as the body. At least one is there."""
    files, options = [], dict(request.query_params)
    if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        async with request.form(max_files=UPLOAD_FILES, max_fields=UPLOAD_FILES) as form:
            for field, value in form.multi_items():
                if not isinstance(value, UploadFile):
                    options[field] = value
                elif (content := await value.read()) or value.filename:
                    name = (value.filename or "").replace("\\", "/").rpartition("/")[2]
                    files.append(Upload(name, content, field))
    elif content := await request.body():
        files.append(Upload(options.get("filename", ""), content))
    if not files:
        raise Refused(Problem("no file came: send files as multipart/form-data", field="files"))
    return Uploads(files, options)
