"""Reading a JSON document, whatever editor saved it."""

import json
import re
from collections import Counter, deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from planloop._intake.dates import read_dates
from planloop._intake.decoding import decode
from planloop._intake.files import File, Source, read_bytes
from planloop._intake.findings import Findings, shown
from planloop._intake.options import ReadOptions
from planloop._problems import Problem, Refused

_OPENS_LIKE_JSON = re.compile(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*[{\[]")
_DATE_FIELD = re.compile(r"(?:(?i:(?:^|[ _-])date|^start|^end)|Date)\s*$")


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
    """Dates, in fields named `…date`, `start` or `end`, are read as one column of a table would be
    and come back in ISO form. What was inferred is added to `warnings`.
    """
    file, options = _file(source), options or ReadOptions()
    findings = Findings(warnings=[] if warnings is None else warnings)
    document = _parsed(decode(file, options, findings), file.label)
    _respell_dates(document, options, findings)
    findings.raise_problems()
    return document


def _parsed(text: str, name: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        message = f"is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
    except RecursionError:
        message = "is nested too deeply"
    except ValueError as error:
        message = str(error).partition(";")[0]
    raise Refused(Problem(message if text.strip() else "is empty", name))


def _respell_dates(document: Any, options: ReadOptions, findings: Findings) -> None:
    """Text that is no date in any spelling stays, for the document's own model to refuse."""
    places = list(_date_fields(document))
    first_at = {holder[key]: path for holder, key, path in reversed(places)}
    texts = dict.fromkeys(holder[key] for holder, key, _ in places)
    readings = read_dates(list(texts), options.date_order, beside=set)
    if readings.open_question:
        text, message = readings.open_question
        findings.refuse(Problem(message, field=first_at[text]))
    for text, message in readings.warnings.values():
        findings.warn(Problem(message, field=first_at[text]))
    for holder, key, _ in places:
        holder[key] = str(readings.values.get(holder[key], holder[key]))


def _date_fields(document: Any) -> Iterator[tuple[dict[str, Any], str, str]]:
    """Each as the object that holds it, its name and its path."""
    waiting = deque([("", document)])
    while waiting:
        path, part = waiting.popleft()
        if isinstance(part, list):
            waiting += ((f"{path}[{n}]", each) for n, each in enumerate(part) if _is_nested(each))
        for key, value in part.items() if isinstance(part, dict) else ():
            if _is_nested(value):
                waiting.append((f"{path}.{key[:100]}"[:500], value))
            elif isinstance(value, str) and _DATE_FIELD.search(key):
                yield part, key, f"{path}.{key}".removeprefix(".")


def _is_nested(value: object) -> bool:
    return isinstance(value, dict | list) and bool(value)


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
