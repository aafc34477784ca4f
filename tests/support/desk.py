"""A plant with no server, driven as an order desk drives it. Days count from TODAY, a Monday."""

from planloop._events import facts as f
from planloop._plant import tables as t
from planloop_cli.offline import OfflinePlan
from planloop_crp.engine.quoting import quote
from tests.support.materials import SEVEN_DAYS, TODAY, ahead, on, order, put


def center(name, hours=8, **columns):
    return t.WorkCenter(work_center_id=name, hours_per_day=hours, **columns)


def step(item_id, center_id, run=60, sequence=10, **columns):
    columns |= {"item_id": item_id, "work_center_id": center_id}
    return t.Routing(sequence=sequence, run_minutes=run, **columns)


class Desk(OfflinePlan):
    """It works seven days a week unless told otherwise, and settles after every fact."""

    def __init__(self, *rows, site=SEVEN_DAYS):
        super().__init__(TODAY)
        self.do(put(site, *rows))

    def do(self, fact):
        """Gives the promises that moved: order, old day, new day and cause."""
        self.take(fact)
        self.settle()
        return [
            (entry.order_id, _ahead(entry.old), _ahead(entry.new), entry.cause)
            for entry in self.history
            if entry.seq == self.seq and not entry.first
        ]

    def place(self, name, item_id, quantity, day, **columns):
        self.do(f.OrdersPlaced(orders=[order(item_id, quantity, day, name, **columns)]))
        return self.day(name)

    def change(self, name, **columns):
        return self.do(f.OrderChanged(order=self.plant.orders[name].but(**columns)))

    def cancel(self, name):
        return self.do(f.OrderCancelled(order_id=name))

    def down(self, resource_id, first, last, **columns):
        dates = {"start_date": on(first), "end_date": on(last)}
        return self.do(f.ResourceDown(resource_id=resource_id, **dates, **columns))

    def roll(self, day):
        return self.do(f.DayRolled(date=on(day)))

    def quote(self, item_id, quantity, day, **columns):
        line = order(item_id, quantity, day, "QUOTE", **columns)
        return quote(self.planner.book, [line], self.seq, provisional=False).by_order["QUOTE"]

    def day(self, name):
        return _ahead(self.promises[name].promised)

    def constraint(self, name):
        return self.promises[name].constraint

    def supply(self, item_id, source="booked"):
        found = (s for s in self.supplies.values() if (s.item_id, s.source) == (item_id, source))
        return sorted(found, key=lambda supply: (supply.due, -supply.quantity))

    def lots(self, item_id, source="booked"):
        """Quantity, release day and due day."""
        return [(s.quantity, ahead(s.release), ahead(s.due)) for s in self.supply(item_id, source)]

    def hours(self, resource_id):
        """By day, of all supply."""
        by_day = {}
        for supply in self.supplies.values():
            for row in supply.bookings:
                if resource_id in (row.work_center_id, row.tool_id, row.crew_id):
                    hours = row.crew_hours if resource_id == row.crew_id else row.hours
                    by_day[ahead(row.day)] = round(by_day.get(ahead(row.day), 0) + hours, 6)
        return by_day


def _ahead(day):
    return None if day is None else ahead(day)
