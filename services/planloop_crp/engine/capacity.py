"""The finite plan as a whole: proposals fitted, the load, and what is late or overloaded."""

import datetime as dt
from collections.abc import Iterable, Iterator

import numpy as np

from planloop._events.derived import CapacityLoaded, SupplyProposed
from planloop._events.materials import ItemNeeds
from planloop._events.plan import Alert, ResourceLoad, Source, Supply
from planloop._events.questions import PlannedOrders
from planloop._plant.tables import FirmOrder, WorkOrder
from planloop_crp.engine.fitting import Fit
from planloop_crp.engine.ledger import booked_number
from planloop_crp.engine.model import Resource
from planloop_crp.engine.planner import Planner
from planloop_crp.engine.records import supply_of
from planloop_crp.engine.required_load import Demand, Times

PROPOSED_PREFIX = "PR-"


class Capacity:
    """It follows the planner and never changes it."""

    def __init__(self, planner: Planner) -> None:
        self.planner = planner
        self.needs: dict[str, ItemNeeds] = {}
        self.proposals: dict[str, Supply] = {}
        self.loads: dict[str, ResourceLoad] = {}
        self.alerts: set[Alert] = set()
        """These three are as last announced."""
        self._demand: Demand | None = None

    def note(self, event: SupplyProposed) -> None:
        before = [self.needs[item.item_id] for item in event.items if item.item_id in self.needs]
        for item in event.items:
            if item.proposals or item.required or item.master_schedule:
                self.needs[item.item_id] = item
            else:
                self.needs.pop(item.item_id, None)
        if self._demand and self._demand.shop is self.planner.ledger.shop:
            self._demand.add(before, -1)
            self._demand.add(event.items)

    @property
    def demand(self) -> Demand:
        shop = self.planner.ledger.shop
        if self._demand is None or self._demand.shop is not shop:
            self._demand = Demand(self.planner.plant, shop)
            self._demand.add(list(self.needs.values()))
        return self._demand

    def refit(self, seq: int) -> CapacityLoaded:
        """What has changed since the last call."""
        event = CapacityLoaded(seq=seq)
        for _ in self.refit_into(event):
            pass
        return event

    def refit_into(self, event: CapacityLoaded) -> Iterator[None]:
        """`refit` in slices, between which a quote is safe."""
        fit = Fit(self.planner.ledger.shop)
        yield from fit.run(self.needs.values())
        booked = {
            resource: np.array(resource.capacity) - np.array(free)
            for resource, free in fit.free.items()
        }
        loads, overloads = self.demand.loads(booked, self.released_times())
        alerts = [*overloads, *fit.alerts, *self._late_supply(), *self._overdue_orders()]

        by_resource, kept = {load.resource_id: load for load in loads}, set(alerts)
        event.proposals = [s for name, s in fit.supplies.items() if self.proposals.get(name) != s]
        event.dropped_proposals = sorted(self.proposals.keys() - fit.supplies.keys())
        event.loads = [load for load in loads if self.loads.get(load.resource_id) != load]
        event.dropped_loads = sorted(self.loads.keys() - by_resource.keys())
        event.alerts = [alert for alert in alerts if alert not in self.alerts]
        event.dropped_alerts = sorted(self.alerts - kept, key=str)
        self.proposals, self.loads, self.alerts = fit.supplies, by_resource, kept

    def find(self, planned_order_ids: Iterable[str]) -> PlannedOrders:
        ledger = self.planner.ledger
        answer = PlannedOrders(found=[], unknown=[])
        for name in planned_order_ids:
            number = booked_number(name)
            if lot := ledger.lots.get(("firm", name)) or ledger.lots.get(("booked", name)):
                answer.found.append(supply_of(lot, ledger.shop.today))
            elif name in self.proposals:
                answer.found.append(supply := self.proposals[name])
                needs = self.needs.get(supply.item_id)
                reasons = {p.supply_id: p.reason for p in needs.proposals} if needs else {}
                if reasons.get(name) == "forecast":
                    answer.for_forecast.append(name)
            elif not (
                name.startswith(PROPOSED_PREFIX)
                or name in self.planner.plant.firm_orders
                or 0 < number <= ledger.serial
            ):
                answer.unknown.append(name)
        return answer

    def released_times(self) -> dict[Resource, Times]:
        ledger = self.planner.ledger
        times: dict[Resource, Times] = {}
        for order_id in self.planner.plant.work_orders:
            lot = ledger.lots.get(("work_order", order_id))
            for way, day, time in lot.slots if lot else ():
                for resource, share in way.uses:
                    if resource not in times:
                        times[resource] = np.zeros(len(resource.free), dtype=np.int64)
                    times[resource][day] += int(time * share)
        return times

    def _late_supply(self) -> Iterator[Alert]:
        plant, ledger = self.planner.plant, self.planner.ledger
        rows: list[tuple[Source, FirmOrder | WorkOrder]]
        rows = [("firm", row) for _, row in sorted(plant.firm_orders.items())]
        rows += [("work_order", row) for _, row in sorted(plant.work_orders.items())]
        for source, row in rows:
            lot, wanted = ledger.lots.get((source, row.key)), row.due_date.toordinal()
            if lot is None and row.quantity:
                what = "finds no hours or components within the horizon"
            elif lot and lot.due > max(wanted - ledger.shop.today, 0):
                what = f"lands on {dt.date.fromordinal(ledger.shop.today + lot.due)}"
            else:
                continue
            message = f"{row.key} for {row.quantity:.15g} {row.item_id}, due {row.due_date}, {what}"
            yield Alert("late", row.item_id, None, None, row.key, wanted, row.quantity, message)

    def _overdue_orders(self) -> list[Alert]:
        today, alerts = self.planner.ledger.shop.today, []
        for order, promise in self.planner.book.lines.values():
            if (day := promise.promised) and day < today and (left := order.open_quantity) > 0:
                name = order.order_id
                message = f"{name} was promised for {dt.date.fromordinal(day)} and has not shipped"
                alerts.append(
                    Alert(
                        "overdue", order.item_id, None, order.customer_id, name, day, left, message
                    )
                )
        return sorted(alerts, key=lambda alert: alert.reference or "")
