"""The example plant for sixty days, with a shop floor that does what the plan says."""

import datetime as dt
from random import Random

from planloop._events import facts as f
from planloop._plant.tables import Order
from planloop_cli.example import example_plant
from planloop_cli.offline import OfflinePlan
from tests.support.audited import assumed_stock, faults, follow

START = dt.date(2027, 1, 4)
SOLD = {"PLATE-25": 3_000, "BOWL-15": 3_000, "CUP-08": 2_000, "SET-12": 200, "TRAY-35": 2_000}
MACHINES = ("PRESS-200", "PRESS-200", "PRESS-400", "TRAY-LINE", "TRIM", "MOULD-PLATE", "PACKERS")


class Floor:
    """`trouble` is the chance of a breakdown on a day, and of scrap in a work order."""

    def __init__(self, seed, trouble=0.0):
        self.random, self.trouble = Random(seed), trouble
        self.plan = OfflinePlan(START)
        self.plant = self.plan.plant
        self.shipped = {}
        self.announced = []
        """Each move of a promise, with the day on which it was made."""
        self.record(f.TablesChanged(put=example_plant(START)))
        for day in range(60):
            self.record(f.DayRolled(date=START + dt.timedelta(day)))
            self.work_a_day()
            assert faults(self.plan) == []
            assert assumed_stock(self.plan) == []

    @property
    def today(self):
        return self.plan.calendar.today

    def record(self, fact):
        self.announced += [(self.today, move) for move in follow(self.plan, fact)]
        assert all(row.on_hand > -1e-3 for row in self.plant.stock.values()), fact

    def in_days(self, first, last):
        return self.plant.today + dt.timedelta(self.random.randint(first, last))

    def work_a_day(self):
        random = self.random
        if random.random() < self.trouble:
            dates = {"start_date": self.plant.today, "end_date": self.in_days(1, 7)}
            self.record(f.ResourceDown(resource_id=random.choice(MACHINES), **dates))
        if random.random() < 0.5:
            item_id = random.choice(list(SOLD))
            columns = {
                "quantity": random.randint(50, SOLD[item_id]),
                "due_date": self.in_days(2, 14),
            }
            order = Order(order_id=f"SO-{self.plan.seq}", item_id=item_id, **columns)
            self.record(f.OrdersPlaced(orders=[order]))
        while supply := self.next_job():
            self.record(self.actual_for(supply))
        for name, promise in sorted(self.plan.promises.items()):
            if promise.promised == self.today:
                self.record(f.OrderShipped(order_id=name))
                self.shipped[name] = self.today

    def next_job(self):
        """Components first: what is due today comes in, and what starts today is released."""
        jobs = [
            (-self.plant.levels[supply.item_id], supply.source == "proposed", supply)
            for supply in self.plan.supplies.values()
            if (supply.due if supply.source in ("receipt", "work_order") else supply.release)
            == self.today
        ]
        return min(jobs)[-1] if jobs else None

    def actual_for(self, supply):
        name, quantity = supply.supply_id, supply.quantity
        if supply.source == "receipt":
            return f.ReceiptArrived(receipt_id=name)
        if supply.source == "work_order":
            scrap = quantity // 4 if self.random.random() < self.trouble else 0
            return f.ProductionReported(work_order_id=name, good=quantity - scrap, scrap=scrap)
        return f.OrderReleased(
            supply_id=f"R-{self.plan.seq}",
            planned_order_id=name,
            item_id=supply.item_id,
            quantity=quantity,
            due_date=dt.date.fromordinal(supply.due),
            customer_id=supply.customer_id,
        )

    def first_promises(self):
        """Those that fell within the sixty days."""
        given = (entry for entry in self.plan.history if entry.first and entry.new)
        return {entry.order_id: entry.new for entry in given if entry.new <= self.today}


def test_a_plant_that_works_as_planned_ships_every_order_on_its_first_promise():
    floor = Floor(seed=1)
    assert len(floor.shipped) > 30
    assert floor.shipped == floor.first_promises()
    assert floor.announced == []


def test_with_breakdowns_and_scrap_every_missed_date_was_announced_beforehand():
    floor = Floor(seed=1, trouble=0.2)
    promised = floor.first_promises()
    missed = [name for name, day in promised.items() if floor.shipped.get(name) != day]
    assert 3 < len(missed) < len(promised)
    for name in missed:
        standing = promised[name]
        for day, move in floor.announced:
            if move.order_id == name:
                assert move.old == standing
                assert day <= (standing or day)
                assert move.cause
                standing = move.new
        if name in floor.shipped:
            assert floor.shipped[name] == standing
        else:
            assert standing is None or standing > floor.today
