"""Small plants in few words, for the tests of MRP. Days count from TODAY, a Monday."""

import datetime as dt
from itertools import count

from planloop._events.facts import TablesChanged
from planloop._plant import tables as t
from planloop._plant.state import Plant
from planloop_calendar.engine.build import build_calendar
from planloop_mrp.engine.infinite import plan_without_limits

TODAY = dt.date(2026, 10, 5)
SEVEN_DAYS = t.Site(site_id="S", working_days="Mon-Sun")

_numbers = count(1)


def on(day):
    return TODAY + dt.timedelta(day)


def ahead(ordinal):
    return ordinal - TODAY.toordinal()


def make(item_id, lead=0, **columns):
    return t.Item(item_id=item_id, procurement_type="make", lead_time_days=lead, **columns)


def buy(item_id, lead=0, **columns):
    return t.Item(item_id=item_id, procurement_type="buy", lead_time_days=lead, **columns)


def uses(parent_id, component_id, quantity=1, **columns):
    return t.BomLine(parent_id=parent_id, component_id=component_id, quantity=quantity, **columns)


def stock(item_id, on_hand, **columns):
    return t.Stock(item_id=item_id, on_hand=on_hand, **columns)


def order(item_id, quantity, day, name=None, **columns):
    name = name or f"SO{next(_numbers):06}"
    return t.Order(order_id=name, item_id=item_id, quantity=quantity, due_date=on(day), **columns)


def receipt(item_id, quantity, day, name="PO1", **columns):
    columns |= {"item_id": item_id, "quantity": quantity, "due_date": on(day)}
    return t.Receipt(receipt_id=name, **columns)


def forecast(item_id, quantity, day):
    return t.Forecast(item_id=item_id, quantity=quantity, date=on(day))


def tables(*rows):
    by_table = {}
    for row in rows:
        by_table.setdefault(row.table, []).append(row)
    return t.Rows(**by_table)


def put(*rows):
    return TablesChanged(put=tables(*rows))


class Outcome:
    """Items' material plans, read in days from TODAY."""

    def __init__(self, materials):
        self.items = {plan.item_id: plan for plan in materials}

    def orders(self, item_id):
        """Quantity and due day of each proposal."""
        return [(p.quantity, ahead(p.due)) for p in self.items[item_id].proposals]

    def releases(self, item_id):
        return [ahead(p.release) for p in self.items[item_id].proposals]

    def alerts(self, item_id):
        return [(a.type, ahead(a.day), a.quantity) for a in self.items[item_id].alerts]

    def pegs(self, item_id):
        """Supply, demand and quantity."""
        return [(peg[0], peg[1], round(peg[2], 6)) for peg in self.items[item_id].pegs]


def infinite(*rows):
    plant = Plant([t.Today(date=TODAY), *rows])
    return Outcome(plan.materials for plan, _ in plan_without_limits(plant, build_calendar(plant)))
