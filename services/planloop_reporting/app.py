"""The reporting service."""

from pathlib import Path

from planloop._delivery.worker import Service
from planloop._events import derived
from planloop._events.facts import FactLogged
from planloop_reporting.handlers import ReportingWorker
from planloop_reporting.questions import QUESTIONS

SERVICE = Service(
    name="reporting",
    open_worker=ReportingWorker,
    migrations=Path(__file__).with_name("migrations"),
    consumes=(
        FactLogged,
        derived.CalendarChanged,
        derived.PlanBooked,
        derived.MaterialsPlanned,
        derived.CapacityLoaded,
        derived.RampsPlanned,
    ),
    questions=QUESTIONS,
    rest_seconds=0.05,
    gives_way=True,
)
