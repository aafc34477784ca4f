"""The Python client of planloop. All that is public is exported here."""

import importlib
from typing import TYPE_CHECKING

from planloop._problems import Conflict, NotFound, Problem, Refused, TooLarge, Unavailable

if TYPE_CHECKING:
    from planloop._client.answers import (
        Accepted,
        ChainStep,
        Event,
        Imported,
        MovedOrder,
        Order,
        PastPromise,
        PlanStatus,
        Quote,
    )
    from planloop._client.client import Client

__all__ = [
    "Accepted",
    "ChainStep",
    "Client",
    "Conflict",
    "Event",
    "Imported",
    "MovedOrder",
    "NotFound",
    "Order",
    "PastPromise",
    "PlanStatus",
    "Problem",
    "Quote",
    "Refused",
    "TooLarge",
    "Unavailable",
]


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:
    # Every command and service imports this package, and few of them need an HTTP client.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'planloop' has no attribute {name!r}")
        module = "client" if name == "Client" else "answers"
        return getattr(importlib.import_module(f"planloop._client.{module}"), name)
