"""A program as its item's supply, with the log played by hand."""

import datetime as dt
import random
from collections import Counter
from itertools import count

import pytest

from planloop import _limits
from planloop._events import facts as f
from planloop._events import ramp_facts as r
from planloop._plant import effects
from planloop._plant import tables as t
from planloop._plant.calendar import Calendar
from planloop._plant.state import Plant
from planloop._problems import Refused
from planloop._storage import Database, load_calendar, save_calendar
from planloop._storage.migrate import migrate
from planloop_calendar.engine.build import build_calendar
from planloop_calendar.engine.changes import calendar_changed
from planloop_capacity_plan.app import SERVICE
from planloop_capacity_plan.engine.checks import checked
from planloop_capacity_plan.engine.constraint_log import constraint_log
from planloop_capacity_plan.engine.programs import Programs
from planloop_capacity_plan.store import Store
from tests.support.ramps import MONDAY, actual, ctb, document, on, rows_of, unit

ITEMS = [
    t.Item(item_id="PHONE", procurement_type="make"),
    t.Item(item_id="LENS", procurement_type="buy"),
    t.Item(item_id="GLUE", procurement_type="buy", whole_units=False),
]
BOM = [
    t.BomLine(parent_id="PHONE", component_id="LENS", quantity=2),
    t.BomLine(parent_id="PHONE", component_id="GLUE", quantity=0.1, scrap_pct=25),
]
TIED = {"item_id": "PHONE"}
FROM_MATERIALS = TIED | {"ctb_source": "materials"}


class Loop:
    def __init__(self, today=0, **tables):
        self.plant, self.calendar = Plant(), Calendar()
        self.programs = Programs(self.plant, self.calendar)
        self.numbers = count()
        self.roll(today)
        self.put(items=ITEMS, bom=BOM, **tables)

    def log(self, fact, event_id=None):
        self.programs.before(fact)
        changes = effects.apply(self.plant, fact)
        calendar_changed(0, self.calendar, build_calendar(self.plant)).apply_to(self.calendar)
        self.programs.after(fact, changes, event_id)

    def send(self):
        sent = [(fact, str(next(self.numbers))) for fact in self.programs.facts_due().values()]
        for fact, event_id in sent:
            self.programs.note_sent(event_id, fact)
        return sent

    def take(self, fact):
        """One answer must be the last: the program's own fact may not call for another."""
        self.log(fact)
        sent = self.send()
        for each in sent:
            self.log(*each)
        assert (self.send(), self.programs.owing) == ([], set())
        return len(sent)

    def save(self, given):
        self.take(saved(given))
        return self

    def put(self, **tables):
        return self.take(f.TablesChanged(put=t.Rows(**tables)))

    def roll(self, day):
        self.take(f.DayRolled(date=on(day)))

    def report(self, *figures):
        self.take(r.LineActuals(**actual(*figures)))

    def stock(self, item_id="PHONE"):
        row = self.plant.stock.get((item_id, None))
        return row.on_hand if row else 0

    def shipments(self):
        return {(date - MONDAY).days: q for date, q in self.plant.ramp_supply["P"].shipments}

    def claims(self, program_id="P"):
        totals = Counter()
        for item_id, _, quantity in self.plant.ramp_supply[program_id].claims:
            totals[item_id] += quantity
        return totals

    def column(self, name, program_id="P"):
        return [row[name] for row in rows_of(self.programs.plan(program_id), level="site")]


def saved(given):
    read, _ = checked(given)
    return r.RampPlanSaved(program=read.program_row(), document=read.as_json())


def stock(**on_hand):
    return [t.Stock(item_id=item_id, on_hand=quantity) for item_id, quantity in on_hand.items()]


def from_materials(*units, days=6, **program):
    return document(*units, days=days, mode="constrained", program=FROM_MATERIALS | program)


def test_supply_is_the_constrained_plan_rounded_down_cumulatively():
    given = document(days=9, mode="unconstrained", program=TIED, ctbDaily=ctb(*[0.7] * 6))
    loop = Loop().save(given)
    assert loop.shipments() == {4: 1, 7: 1, 8: 1}
    assert loop.plant.ramp_supply["P"].end_date == dt.date.fromisoformat(on(8))


def test_shipments_from_before_the_tie_are_taken_to_be_in_stock_already():
    loop = Loop(today=5, stock=stock(PHONE=70)).save(document(days=8, program=TIED))
    assert (loop.stock(), loop.shipments()) == (70, {5: 1000, 7: 1000})


def test_as_days_pass_shipments_become_stock_and_no_unit_is_gained_or_lost():
    loop = Loop().save(document(unit(uph=3.33, yields=[0.7, 0.9]), program=TIED))
    planned = loop.shipments()
    for day in (4, 5, 9, 20):
        loop.roll(day)
        assert loop.stock() == sum(q for at, q in planned.items() if at < day)
        assert loop.shipments() == {at: q for at, q in planned.items() if at >= day}


def test_an_actual_replaces_what_was_assumed_of_a_past_day():
    loop = Loop().save(document(days=6, program=TIED))
    loop.roll(4)
    assert loop.stock() == 500
    loop.report(3, 1000, 1000, 100)
    assert (loop.stock(), loop.shipments()) == (100, {4: 1400, 5: 1000})
    loop.take(r.LineActualsRemoved(program_id="P", site_id="S", date=on(3)))
    assert (loop.stock(), loop.shipments()) == (500, {4: 1000, 5: 1000})


def test_days_before_a_count_no_longer_move_stock():
    loop = Loop().save(document(program=TIED))
    loop.roll(4)
    loop.take(f.StockCounted(item_id="PHONE", on_hand=100))
    loop.report(3, 1000, 1000, 100)
    assert loop.stock() == 100
    loop.roll(5)
    assert loop.stock() == 1500


def test_a_move_that_lands_on_top_of_a_later_count_is_taken_back():
    loop = Loop().save(document(program=TIED))
    loop.log(f.DayRolled(date=on(4)))
    [on_its_way] = loop.send()
    loop.log(f.StockCounted(item_id="PHONE", on_hand=480))
    assert (loop.send(), loop.programs.owing) == ([], {"P"})
    loop.log(*on_its_way)
    for each in loop.send():
        loop.log(*each)
    assert loop.stock() == 480


def test_a_new_version_of_the_plan_keeps_actuals_and_leaves_past_stock_alone():
    loop = Loop().save(document(program=TIED))
    loop.report(0, 400, 0, 0)
    loop.roll(5)
    before = loop.stock()
    loop.save(document(unit(uph=200), program=TIED))
    assert loop.column("input")[:2] == [400, 2000]
    assert loop.stock() == before == 900


def test_with_assume_on_plan_off_an_unreported_day_did_nothing():
    loop = Loop(settings=[t.PlantSettings(assume_on_plan=False)]).save(document(program=TIED))
    loop.roll(5)
    assert (loop.stock(), min(loop.shipments())) == (0, 9)


def test_a_site_of_the_plant_follows_the_plants_calendar():
    loop = Loop(sites=[t.Site(site_id="S", country="CN", working_days="Mon-Fri")])
    loop.save(document(days=7, program=TIED))
    loop.put(
        holidays=[t.Holiday(country="CN", start_date=on(1), end_date=on(2))],
        calendar_overrides=[
            t.CalendarOverride(site_id="S", date=on(2), is_working_day=True, day_hours=6)
        ],
    )
    assert loop.column("capacity") == [1000, 0, 600, 1000, 1000, 0, 0]


def test_ctb_from_materials_is_stock_and_receipts_and_the_log_names_the_short_one():
    loop = Loop(
        stock=[t.Stock(item_id="LENS", on_hand=3500, reserved=500), *stock(GLUE=500)],
        receipts=[
            t.Receipt(receipt_id="R", item_id="LENS", quantity=20_000, due_date=on(3)),
            t.Receipt(receipt_id="X", item_id="GLUE", quantity=99, due_date=on(0), customer_id="C"),
        ],
    ).save(from_materials())
    assert loop.column("input") == [1000, 500, 0, 1000, 1000, 500]
    assert loop.claims() == {"LENS": 8000, "GLUE": 500}
    log = constraint_log(loop.programs.plan("P"))
    assert [entry.short_component for entry in log if entry.units_lost] == ["LENS", "GLUE"]


def test_sites_share_materials_by_capacity():
    loop = Loop(stock=stock(LENS=4000, GLUE=999))
    loop.save(from_materials(unit(uph=300), unit("V", "T"), days=2))
    assert loop.column("input") == [1500, 0, 500, 0]


def test_the_line_draws_its_components_as_days_pass_and_its_plan_stays():
    receipt = t.Receipt(receipt_id="R", item_id="LENS", quantity=999, due_date=on(4))
    loop = Loop(stock=stock(LENS=1501, GLUE=500), receipts=[receipt])
    loop.save(from_materials(unit(uph=33.33), days=13))
    planned, shipments = loop.column("input"), loop.shipments()
    for day in (1, 3, 8):
        loop.roll(day)
        assert loop.column("input") == planned
        assert loop.stock("LENS") - loop.claims()["LENS"] == -999
        assert loop.shipments() == {at: q for at, q in shipments.items() if at >= day}


def test_a_late_receipt_lowers_the_supply_and_an_order_changes_nothing():
    receipt = t.Receipt(receipt_id="R", item_id="LENS", quantity=9000, due_date=on(0))
    loop = Loop(stock=stock(GLUE=999), receipts=[receipt]).save(from_materials())
    order = t.Order(order_id="O", item_id="LENS", quantity=9000, due_date=on(1))
    assert loop.take(f.OrdersPlaced(orders=[order])) == 0
    loop.take(f.ReceiptChanged(receipt_id="R", due_date=on(2)))
    assert loop.shipments() == {5: 500}


def test_two_programs_never_claim_the_same_components():
    loop = Loop(stock=stock(LENS=15_001, GLUE=9999))
    loop.save(from_materials(unit(site_id="T"), program_id="Q")).save(from_materials())
    assert (loop.claims("P")["LENS"], loop.claims("Q")["LENS"]) == (12_000, 3001)
    loop.roll(3)
    assert loop.stock("LENS") == loop.claims("P")["LENS"] + loop.claims("Q")["LENS"] == 6000


def test_after_a_restart_a_program_goes_on_where_it_was(tmp_path):
    loop = Loop(stock=stock(LENS=1501, GLUE=500), sites=[t.Site(site_id="S", working_days="daily")])
    loop.save(from_materials(unit(uph=33.33, shift_hours_from={on(2): 9}), days=13))
    loop.report(0, 250.5, 0, 0)
    loop.log(f.DayRolled(date=on(4)))
    [on_its_way] = loop.send()
    planned = rows_of(loop.programs.plan("P"))

    database, store = Database("capacity_plan", tmp_path), Store("main")
    migrate(database, SERVICE.migrations)
    with database.engine.begin() as db:
        save_calendar(db, "main", loop.calendar)
        store.save_programs(db, loop.programs.by_id, ["P"])
        loop.programs = Programs(loop.plant, load_calendar(db, "main"), store.load_programs(db))
    database.close()
    assert rows_of(loop.programs.plan("P")) == planned
    assert loop.programs.owing == {"P"}
    loop.log(*on_its_way)
    assert (loop.send(), loop.programs.owing) == ([], set())


def happenings(seed):
    chance, today = random.Random(seed), 0
    for _ in range(15):
        quantity, near = chance.randint(0, 900), max(today + chance.randint(-3, 2), 0)
        receipt = t.Receipt(
            receipt_id="R", item_id="LENS", quantity=5 * quantity, due_date=on(near)
        )
        fact = chance.choice(
            [
                f.DayRolled(date=on(today + chance.randint(1, 2))),
                f.StockCounted(item_id=chance.choice(ITEMS).item_id, on_hand=quantity),
                f.TablesChanged(put=t.Rows(receipts=[receipt])),
                r.LineActuals(**actual(near, quantity, quantity / 3, quantity / 7)),
            ]
        )
        today = (fact.date - MONDAY).days if isinstance(fact, f.DayRolled) else today
        yield fact


@pytest.mark.parametrize("seed", range(5))
def test_stock_and_supply_come_out_the_same_however_late_the_programs_facts_are_logged(seed):
    prompt, late = (
        Loop(stock=stock(LENS=4001, GLUE=700.5)).save(from_materials(unit(uph=33.33), days=40))
        for _ in range(2)
    )
    chance, on_their_way = random.Random(seed), []
    for fact in happenings(seed):
        prompt.take(fact)
        late.log(fact)
        if chance.random() < 0.3 and on_their_way:
            late.log(*on_their_way.pop())
        if chance.random() < 0.5:
            on_their_way += late.send()
    while on_their_way := on_their_way or late.send():
        late.log(*on_their_way.pop())
    for item in ITEMS:
        assert late.stock(item.item_id) == pytest.approx(prompt.stock(item.item_id), abs=1e-6)
    assert late.plant.ramp_supply == prompt.plant.ramp_supply


def test_supply_stops_at_what_promising_can_count():
    loop = Loop().save(document(unit(uph=1e9), days=200, program=TIED))
    assert sum(loop.shipments().values()) == _limits.RAMP_TOTAL


def test_a_supply_that_a_deletion_has_overtaken_changes_nothing():
    loop = Loop()
    loop.log(saved(document(program=TIED)))
    [on_its_way] = loop.send()
    loop.log(r.RampPlanDeleted(program_id="P"))
    loop.log(*on_its_way)
    assert (loop.plant.ramp_supply, loop.programs.owing) == ({}, set())


@pytest.mark.parametrize(
    ("row", "field"),
    [
        (actual(0, 1, 1, 1, "T"), "site_id"),
        (actual(40, 1, 1, 1), "date"),
        (actual(0, 1, 1, 1) | {"program_id": "X"}, "program_id"),
        (actual(0, 1, 1, 1), "program_id"),
    ],
)
def test_an_actual_that_fits_no_plan_or_several_is_refused(row, field):
    loop = Loop().save(document()).save(document(program={"program_id": "Q"}))
    with pytest.raises(Refused) as refusal:
        effects.effects(loop.plant, r.LineActuals(**row))
    assert [problem.field for problem in refusal.value.problems] == [field]
