"""The capacity_plan service, as the runtime starts it."""

from pathlib import Path

from planloop._delivery.worker import Service
from planloop._events.derived import CalendarChanged, RampsPlanned
from planloop._events.facts import FactLogged, RampSubmitted
from planloop_capacity_plan.handlers import RampWorker
from planloop_capacity_plan.questions import QUESTIONS

SERVICE = Service(
    name="capacity_plan",
    open_worker=RampWorker,
    migrations=Path(__file__).with_name("migrations"),
    consumes=(FactLogged, CalendarChanged),
    emits=(RampsPlanned, RampSubmitted),
    questions=QUESTIONS,
    rest_seconds=0.05,
)
