"""Refusals as application/problem+json (RFC 9457)."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from http import HTTPStatus
from typing import Any

from pydantic import BaseModel, Field
from starlette.responses import Response

from planloop._problems import Problem

PROBLEM_JSON = "application/problem+json"
_IN_DETAIL = 5
_LISTED = 1_000


class ProblemDetails(BaseModel):
    """The body of every error."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The first few problems, in words")
    problems: list[Problem] = Field(description="Each with a field, or a table, row and column")
    problem_count: int = Field(description="At most 1,000 are listed")


def problem_response(
    status: int, problems: Sequence[Problem], headers: Mapping[str, str] | None = None
) -> Response:
    detail = "; ".join(map(str, problems[:_IN_DETAIL]))
    if len(problems) > _IN_DETAIL:
        detail += f"; and {len(problems) - _IN_DETAIL} more"
    body = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": detail,
        "problems": [as_json(problem) for problem in problems[:_LISTED]],
        "problem_count": len(problems),
    }
    # ASCII escapes, because a message may repeat a lone surrogate that UTF-8 cannot carry.
    return Response(json.dumps(body), status, headers, PROBLEM_JSON)


def as_json(problem: Problem) -> dict[str, Any]:
    return {key: value for key, value in asdict(problem).items() if value is not None}


def problems_of(errors: Iterable[Mapping[str, Any]], skip: int = 0) -> list[Problem]:
    """pydantic's errors, each naming its JSON field. `skip` drops leading parts of the path."""
    problems = []
    for error in errors:
        path = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in error["loc"][skip:])
        message = error["msg"].removeprefix("Value error, ")
        if error["type"] == "extra_forbidden":
            message = "there is no such field"
        elif error["type"] == "json_invalid":
            message, path = f"this is not valid JSON: {error['ctx']['error']}", ""
        elif error["type"] == "string_pattern_mismatch" and "\\x00" in message:
            message = "must not contain control characters"
        problems.append(Problem(message, field=path.removeprefix(".") or None))
    return problems
