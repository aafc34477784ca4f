"""What the order desk, the plant and the loop look like to Prometheus."""

import time
from collections import deque
from collections.abc import Iterable, Sequence

from prometheus_client import Counter, Gauge, Histogram

from planloop._events.facts import FactLogged
from planloop_reporting.engine.load import utilization_ahead
from planloop_reporting.engine.model import PlanModel, Touched

_STATUSES = ("on_time", "late", "unpromisable")
_EXCEPTIONS = (
    *("late", "reschedule_in", "reschedule_out", "cancel", "below_safety_stock"),
    *("shortage", "customer_material_short", "overload", "overdue"),
)
# Known from the start, because a rate needs a counter's zero to see its first step.
_CAUSES = (
    *("capacity", "tool", "crew", "material", "lead_time", "ramp"),
    *("rush", "shipment", "order_changed", "room_freed"),
)
_TIMED_FACTS = 100_000

PROMISES = Gauge("planloop_promises", "Open orders by their promise", ["plant", "status"])
MOVED = Counter("planloop_promises_moved", "Promises given a new date", ["plant", "cause"])
OVERLOADED = Gauge("planloop_overloaded_resources", "Resources with an overload", ["plant"])
UTILIZATION = Gauge(
    "planloop_resource_utilization_ratio",
    "Required hours over capacity in the next four weeks",
    ["plant", "resource"],
)
EXCEPTIONS = Gauge("planloop_exceptions", "Open exception messages", ["plant", "type"])
SETTLED = Gauge("planloop_plan_settled", "1 when every fact shows in the plan tables", ["plant"])
SETTLE_SECONDS = Histogram(
    "planloop_settle_seconds",
    "From accepting a fact until every plan table reflects it",
    ["plant"],
    buckets=(0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 30, 60, 120, 300),
)
_ALL = (PROMISES, MOVED, OVERLOADED, UTILIZATION, EXCEPTIONS, SETTLED, SETTLE_SECONDS)


class Meters:
    """One plant's series."""

    def __init__(self, plant: str, model: PlanModel) -> None:
        self._plant, self._model = plant, model
        self._newest = model.progress.facts
        self._unsettled: deque[tuple[int, float]] = deque(maxlen=_TIMED_FACTS)
        self._resources: set[str] = set()
        SETTLE_SECONDS.labels(plant)
        for cause in _CAUSES:
            MOVED.labels(plant, cause)
        self.note_turn(Touched(calendar=True))

    def note_arrived(self, facts: Sequence[FactLogged]) -> None:
        for logged in facts:
            if logged.seq > self._newest:
                self._newest = logged.seq
                self._unsettled.append((logged.seq, logged.logged_at.timestamp()))

    def note_turn(self, touched: Touched) -> None:
        plant, model = self._plant, self._model
        SETTLED.labels(plant).set(not model.progress.waiting_for(self._newest))
        while self._unsettled and self._unsettled[0][0] <= model.progress.answered:
            SETTLE_SECONDS.labels(plant).observe(max(time.time() - self._unsettled.popleft()[1], 0))
        for notice in touched.notices:
            if notice["event"] == "promise_moved":
                # What follows the colon is an item or an order, and those are never labels.
                kind = (notice["cause"] or notice["trigger"]).partition(":")[0]
                MOVED.labels(plant, kind).inc()
        for status in _STATUSES:
            PROMISES.labels(plant, status).set(model.orders.statuses[status])
        for kind in {*_EXCEPTIONS, *model.exception_counts}:
            EXCEPTIONS.labels(plant, kind).set(model.exception_counts[kind])
        OVERLOADED.labels(plant).set(model.overloaded_resources())
        self._measure(model.calendar.resources if touched.calendar else touched.loads)

    def _measure(self, resource_ids: Iterable[str]) -> None:
        calendar, loads = self._model.calendar, self._model.loads
        for gone in self._resources - calendar.resources.keys():
            UTILIZATION.remove(self._plant, gone)
        self._resources = set(calendar.resources)
        for name in self._resources.intersection(resource_ids):
            ratio = utilization_ahead(calendar.resources[name], loads.get(name), calendar.today)
            UTILIZATION.labels(self._plant, name).set(ratio)

    def remove(self) -> None:
        """Another replica may now speak for the plant."""
        for metric in _ALL:
            metric.remove_by_labels({"plant": self._plant})
