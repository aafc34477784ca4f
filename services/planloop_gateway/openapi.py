"""What holds for every route, and so is said once in the OpenAPI document."""

from functools import cache
from typing import Any

from fastapi import FastAPI

from planloop._http import ProblemDetails
from planloop._http.problems import PROBLEM_JSON

_SCHEMAS = "#/components/schemas/"
_PROBLEM = {"content": {PROBLEM_JSON: {"schema": {"$ref": f"{_SCHEMAS}ProblemDetails"}}}}
_ERRORS = {
    "4XX": {"description": "Refused, and nothing changed", **_PROBLEM},
    "503": {"description": "A part of the system is not there; send it again", **_PROBLEM},
}


def describe_access_and_errors(app: FastAPI) -> None:
    generate = app.openapi

    @cache
    def document() -> dict[str, Any]:
        found = generate()
        schemas = found["components"]["schemas"]
        problem = ProblemDetails.model_json_schema(ref_template=_SCHEMAS + "{model}")
        schemas.update(problem.pop("$defs"), ProblemDetails=problem)
        # FastAPI describes its own errors, which are never sent.
        del schemas["HTTPValidationError"], schemas["ValidationError"]
        found["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
        for path, operations in found["paths"].items():
            for operation in operations.values():
                operation["responses"].pop("422", None)
                operation["responses"] |= _ERRORS
                if path.startswith("/v1/"):
                    # The empty choice is a system that runs without keys.
                    operation["security"] = [{"key": []}, {}]
        return found

    app.openapi = document  # type: ignore[method-assign]
