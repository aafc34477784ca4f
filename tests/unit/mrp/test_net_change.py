"""The mrp worker on a real database, behind real promises, through random days."""

import datetime as dt
import os
import random
from collections import defaultdict, deque

import pytest

from planloop._events import facts as f
from planloop._events.derived import CalendarChanged, MaterialsPlanned, PlanBooked, SupplyProposed
from planloop._events.ramp_facts import RampPlanSaved, RampSupplyChanged
from planloop._plant import effects
from planloop._plant import tables as t
from planloop._plant.calendar import touches_calendar
from planloop._plant.state import Plant
from planloop._problems import Refused
from planloop._storage import Database
from planloop._storage.migrate import migrate
from planloop_cli.offline import OfflinePlan
from planloop_mrp.app import SERVICE
from planloop_mrp.engine.net_change import MaterialsPlanner
from tests.support.materials import TODAY, buy, forecast, make, on, order, put, stock, tables, uses

SEEDS = int(os.environ.get("PLANLOOP_TEST_SEEDS", "8"))
ITEMS = [f"I{number}" for number in range(8)]
CUSTOMERS = [None, None, "A", "B"]
RULES = [
    {},
    {"lot_sizing_rule": "fixed", "lot_size": 25},
    {"lot_sizing_rule": "min_max", "min_lot": 10, "max_lot": 40},
    {"lot_sizing_rule": "eoq", "order_cost": 20, "holding_cost": 4},
    {"lot_sizing_rule": "period_order", "period_days": 10},
    {"lot_sizing_rule": "wagner_whitin", "order_cost": 5, "holding_cost": 9},
]


def random_item(rng, item_id):
    is_made = rng.random() < 1.1 - ITEMS.index(item_id) / 7
    types = ["make_to_stock"] * 5 + ["make_to_order", "assemble_to_order", "toll"]
    return (make if is_made else buy)(
        item_id,
        rng.randint(0, 6),
        **rng.choice(RULES),
        safety_stock=rng.choice([0, 0, 15]),
        safety_days=rng.choice([0, 0, 2]),
        mrp_type=rng.choice(["planned"] * 10 + ["reorder_point", "no_planning"]),
        reorder_point=20,
        material_ownership="customer" if not is_made and rng.random() < 0.15 else "own",
        production_type=rng.choice(types) if is_made else "make_to_stock",
        demand_fence_days=rng.choice([0, 5]),
        planning_fence_days=20,
        whole_units=rng.random() < 0.8,
    )


def random_line(rng):
    parent, component = sorted(rng.sample(ITEMS, 2))
    return uses(parent, component, rng.choice([1, 2, 0.3]), scrap_pct=rng.choice([0, 5]))


def random_fact(rng, plant, seq):
    item_id, owner, quantity = rng.choice(ITEMS), rng.choice(CUSTOMERS), rng.randint(1, 60)
    date = plant.today + dt.timedelta(rng.randint(0, 40))
    dated = {"item_id": item_id, "quantity": quantity, "due_date": date}

    def any_of(rows):
        return rng.choice(sorted(rows)) if rows else "none"

    def removal(table):
        rows = [plant.tables[table][key] for key in sorted(plant.tables[table], key=str)]
        return f.TablesChanged(removed=tables(*rng.sample(rows, min(len(rows), 1))))

    closed = t.CalendarOverride(site_id="S", date=date, is_working_day=False)
    ramp = t.RampSupply(
        program_id="R",
        item_id=ITEMS[1],
        end_date=date,
        shipments=((date, quantity),),
        claims=((rng.choice(ITEMS[2:]), date, quantity),),
    )
    placed = f.OrdersPlaced(orders=[t.Order(order_id=f"SO{seq}", customer_id=owner, **dated)])
    return rng.choice(
        [
            *[placed] * 4,
            *[put(t.Forecast(item_id=item_id, date=date, quantity=quantity))] * 3,
            *map(removal, ("bom", "forecast", "items", "firm_orders")),
            f.OrderCancelled(order_id=any_of(plant.orders)),
            f.OrderShipped(order_id=any_of(plant.orders), quantity=1),
            f.DayRolled(date=plant.today + dt.timedelta(rng.randint(1, 4))),
            f.StockCounted(item_id=item_id, on_hand=quantity, customer_id=owner),
            f.ReceiptArrived(receipt_id=any_of(plant.receipts)),
            f.OrderReleased(supply_id=f"R{seq}", customer_id=owner, **dated),
            f.ProductionReported(work_order_id=any_of(plant.work_orders), good=1, scrap=1),
            f.OrdersFirmed(orders=[t.FirmOrder(planned_order_id=f"F{seq}", **dated)]),
            f.ProposalsRejected(rejections=[t.Rejection(**dated)]),
            RampSupplyChanged(supply=ramp),
            *map(put, (random_item(rng, item_id), random_line(rng), closed)),
            put(t.Site(site_id=rng.choice("SST"), working_days=rng.choice(["Mon-Fri", "Mon-Sun"]))),
        ]
    )


class Upstream:
    """The events that the gateway, the calendar and crp send for each fact."""

    def __init__(self):
        self.plan = OfflinePlan(TODAY)
        self.bookings = []
        self.events = self._events(f.DayRolled(date=TODAY), has_calendar=True)

    def take(self, fact):
        has_calendar = touches_calendar(effects.effects(self.plan.plant, fact))
        self.plan.take(fact)
        self.events += self._events(fact, has_calendar)

    def send(self):
        events, self.events = self.events, []
        return events

    def _events(self, fact, has_calendar):
        seq, calendar = self.plan.seq, self.plan.calendar
        self.bookings.append(self.plan.planner.take_outcome(seq).booked)
        days = {"today": calendar.today, "horizon_days": calendar.horizon_days}
        events = [
            f.FactLogged(seq=seq, fact=fact, sender="test", logged_at=dt.datetime(2026, 10, 5)),
            *[CalendarChanged(seq=seq, sites=list(calendar.sites.values()), **days)] * has_calendar,
            self.bookings[-1],
        ]
        return [type(event).model_validate_json(event.model_dump_json()) for event in events]

    def full_replan(self, rng):
        rows = [row for table in self.plan.plant.tables.values() for row in table.values()]
        planner = MaterialsPlanner(Plant(rng.sample(rows, len(rows))), self.plan.calendar)
        for booked in self.bookings:
            planner.book.note_booked(booked)
        plans = [plan for _, plan in planner.replan() if plan]
        needs = {p.needs.item_id: p.needs for p in plans if any(p.needs[1:])}
        return needs, {p.materials.item_id: p.materials for p in plans}


class Mrp:
    """A worker with its turns, and the sum of all that it has said."""

    def __init__(self, folder):
        folder.mkdir()
        self.database = Database("mrp", folder)
        migrate(self.database, SERVICE.migrations)
        self.streams = defaultdict(deque)
        self.needs, self.materials, self.emitted = {}, {}, []
        self.restart()

    def restart(self):
        with self.database.engine.begin() as db:
            self.worker = SERVICE.open_worker("main", db)

    def receive(self, events):
        for event in events:
            self.streams[type(event)].append(event)
        self.emitted = []
        with self.database.engine.begin() as self.db:
            self.worker.step(self)
        return self.emitted

    def peek(self, kind):
        return next(iter(self.streams[kind]), None)

    def take(self, kind):
        return self.streams[kind].popleft()

    def waiting(self, kind):
        return self.streams[kind]

    def emit(self, event):
        event = type(event).model_validate_json(event.model_dump_json())
        self.emitted.append(event)
        if isinstance(event, SupplyProposed):
            self.needs |= {needs.item_id: needs for needs in event.items}
            self.needs = {name: needs for name, needs in self.needs.items() if any(needs[1:])}
        else:
            self.materials |= {plan.item_id: plan for plan in event.items}
            for item_id in event.dropped_items:
                del self.materials[item_id]


@pytest.fixture
def start(tmp_path):
    started = []

    def start():
        started.append(Mrp(tmp_path / str(len(started))))
        return started[-1]

    yield start
    for mrp in started:
        mrp.database.close()


def assert_proposals_are_sound(upstream, materials):
    for plan in materials.values():
        pegged = defaultdict(float)
        for supply_id, _, quantity, _, _ in plan.pegs:
            pegged[supply_id] += quantity
        for proposal in plan.proposals:
            assert pegged[proposal.supply_id] <= proposal.quantity + 1e-6
            assert upstream.plan.calendar.today <= proposal.release <= proposal.due


def assert_no_promise_rests_on_a_proposal(upstream, materials):
    covered = defaultdict(float)
    for plan in materials.values():
        for supply_id, demand_id, quantity, _, _ in plan.pegs:
            if not supply_id.startswith("PR-"):
                covered[demand_id] += quantity
    promises = {p.order_id: p for booked in upstream.bookings for p in booked.promises}
    for name, line in upstream.plan.plant.orders.items():
        claim = line.open_quantity if promises[name].promised else 0
        assert covered[name] == pytest.approx(claim, abs=1e-4)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_net_change_equals_a_full_replan_however_it_is_batched_or_interrupted(seed, start):
    rng = random.Random(seed)
    upstream, steady, shaken = Upstream(), start(), start()
    items = [random_item(rng, item_id) for item_id in ITEMS]
    lines = {line.key: line for line in (random_line(rng) for _ in range(9))}
    settings = t.PlantSettings(horizon_days=120, assume_on_plan=seed % 3 > 0)
    upstream.take(put(settings, t.Site(site_id="S"), *items, *lines.values()))
    dates = {"start_date": TODAY, "end_date": on(100)}
    program = t.Program(program_id="R", site_ids=("S",), item_id=ITEMS[1], **dates)
    upstream.take(RampPlanSaved(program=program, document={}))
    delayed = []
    for _ in range(60):
        try:
            upstream.take(random_fact(rng, upstream.plan.plant, upstream.plan.seq))
        except Refused:
            continue
        events = upstream.send()
        steady.receive(events)
        assert (steady.needs, steady.materials) == upstream.full_replan(rng)
        assert_proposals_are_sound(upstream, steady.materials)
        assert_no_promise_rests_on_a_proposal(upstream, steady.materials)

        # One stream at a time falls behind the others.
        slow = rng.choice([f.FactLogged, CalendarChanged, PlanBooked])
        delayed += events
        shaken.receive(event for event in delayed if not isinstance(event, slow))
        delayed = [event for event in delayed if isinstance(event, slow)]
        if rng.random() < 0.2:
            shaken.restart()
    shaken.receive(delayed)
    assert shaken.worker.as_of == upstream.plan.seq
    assert (shaken.needs, shaken.materials) == (steady.needs, steady.materials)


@pytest.fixture
def two_products(start):
    upstream, mrp = Upstream(), start()
    rows = make("P"), buy("C"), uses("P", "C"), buy("Q", safety_stock=3), stock("Q", 1)
    upstream.take(put(*rows, order("P", 4, 30)))
    mrp.receive(upstream.send())
    return upstream, mrp


def test_only_the_items_that_a_fact_reaches_are_announced(two_products):
    upstream, mrp = two_products
    upstream.take(f.OrdersPlaced(orders=[order("P", 5, 9)]))
    proposed, planned = mrp.receive(upstream.send())
    assert [needs.item_id for needs in proposed.items] == ["P"]
    assert [plan.item_id for plan in planned.items] == ["P", "C"]


def test_after_a_restart_a_fact_that_changes_nothing_is_answered_with_no_change(two_products):
    upstream, mrp = two_products
    mrp.restart()
    assert mrp.receive([]) == []
    upstream.take(f.StockCounted(item_id="Q", on_hand=1))
    assert mrp.receive(upstream.send()) == [SupplyProposed(seq=3), MaterialsPlanned(seq=3)]


@pytest.mark.parametrize(
    "fact",
    [
        put(buy("P")),
        put(buy("C", material_ownership="customer")),
        put(t.Site(site_id="T")),
        f.TablesChanged(removed=tables(uses("P", "C"))),
    ],
    ids=["parent is now bought", "part is now the customer's", "second site", "part is dropped"],
)
def test_master_data_reaches_items_that_it_does_not_name(fact, start):
    upstream, mrp = Upstream(), start()
    rows = make("P", 1), buy("C"), uses("P", "C"), t.Site(site_id="S", working_days="Mon-Fri")
    # They are beyond the horizon, so that no booking changes and points the way.
    orders = [order("P", 4, 35, customer_id=name) for name in "AB"]
    upstream.take(put(*rows, *orders, t.PlantSettings(horizon_days=30), forecast("P", 5, 14)))
    mrp.receive(upstream.send())
    before = dict(mrp.needs)
    upstream.take(fact)
    mrp.receive(upstream.send())
    assert mrp.needs != before
    assert (mrp.needs, mrp.materials) == upstream.full_replan(random.Random(0))


def test_a_deleted_item_is_withdrawn(two_products):
    upstream, mrp = two_products
    upstream.take(f.TablesChanged(removed=tables(buy("Q"), stock("Q", 1))))
    mrp.receive(upstream.send())
    assert (set(mrp.needs), set(mrp.materials)) == ({"P"}, {"P", "C"})


def test_facts_that_have_piled_up_are_answered_once(two_products):
    upstream, mrp = two_products
    for day in range(1, 4):
        upstream.take(f.DayRolled(date=on(day)))
    assert [event.seq for event in mrp.receive(upstream.send())] == [5, 5]
