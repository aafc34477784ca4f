"""Reading a JSON document, whatever editor saved it."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

from planloop._intake.decoding import decode
from planloop._intake.files import File, Source, read_bytes
from planloop._intake.findings import Findings, shown
from planloop._intake.options import ReadOptions
from planloop._problems import Problem, Refused

_OPENS_LIKE_JSON = re.compile(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*[{\[]")


def is_json(source: Source | bytes) -> bool:
    """Whether the source is one JSON document, and not tables."""
    if isinstance(source, Path) and not source.is_file():
        return False
    if not isinstance(source, Path | bytes) and len(source) != 1:
        return False
    file = _file(source)
    return file.name.lower().endswith(".json") or bool(_OPENS_LIKE_JSON.match(file.content))


def read_json(
    source: Source | bytes,
    options: ReadOptions | None = None,
    warnings: list[Problem] | None = None,
) -> Any:
    """A guess at the encoding is added to `warnings`."""
    file = _file(source)
    findings = Findings(warnings=[] if warnings is None else warnings)
    text = decode(file, options or ReadOptions(), findings)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        message = f"is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
    except RecursionError:
        message = "is nested too deeply"
    except ValueError as error:
        message = str(error).partition(";")[0]
    raise Refused(Problem(message if text.strip() else "is empty", file.label))


def _file(source: Source | bytes) -> File:
    if isinstance(source, bytes):
        return File("", source)
    if isinstance(source, Path):
        return File(source.name, read_bytes(source))
    return File(*source[0])


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise ValueError(f"has the field {shown(name)} twice in one object")
    return fields
