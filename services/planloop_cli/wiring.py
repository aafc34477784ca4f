"""The services, and who reads which stream. A service is imported only where it runs."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING

from planloop._problems import Refused

if TYPE_CHECKING:
    from fastapi import APIRouter

    from planloop._delivery.worker import Service

GATEWAY = "gateway"
WORKERS = ("crp", "reporting", "calendar", "mrp", "capacity_plan", "optimizer")
SERVICES = (GATEWAY, *WORKERS)

READERS = {
    "facts": ("calendar", "capacity_plan", "crp", "mrp", "reporting"),
    "calendars": ("capacity_plan", "crp", "mrp", "reporting"),
    "bookings": ("gateway", "mrp", "reporting"),
    "proposals": ("crp",),
    "materials": ("reporting",),
    "loads": ("reporting",),
    "ramps": ("reporting",),
    "calendar-facts": ("gateway",),
    "ramp-facts": ("gateway",),
}
"""An event stays in its producer's outbox until all of these have committed it."""

WRITERS = {
    "facts": GATEWAY,
    "calendars": "calendar",
    "bookings": "crp",
    "proposals": "mrp",
    "materials": "mrp",
    "loads": "crp",
    "ramps": "capacity_plan",
    "calendar-facts": "calendar",
    "ramp-facts": "capacity_plan",
}

# Reporting is last because its paths are the most general.
_WITH_ROUTES = ("crp", "capacity_plan", "optimizer", "reporting")


def service_named(text: str) -> str:
    name = text.lower().replace("-", "_").removeprefix("planloop_")
    if name not in SERVICES:
        raise Refused(f"there is no service {text!r}; they are {', '.join(sorted(SERVICES))}")
    return name


def worker_service(name: str) -> "Service":
    service: Service = importlib.import_module(f"planloop_{name}.app").SERVICE
    return service


def routers() -> list["APIRouter"]:
    """The other services' routes, which the gateway serves."""
    return [importlib.import_module(f"planloop_{name}.routes").router for name in _WITH_ROUTES]


def migrations_of(name: str) -> Path:
    return Path(str(importlib.import_module(f"planloop_{name}").__file__)).with_name("migrations")
