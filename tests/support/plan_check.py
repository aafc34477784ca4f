"""Whether a plan can be carried out, judged from the plant's tables and the plan's tables alone.

It imports nothing of planloop. It takes a ramp's shipments as given, and knows no public holidays.
"""

import datetime as dt
import math
from collections import Counter, defaultdict
from itertools import pairwise
from types import SimpleNamespace

from tests.support.plant_hours import PlantHours

PLAN_TABLES = ("promises", "planned_orders", "released_orders", "bookings", "load", "pegging")
SLACK = 2e-3
"""Of an hour or a unit: the tables are rounded, and a sum has many rows."""


def faults(rows, plan, today, assumed_stock=()):
    """`plan` has each table as a list of dicts, whose cells may be text.

    `assumed_stock` has item, owner and quantity of the moves that are taken as done.
    """
    check = PlanCheck(rows, plan, today)
    return [
        *check.promises(),
        *check.planned_orders(),
        *check.released_orders(),
        *check.hours(),
        *check.stock(assumed_stock),
        *check.pegging(),
    ]


def typed(row):
    def cell(column, value):
        if value in ("", None):
            return None
        if column.endswith("date") or column == "period":
            return dt.date.fromisoformat(value)
        if column.endswith(("hours", "quantity", "sequence")):
            return float(value)
        return str(value).lower() == "true" if column == "assumed" else value

    return SimpleNamespace(**{column: cell(column, value) for column, value in row.items()})


def grouped(rows, key):
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def is_multiple(quantity, of):
    return abs(quantity - round(quantity / of) * of) < 1e-5


class PlanCheck:
    def __init__(self, rows, plan, today):
        self.rows, self.today = rows, today
        self.plan = SimpleNamespace(**{name: list(map(typed, plan[name])) for name in PLAN_TABLES})
        self.calendar = PlantHours(rows)
        self.items = {item.item_id: item for item in rows.items}
        self.cavities = {None: 1} | {tool.tool_id: tool.cavities for tool in rows.tools}
        made = {item.item_id for item in rows.items if item.procurement_type == "make"}
        self.bom = grouped((b for b in rows.bom if b.parent_id in made), lambda b: b.parent_id)
        self.routings = grouped(
            (r for r in rows.routings if r.item_id in made), lambda r: r.item_id
        )
        self.bookings = grouped(self.plan.bookings, lambda b: (b.state, b.planned_order_id))
        self.open = {o.order_id: o for o in rows.orders if o.quantity - o.shipped > 1e-7}
        self.promised = [p for p in self.plan.promises if p.order_id in self.open]

    def promises(self):
        for name in sorted(self.open.keys() - {promise.order_id for promise in self.promised}):
            yield f"promise: {name} has none"
        days = defaultdict(set)
        for promise in self.promised:
            order, date = self.open[promise.order_id], promise.promised_date
            status = "on_time" if date == order.due_date else "late" if date else "unpromisable"
            if promise.status != status or (date and date < order.due_date):
                yield f"promise: {order.order_id} is {promise.status} on {date}"
            if status != "on_time" and not promise.constraint:
                yield f"promise: {order.order_id} is {status} and names no constraint"
            if order.shipment_id:
                days[order.shipment_id].add(date and max(date, self.today))
        for name, dates in days.items():
            if len(dates) > 1:
                yield f"shipment: the lines of {name} have different dates"

    def planned_orders(self):
        firm = {row.planned_order_id: row for row in self.rows.firm_orders}
        for name, count in Counter(o.planned_order_id for o in self.plan.planned_orders).items():
            if count > 1:
                yield f"id: {name} is given {count} times"
        for order in self.plan.planned_orders:
            name, item = order.planned_order_id, self.items[order.item_id]
            if order.due_date < self.today:
                yield f"past: {name} is due on {order.due_date}"
            if order.state == "firm":
                asked = firm.get(name)
                if not asked or order.quantity > asked.quantity + 1e-6:
                    yield f"firm: nobody firmed {order.quantity} as {name}"
            if order.assumed:
                yield from self._in_sequence(name, self.bookings[order.state, name], order.due_date)
                continue
            if order.release_date < self.today:
                yield f"past: {name} is released on {order.release_date}"
            yield from self._lead_time(order, item)
            yield from self._steps(order)
            if order.state != "firm":
                yield from self._lot(order, item)

    def _lead_time(self, order, item):
        length = (order.due_date - order.release_date).days
        days = [order.release_date + dt.timedelta(n + 1) for n in range(length)]
        if item.procurement_type == "make":
            days = [day for day in days if self.calendar.works(item, day)]
            if not self.calendar.works(item, order.due_date):
                yield f"calendar: {order.planned_order_id} is due on a day off"
        if length < 0 or len(days) < item.lead_time_days:
            yield f"lead time: {order.planned_order_id} has {len(days)} of {item.lead_time_days}"

    def _lot(self, order, item):
        name, quantity, rule = order.planned_order_id, order.quantity, item.lot_sizing_rule
        is_brought = item.material_ownership == "customer" and item.procurement_type == "buy"
        if is_brought or item.mrp_type == "no_planning":
            yield f"never ordered: {name} is for {item.item_id}"
        is_rounded = item.whole_units and item.lot_size % 1
        if (
            quantity <= 0
            or (item.whole_units and not is_multiple(quantity, 1))
            or (rule == "fixed" and not is_rounded and not is_multiple(quantity, item.lot_size))
            or (rule == "min_max" and not item.min_lot <= quantity <= (item.max_lot or math.inf))
        ):
            yield f"lot: {name} is {quantity} under the rule {rule}"

    def _steps(self, order):
        name, bookings = order.planned_order_id, self.bookings[order.state, order.planned_order_id]
        yield from self._in_sequence(name, bookings, order.due_date)
        if any(booking.date < order.release_date for booking in bookings):
            yield f"sequence: {name} has work before its release"
        steps = grouped(self.routings[order.item_id], lambda row: row.sequence)
        for sequence in sorted({*steps, *(booking.sequence for booking in bookings)}):
            ways = [way for way in steps[sequence] if way.approved or order.state == "firm"]
            yield from self._step(name, sequence, ways, bookings, order.quantity)

    def _step(self, name, sequence, ways, bookings, quantity, may_be_set_up=False):
        own = [booking for booking in bookings if booking.sequence == sequence]
        booked = sum(booking.hours for booking in own)
        used = {(booking.work_center_id, booking.tool_id, booking.crew_id) for booking in own}
        for way in ways:
            cycles = math.ceil(round(quantity / self.cavities[way.tool_id], 9))
            run, setup = cycles * way.run_minutes / 60, way.setup_minutes / 60
            needs = [run + setup, run] if may_be_set_up else [run + setup]
            is_this_way = used <= {(way.work_center_id, way.tool_id, way.crew_id)}
            if is_this_way and any(abs(booked - need) < SLACK for need in needs):
                return
        yield f"step: {sequence:g} of {name} has {booked:g} h on {sorted(used, key=str)}"

    def _in_sequence(self, name, bookings, due):
        in_order = sorted(bookings, key=lambda booking: (booking.sequence, booking.date))
        dates = [self.today, *(booking.date for booking in in_order), due]
        if any(earlier > later for earlier, later in pairwise(dates)):
            yield f"sequence: the steps of {name} are out of order, past, or after its due date"

    def released_orders(self):
        rows = {("receipt", row.receipt_id): row for row in self.rows.receipts}
        rows |= {("work_order", row.work_order_id): row for row in self.rows.work_orders}
        for order in self.plan.released_orders:
            if order.kind == "ramp":
                continue
            name, row = order.supply_id, rows.pop((order.kind, order.supply_id), None)
            if (
                row is None
                or (order.item_id, order.customer_id) != (row.item_id, row.customer_id)
                or abs(order.quantity - row.quantity) > 1e-6
                or order.due_date < max(row.due_date, self.today)
            ):
                yield f"released: {name} is not what the plant has open"
            elif order.kind == "work_order":
                yield from self._work_left(order, row)

    def _work_left(self, order, row):
        name, bookings = order.supply_id, self.bookings["released", order.supply_id]
        yield from self._in_sequence(name, bookings, order.due_date)
        for sequence, ways in grouped(self.routings[row.item_id], lambda r: r.sequence).items():
            left = row.quantity - dict(row.passed).get(sequence, 0)
            if not order.assumed and sequence >= (row.next_sequence or 0) and left > 0:
                yield from self._step(name, sequence, ways, bookings, left, may_be_set_up=True)

    def hours(self):
        ways = {(r.item_id, r.sequence, r.work_center_id, r.tool_id): r for r in self.rows.routings}
        booked = Counter()
        for row in self.plan.bookings:
            way = ways.get((row.item_id, row.sequence, row.work_center_id, row.tool_id))
            if way is None:
                yield f"step: {row.planned_order_id} is on a routing that does not exist"
                continue
            shares = {way.work_center_id: 1, way.tool_id: 1, way.crew_id: way.crew_size}
            for resource_id in filter(None, shares):
                booked[resource_id, row.date] += row.hours * shares[resource_id]
        for (resource_id, date), hours in booked.items():
            if hours > (there := self.calendar.hours(resource_id, date)) + SLACK:
                yield f"hours: {resource_id} has {there:g} on {date}, and {hours:g} are booked"
        for row in self.plan.load:
            key = row.resource_id, row.period
            shown = row.booked_hours - booked[key], row.capacity_hours - self.calendar.hours(*key)
            if max(map(abs, shown)) > SLACK:
                yield f"load: the row of {row.resource_id} on {row.period} is wrong"

    def _takes(self):
        """Item, owner, date and quantity."""
        for promise in self.promised:
            order = self.open[promise.order_id]
            if promise.promised_date:
                date = max(promise.promised_date, self.today)
                yield order.item_id, order.customer_id, date, order.quantity - order.shipped
        for order in self.plan.planned_orders:
            for line in () if order.assumed else self.bom[order.item_id]:
                quantity = order.quantity * line.quantity * (1 + line.scrap_pct / 100)
                yield line.component_id, order.customer_id, order.release_date, quantity

    def stock(self, assumed_stock):
        """Books that start under zero harm nobody until something is taken from them."""
        comings = [(s.item_id, s.customer_id, s.on_hand - s.reserved) for s in self.rows.stock]
        comings = [(item, owner, self.today, q) for item, owner, q in (*comings, *assumed_stock)]
        for order in (*self.plan.planned_orders, *self.plan.released_orders):
            comings.append((order.item_id, order.customer_id, order.due_date, order.quantity))
        coming = grouped(comings, lambda move: move[0])
        for item_id, takes in grouped(self._takes(), lambda move: move[0]).items():
            yield from self._stock_of(item_id, coming[item_id], takes)

    def _stock_of(self, item_id, comings, takes):
        """A customer takes their own first and then the plant's. Nobody else takes theirs."""
        balance = Counter()
        comes, goes = (grouped(moves, lambda move: move[2]) for moves in (comings, takes))
        for date in sorted({*comes, *goes}):
            for _, owner, _, quantity in comes[date]:
                balance[owner] += quantity
            from_plant = 0
            for _, owner, _, quantity in goes[date]:
                own = min(quantity, max(balance[owner], 0)) if owner else 0
                balance[owner] -= own
                from_plant += quantity - own
            balance[None] -= from_plant
            if from_plant > SLACK and balance[None] < -SLACK:
                yield f"stock: {item_id} is at {balance[None]:g} on {date}"
                return

    def pegging(self):
        sizes = Counter()
        for order in self.plan.planned_orders:
            sizes[order.item_id, order.planned_order_id] += order.quantity
        for order in self.plan.released_orders:
            sizes[order.item_id, order.supply_id] += order.quantity
        proposals = {o.planned_order_id for o in self.plan.planned_orders if o.state == "proposed"}
        given, served = Counter(), Counter()
        for peg in self.plan.pegging:
            given[peg.item_id, peg.supply_id] += peg.quantity
            if peg.demand_kind == "order" and peg.supply_id not in proposals:
                served[peg.demand_id] += peg.quantity
        for key, size in sizes.items():
            if given[key] > size + SLACK:
                yield f"pegging: {key[1]} gives {given[key]:g} of its {size:g}"
        for promise in self.promised:
            wanted = promise.quantity if promise.promised_date else 0
            if abs(served[promise.order_id] - wanted) > SLACK:
                yield f"pegging: {promise.order_id} gets {served[promise.order_id]:g} of {wanted:g}"
