"""The mrp service, as the runtime starts it."""

from pathlib import Path

from planloop._delivery.worker import Service
from planloop._events.derived import CalendarChanged, MaterialsPlanned, PlanBooked, SupplyProposed
from planloop._events.facts import FactLogged
from planloop_mrp.handlers import MaterialsWorker

SERVICE = Service(
    name="mrp",
    open_worker=MaterialsWorker,
    migrations=Path(__file__).with_name("migrations"),
    consumes=(FactLogged, CalendarChanged, PlanBooked),
    emits=(SupplyProposed, MaterialsPlanned),
    rest_seconds=0.05,
    gives_way=True,
)
