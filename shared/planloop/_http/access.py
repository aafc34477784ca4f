"""Who is calling, and what that allows."""

from dataclasses import dataclass
from enum import IntEnum

from starlette.requests import HTTPConnection

from planloop._problems import Refused


class Role(IntEnum):
    """Each role may do all that the ones before it may."""

    READ = 1
    ORDER_ENTRY = 2
    PLANNER = 3
    ADMIN = 4

    @property
    def label(self) -> str:
        return self.name.lower()


class NotSignedIn(Refused):
    """The request has no key, or one that is not known."""

    status = 401


class Forbidden(Refused):
    """The caller is known, but may not do this."""

    status = 403


@dataclass(frozen=True, slots=True)
class Caller:
    """`name` goes into the log as a fact's sender. `plants` is None for all of them."""

    name: str
    role: Role
    plants: frozenset[str] | None = None

    def may_see(self, plant: str) -> bool:
        return self.plants is None or plant in self.plants

    def demand(self, role: Role) -> None:
        if self.role < role:
            raise Forbidden(f"this needs the role {role.label}, and the key has {self.role.label}")


def caller_of(request: HTTPConnection) -> Caller:
    """Whom the gateway's guard recognised."""
    caller: Caller | None = request.scope["state"]["caller"]
    if caller is None:
        raise NotSignedIn("send a valid API key as 'Authorization: Bearer KEY'")
    return caller
