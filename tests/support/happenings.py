"""Random facts for a plant of `random_plants`, each about what its plan holds at that moment."""

import datetime as dt
from random import Random

from pydantic import ValidationError

from planloop._events import facts as f
from planloop._events import ramp_facts as r
from planloop._plant import tables as t
from planloop._problems import Refused
from planloop_cli.offline import OfflinePlan
from planloop_crp.engine.remedies import find_remedies
from planloop_gateway.engine.admission import admit
from planloop_gateway.engine.planned_orders import as_firm
from tests.support.materials import TODAY, put, tables
from tests.support.random_plants import RESOURCES, Dice, once_each

KINDS = (
    *("ordinary_order", "ordinary_order", "rush_order", "any_order", "complete_shipment"),
    *("imported_orders", "order_change", "order_change", "cancellation", "shipment"),
    *("breakdown", "breakdown", "restoration", "count", "receipt_change", "arrival"),
    *("firming", "firming", "rejection", "remedy", "release", "release", "report", "report"),
    *("new_rows", "new_rows", "changed_row", "removed_row", "day_roll", "day_roll", "day_roll"),
    *("ramp", "ramp"),
)
REMOVABLE = (
    *("bom", "routings", "downtime", "overtime", "holidays", "calendar_overrides", "stock"),
    *("receipts", "work_orders", "firm_orders", "forecast", "orders"),
)


class NothingToPickError(Exception):
    pass


def happening(kind, plan, random, source=None):
    """None if the plan has nothing of the kind, or the gateway would refuse the fact."""
    try:
        fact = getattr((source or Happenings)(plan, random), kind)()
        admit(plan.plant, fact)
    except (NothingToPickError, ValidationError, Refused):
        return None
    return fact


class Happenings(Dice):
    def __init__(self, plan, random):
        self.plan, self.plant = plan, plan.plant
        super().__init__(random, self.plant.today, len(self.plant.items), sorted(self.plant.sites))

    def one_of(self, found):
        if not (found := sorted(found, key=str)):
            raise NothingToPickError
        return self.pick(*found)

    def open_order(self):
        return self.one_of(o for o in self.plant.orders.values() if o.open_quantity > 0)

    def planned(self, *sources):
        return self.one_of(s for s in self.plan.supplies.values() if s.source in sources)

    def ordinary_order(self):
        return f.OrdersPlaced(orders=[self.order()])

    def rush_order(self):
        return f.OrdersPlaced(orders=[self.order(rush=True, priority=2, due_date=self.date(0, 8))])

    def any_order(self):
        return f.OrdersPlaced(orders=[self.special_order()])

    def complete_shipment(self):
        name = self.name("SH")
        return f.OrdersPlaced(orders=[self.order(shipment_id=name) for _ in range(self.pick(2, 3))])

    def imported_orders(self):
        changed = [self._changed_order() for _ in range(self.pick(0, 0, 2))]
        return put(*once_each([*changed, *(self.special_order() for _ in range(3))]))

    def _changed_order(self):
        other = self.special_order()
        columns = ["quantity", "due_date"] * 3 + sorted(other.model_fields_set - {"order_id"})
        changed = self.random.sample(columns, self.pick(1, 1, 2))
        return self.open_order().but(**{column: getattr(other, column) for column in changed})

    def order_change(self):
        return f.OrderChanged(order=self._changed_order())

    def cancellation(self):
        return f.OrderCancelled(order_id=self.open_order().order_id)

    def shipment(self):
        return f.OrderShipped(order_id=self.open_order().order_id, quantity=self.pick(None, 1, 3))

    def breakdown(self):
        dates = self.dates(self.pick(3, 10, 100))
        return f.ResourceDown(resource_id=self.pick(*RESOURCES), units=self.rarely(1), **dates)

    def restoration(self):
        return f.ResourceRestored(resource_id=self.one_of(self.plant.downtime.values()).resource_id)

    def count(self):
        row = self.pick(self.stock(), self.one_of(self.plant.stock.values()))
        on_hand = self.pick(0, self.quantity(), self.quantity(80))
        return f.StockCounted(item_id=row.item_id, customer_id=row.customer_id, on_hand=on_hand)

    def receipt_change(self):
        column = self.one_of(self.supply_columns().items())
        columns = self.pick(dict([column]), {"due_date": self.date(0, 30)}, {"quantity": 0})
        return f.ReceiptChanged(receipt_id=self.one_of(self.plant.receipts), **columns)

    def arrival(self):
        name = self.one_of(self.plant.receipts)
        return f.ReceiptArrived(receipt_id=name, quantity=self.pick(None, 1, 4))

    def firming(self):
        row = as_firm(self.plant, self.planned("proposed", "booked", "booked", "firm"))
        moved = {"due_date": self.date(0, 15), "release_date": None}
        edit = self.pick({}, {}, {}, moved, {"quantity": self.quantity()})
        return f.OrdersFirmed(orders=[row.but(**edit)])

    def rejection(self):
        supply = self.planned("proposed")
        due = dt.date.fromordinal(supply.due)
        row = t.Rejection(item_id=supply.item_id, due_date=due, quantity=supply.quantity)
        return f.ProposalsRejected(rejections=[row])

    def remedy(self):
        alert = self.one_of(alert for alert in self.plan.alerts if alert.type == "overload")
        date, bucket = dt.date.fromordinal(alert.day), self.pick("week", "week", "day")
        found = find_remedies(self.plan.capacity, alert.resource_id, date, bucket, self.plan.seq)
        return found.facts[self.one_of(found.facts)]

    def release(self):
        if self.rarely(True):
            return f.OrderReleased(supply_id=self.name("R"), **self.supply_columns())
        supply = self.planned("proposed", "booked", "firm")
        return f.OrderReleased(
            supply_id=self.name("R"),
            planned_order_id=self.rarely(None, supply.supply_id),
            item_id=supply.item_id,
            quantity=self.rarely(self.quantity(), supply.quantity),
            due_date=self.rarely(self.date(0, 8), dt.date.fromordinal(supply.due)),
            customer_id=supply.customer_id,
        )

    def report(self):
        order = self.one_of(self.plant.work_orders.values())
        good, scrap = self.pick((order.quantity, 0), (1, 0), (0, 2), (3, 1), (0, order.quantity))
        return f.ProductionReported(
            work_order_id=order.key, good=good, scrap=scrap, sequence=self.pick(None, None, 10, 20)
        )

    def new_rows(self):
        draws = self.item, self.item, self.bom_line, self.routing, self.resource, self.settings
        draws += self.calendar_row, self.calendar_row, self.stock, self.receipt, self.work_order
        draws += self.firm_order, self.forecast, self.special_order
        return put(*once_each(self.pick(*draws)() for _ in range(self.pick(1, 1, 2, 4))))

    def changed_row(self):
        fresh = self.pick(self.item, self.routing, self.work_order, self.firm_order)()
        row = self.one_of(self.plant.tables[fresh.table].values())
        column = self.one_of(fresh.model_fields_set - set(fresh.key_columns))
        return put(row.but(**{column: getattr(fresh, column)}))

    def removed_row(self):
        row = self.one_of(self.plant.tables[self.pick(*REMOVABLE)].values())
        return f.TablesChanged(removed=tables(row))

    def ramp(self):
        """A program is saved, announces its shipments again and again, and may be deleted."""
        if (program := self.plant.programs.get("NEW")) is None:
            dates = {"start_date": self.today, "end_date": self.date(3, 15)}
            row = t.Program(program_id="NEW", site_ids=(), item_id=self.pick(*self.items), **dates)
            return r.RampPlanSaved(program=row, document={})
        if self.rarely(True):
            return r.RampPlanDeleted(program_id="NEW")
        shipments = {self.date(0, 12): self.quantity() for _ in range(4)}
        claims = [(self.pick(*self.items), self.date(0, 12), self.quantity())]
        supply = t.RampSupply(
            shipments=sorted(shipments.items()),
            claims=self.pick([], claims),
            **program.model_dump(include={"program_id", "item_id", "end_date"}),
        )
        return r.RampSupplyChanged(supply=supply)

    def day_roll(self):
        return f.DayRolled(date=self.date(1, self.pick(1, 1, 3, 9)))


def story(seed, length=30, dice=Dice, source=Happenings):
    """A random plant's facts, each with the plan before it. The reader has the plan take them."""
    random, plan = Random(seed), OfflinePlan(TODAY)
    yield plan, put(*dice(random).plant())
    for _ in range(length):
        if fact := happening(random.choice(KINDS), plan, random, source):
            yield plan, fact
