"""What every request passes before a route sees it: host, origin, key, rate and size."""

import hmac
import ipaddress
import re
import secrets
import time
from functools import lru_cache
from urllib.parse import urlsplit

from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection, cookie_parser
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from structlog.contextvars import bind_contextvars

from planloop import _limits
from planloop._http import Caller, Forbidden, Role, caller_of
from planloop._problems import Problem, Refused, TooLarge
from planloop._settings import Settings
from planloop_gateway.errors import refusal_response
from planloop_gateway.keys import Keys
from planloop_gateway.rates import Rates

COOKIE = "planloop_session"
SIGN_IN_PATH = "/v1/session"
ANONYMOUS_BYTES = 16 * 1024

_LOCAL = Caller("local", Role.ADMIN)
_READING = ("GET", "HEAD", "OPTIONS")
# Styles may be inline because Plotly writes its own. Scripts may not.
_POLICY = (
    b"default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    b"object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_SAFETY_HEADERS = [
    (b"content-security-policy", _POLICY),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cross-origin-resource-policy", b"same-origin"),
]


class TooManyRequests(Refused):
    status = 429


@lru_cache(maxsize=256)
def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def keys_for(settings: Settings) -> Keys:
    keys = Keys(settings.api_keys.get_secret_value())
    if not keys and not is_loopback(settings.host):
        message = f"without PLANLOOP_API_KEYS only localhost is served, not {settings.host!r}"
        raise Refused(Problem(message, field="host"))
    return keys


class Guard:
    """Plain ASGI, because it runs on every order."""

    def __init__(self, app: ASGIApp, keys: Keys, requests_per_second: float) -> None:
        self._app = app
        self._keys = keys
        self._rates = Rates(requests_per_second)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        headers = {name.decode("latin-1"): v.decode("latin-1") for name, v in scope["headers"]}
        correlation_id = _correlation_id(headers)
        bind_contextvars(correlation_id=correlation_id)
        added = [*_SAFETY_HEADERS, (b"x-correlation-id", correlation_id.encode())]

        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *added]
            await send(message)

        try:
            limit = self._admit(scope, headers)
        except Refused as refusal:
            return await refusal_response(refusal)(scope, receive, send_safely)
        return await self._app(scope, _capped(receive, limit), send_safely)

    def _admit(self, scope: Scope, headers: dict[str, str]) -> int:
        """Gives the most bytes that the body may have."""
        address = scope["client"][0] if scope.get("client") else "127.0.0.1"
        caller = self._recognise(scope, headers) if self._keys else _local(address, headers)
        scope.setdefault("state", {})["caller"] = caller
        if not self._rates.allow(caller.name if caller else address, time.monotonic()):
            raise TooManyRequests(f"more than {self._rates.per_second:g} requests a second")
        if scope["path"].startswith("/v1/") and scope["path"] != SIGN_IN_PATH:
            caller_of(HTTPConnection(scope))

        if caller is None:
            limit = ANONYMOUS_BYTES
        elif "json" in headers.get("content-type", "json").partition(";")[0].lower():
            limit = _limits.JSON_BYTES
        else:
            limit = _limits.UPLOAD_BYTES
        length = headers.get("content-length", "")
        if length.isdecimal() and int(length) > limit:
            raise TooLarge(_too_large(limit))
        return limit

    def _recognise(self, scope: Scope, headers: dict[str, str]) -> Caller | None:
        scheme, _, secret = headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            key = self._keys.by_secret(secret.strip())
            return key.caller if key else None
        _same_origin(headers)
        cookie = cookie_parser(headers.get("cookie", "")).get(COOKIE, "")
        key = self._keys.by_cookie(cookie, time.time())
        if key is None:
            return None
        token = scope.setdefault("state", {})["csrf_token"] = key.csrf_token(cookie)
        signing_in = (scope["method"], scope["path"]) == ("POST", SIGN_IN_PATH)
        sent = headers.get("x-csrf-token", "").encode()
        if not (
            scope["method"] in _READING or signing_in or hmac.compare_digest(sent, token.encode())
        ):
            raise Forbidden(f"a signed-in page must send the X-CSRF-Token from {SIGN_IN_PATH}")
        return key.caller


def _correlation_id(headers: dict[str, str]) -> str:
    sent = headers.get("x-correlation-id") or headers.get("x-request-id", "")
    return sent if re.fullmatch(r"[A-Za-z0-9_.:-]{1,64}", sent) else secrets.token_hex(8)


def _local(address: str, headers: dict[str, str]) -> Caller:
    """With no keys, whoever is on this machine is an admin, but no web page that they visit."""
    try:
        host = urlsplit(f"//{headers.get('host', 'localhost')}").hostname or ""
    except ValueError:
        host = ""
    if not (is_loopback(address) and is_loopback(host)):
        raise Forbidden("without PLANLOOP_API_KEYS only localhost is served")
    _same_origin(headers)
    return _LOCAL


def _same_origin(headers: dict[str, str]) -> None:
    origin = headers.get("origin")
    if (
        origin is not None
        and origin.partition("://")[2].lower() != headers.get("host", "?").lower()
    ):
        raise Forbidden("requests from other web pages are not served")


def _too_large(limit: int) -> str:
    size = f"{limit >> 20} MB" if limit >> 20 else f"{limit >> 10} kB"
    return f"the request's body is over the limit of {size}"


def _capped(receive: Receive, limit: int) -> Receive:
    """A chunked body declares no length, so it is counted as it comes."""
    seen = 0

    async def counted() -> Message:
        nonlocal seen
        message = await receive()
        seen += len(message.get("body", b""))
        if seen > limit:
            # FastAPI turns any other exception from reading a body into a 400.
            raise HTTPException(TooLarge.status, _too_large(limit))
        return message

    return counted
