"""The crp service, as the runtime starts it."""

from pathlib import Path

from planloop._delivery.worker import Service
from planloop._events.derived import CalendarChanged, CapacityLoaded, PlanBooked, SupplyProposed
from planloop._events.facts import FactLogged
from planloop._events.questions import FindPlannedOrders, QuoteOrders, ReadPromises
from planloop_crp.handlers import PromiseWorker
from planloop_crp.questions import FindRemedies

SERVICE = Service(
    name="crp",
    open_worker=PromiseWorker,
    migrations=Path(__file__).with_name("migrations"),
    consumes=(FactLogged, CalendarChanged, SupplyProposed),
    emits=(PlanBooked, CapacityLoaded),
    questions=(QuoteOrders, ReadPromises, FindPlannedOrders, FindRemedies),
)
