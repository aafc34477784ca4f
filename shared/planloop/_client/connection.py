"""Requests to one plant of a running system, with every failure as a refusal."""

import dataclasses
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import httpx

from planloop._problems import Conflict, NotFound, Problem, Refused, TooLarge, Unavailable

_REFUSALS = {kind.status: kind for kind in (NotFound, Conflict, TooLarge)}
_PROBLEM_FIELDS = [field.name for field in dataclasses.fields(Problem)]
_THIS_COMPUTER = ("127.0.0.1", "localhost", "::1")


class Connection:
    def __init__(self, url: str, plant: str, api_key: str | None, timeout: float) -> None:
        address = _address(url)
        if api_key and not (api_key.isascii() and api_key.isprintable()):
            raise Refused(Problem("must be plain ASCII text", field="api_key"))
        self._shown = str(address.copy_with(username=None, password=None))
        self._plant = plant
        self._http = httpx.Client(
            base_url=address,
            headers={"Authorization": f"Bearer {api_key.strip()}"} if api_key else {},
            timeout=timeout,
            # A proxy from the environment cannot reach this computer's loopback.
            trust_env=address.host not in _THIS_COMPUTER,
        )

    def close(self) -> None:
        self._http.close()

    def ask(
        self,
        method: str,
        path: str,
        body: Mapping[str, object] | None = None,
        query: Mapping[str, object] | None = None,
        **request: Any,
    ) -> Any:
        if body is not None:
            # NaN goes along too, so that the server refuses it by its field.
            request["content"] = json.dumps(body, default=str)
            request["headers"] = {"Content-Type": "application/json"}
        with self.stream(method, path, query, **request) as response:
            try:
                return json.loads(response.read())
            except ValueError:
                raise self._not_planloop(response) from None

    @contextmanager
    def stream(
        self, method: str, path: str, query: Mapping[str, Any] | None = None, **request: Any
    ) -> Iterator[httpx.Response]:
        given = {name: value for name, value in (query or {}).items() if value is not None}
        params = given | {"plant": self._plant}
        try:
            with self._http.stream(method, path, params=params, **request) as response:
                if not response.is_success:
                    response.read()
                    raise self._refusal(response)
                yield response
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            message = f"nothing answers at {self._shown} ({error}): is `planloop up` running there?"
            raise Unavailable(message) from None
        except httpx.HTTPError as error:
            cause = str(error) or type(error).__name__
            outcome = "" if method == "GET" else ": the request may or may not have been taken"
            raise Unavailable(f"no answer came from {self._shown} ({cause}){outcome}") from None
        except (httpx.InvalidURL, UnicodeError) as error:
            raise Refused(f"this cannot be sent: {error}") from None

    def _refusal(self, response: httpx.Response) -> Refused:
        try:
            problems = [
                Problem(**{name: problem.get(name) for name in _PROBLEM_FIELDS})
                for problem in response.json()["problems"]
            ]
            unlisted = response.json()["problem_count"] - len(problems)
        except (ValueError, KeyError, TypeError, AttributeError):
            return self._not_planloop(response)
        if unlisted:
            problems.append(Problem(f"and {unlisted:,} more problems"))
        status = response.status_code
        kind = Unavailable if status >= 500 or status == 429 else _REFUSALS.get(status, Refused)
        refusal = kind(problems)
        refusal.status = status
        return refusal

    def _not_planloop(self, response: httpx.Response) -> Unavailable:
        status = f"{response.status_code} {response.reason_phrase}"
        return Unavailable(f"the answer from {self._shown} is not one of planloop's ({status})")


def _address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url if "://" in url else f"http://{url}")
        if address.scheme in ("http", "https") and address.host and (address.port or 0) < 65_536:
            return address
    except (httpx.InvalidURL, ValueError):
        pass
    raise Refused(Problem("must be an address such as http://127.0.0.1:8000", field="url"))
