"""Every failure leaves as application/problem+json."""

import structlog
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from redis.exceptions import RedisError
from sqlalchemy.exc import SQLAlchemyError
from starlette.exceptions import HTTPException
from starlette.responses import Response

from planloop._http import problem_response, problems_of
from planloop._problems import Problem, Refused

_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "1"},
    503: {"Retry-After": "1"},
}
_log = structlog.get_logger()


def refusal_response(refusal: Refused) -> Response:
    return problem_response(refusal.status, refusal.problems, _HEADERS.get(refusal.status))


def answer_failures(app: FastAPI) -> None:
    @app.exception_handler(Refused)
    async def refused(_: Request, refusal: Refused) -> Response:
        return refusal_response(refusal)

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> Response:
        if isinstance(error.body, bytes):
            message = "send the body as JSON, with 'Content-Type: application/json'"
            return problem_response(415, [Problem(message)])
        return problem_response(Refused.status, problems_of(error.errors(), skip=1))

    @app.exception_handler(HTTPException)
    async def unroutable(_: Request, error: HTTPException) -> Response:
        return problem_response(error.status_code, [Problem(error.detail)], error.headers)

    @app.exception_handler(SQLAlchemyError)
    @app.exception_handler(RedisError)
    async def unreachable(request: Request, error: Exception) -> Response:
        part = "broker" if isinstance(error, RedisError) else "database"
        _log.error(f"the {part} failed", path=request.url.path, reason=reason_of(error))
        message = f"the {part} is out of reach or out of space; send the same request again"
        return problem_response(503, [Problem(message)], _HEADERS[503])

    @app.exception_handler(Exception)
    async def crashed(_: Request, __: Exception) -> Response:
        return problem_response(500, [Problem("the gateway failed; its log has the reason")])


def reason_of(error: Exception) -> str:
    """The driver's own words. SQLAlchemy's would add the statement, with customers' data in it."""
    return repr(getattr(error, "orig", None) or error)
