"""What each fact does to the plant's tables. Every service reads facts through this one rule."""

import datetime as dt
from collections.abc import Mapping
from typing import TypeVar

from planloop._events import facts as f
from planloop._events import ramp_facts as r
from planloop._plant import tables as t
from planloop._plant.state import Change, Plant
from planloop._problems import Conflict, Problem, Refused

RowT = TypeVar("RowT", bound=t.Row)


def apply(plant: Plant, fact: f.Fact) -> list[Change]:
    """Take a fact from the log into the plant."""
    changes = effects(plant, fact)
    plant.commit(changes)
    return changes


def effects(plant: Plant, fact: f.Fact) -> list[Change]:
    """The rows that a fact would change, or a refusal. `checks` then looks across the tables."""
    draft = _Draft(plant)
    match fact:
        case f.DayRolled():
            _roll_day(draft, fact.date)
        case f.TablesChanged():
            for row in fact.removed.all():
                draft.remove(row)
            for row in fact.put.all():
                draft.put_from_user(row)
        case f.OrdersPlaced():
            for order in fact.orders:
                _unused(plant.orders, order.order_id, "order_id")
                draft.put(order)
        case f.OrderChanged():
            _known(plant.orders, fact.order.order_id, "order_id")
            draft.put_from_user(fact.order)
        case f.OrderCancelled():
            _cancel(draft, _known(plant.orders, fact.order_id, "order_id"))
        case f.OrdersFirmed():
            for replaced in fact.replaces:
                if replaced in plant.firm_orders:
                    draft.remove(plant.firm_orders[replaced])
            for firm in fact.orders:
                draft.put(firm)
        case f.ProposalsRejected():
            for rejection in fact.rejections:
                _known(plant.items, rejection.item_id, "item_id")
                draft.put(rejection)
        case f.ResourceDown():
            _stop_resource(draft, fact)
        case f.ResourceRestored():
            _restore_resource(draft, fact)
        case f.StockCounted():
            _known(plant.items, fact.item_id, "item_id")
            draft.put(draft.stock(fact.item_id, fact.customer_id).but(on_hand=fact.on_hand))
        case f.ReceiptChanged():
            receipt = _known(plant.receipts, fact.receipt_id, "receipt_id")
            draft.put_if_open(receipt.but(**fact.model_dump(exclude={"type"}, exclude_none=True)))
        case f.ReceiptArrived():
            receipt = _known(plant.receipts, fact.receipt_id, "receipt_id")
            arrived = _at_most(fact.quantity, receipt.quantity, "quantity")
            draft.put_if_open(receipt.but(quantity=round(receipt.quantity - arrived, 6)))
            draft.move_stock(receipt.item_id, receipt.customer_id, arrived)
        case f.OrderReleased():
            _release(draft, fact)
        case f.ProductionReported():
            _report(draft, fact)
        case f.OrderShipped():
            order = _known(plant.orders, fact.order_id, "order_id")
            shipped = _at_most(fact.quantity, order.open_quantity, "quantity")
            draft.put(order.but(shipped=round(order.shipped + shipped, 6)))
            draft.issue(order.item_id, order.customer_id, shipped)
        case _:
            _ramp(draft, fact)
    return draft.changes()


def issued_from(
    plant: Plant, item_id: str, customer_id: str | None, quantity: float
) -> list[tuple[str | None, float]]:
    """Whose stock a quantity leaves: the customer's own first, then the plant's."""
    own = plant.stock.get((item_id, customer_id)) if customer_id else None
    from_own = min(quantity, max(own.on_hand, 0)) if own else 0
    shares = [(customer_id, from_own), (None, quantity - from_own)]
    return [(owner, share) for owner, share in shares if share]


class _Draft:
    """Changes collected beside the plant, so that a refusal leaves it untouched."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.rows: dict[tuple[str, t.Key], t.Row | None] = {}

    def put(self, row: t.Row) -> None:
        self.rows[row.table, row.key] = row

    def remove(self, row: t.Row) -> None:
        self.rows[row.table, row.key] = None

    def put_from_user(self, row: t.Row) -> None:
        if row.kept_columns and (old := self.plant.tables[row.table].get(row.key)):
            row = row.but(**{column: getattr(old, column) for column in row.kept_columns})
        self.put(row)

    def put_if_open(self, row: t.Receipt | t.WorkOrder | t.FirmOrder) -> None:
        (self.put if row.quantity > 0 else self.remove)(row)

    def stock(self, item_id: str, owner: str | None) -> t.Stock:
        row = self.rows.get(("stock", (item_id, owner))) or self.plant.stock.get((item_id, owner))
        if isinstance(row, t.Stock):
            return row
        return t.Stock(item_id=item_id, on_hand=0, customer_id=owner)

    def move_stock(self, item_id: str, owner: str | None, quantity: float) -> None:
        if quantity:
            row = self.stock(item_id, owner)
            self.put(row.but(on_hand=round(row.on_hand + quantity, 6)))

    def issue(self, item_id: str, customer_id: str | None, quantity: float) -> None:
        for owner, share in issued_from(self.plant, item_id, customer_id, quantity):
            self.move_stock(item_id, owner, -share)

    def changes(self) -> list[Change]:
        tables = self.plant.tables
        changes = (
            Change(table, key, tables[table].get(key), new)
            for (table, key), new in self.rows.items()
        )
        return [change for change in changes if change.old != change.new]


def _known(rows: Mapping[str, RowT], key: str, field: str) -> RowT:
    if key not in rows:
        noun = field.removesuffix("_id").replace("_", " ")
        raise Refused(Problem(f"there is no {noun} {key!r}", field=field))
    return rows[key]


def _unused(rows: Mapping[str, t.Row], key: str, field: str) -> None:
    if key in rows:
        raise Conflict(Problem(f"{key!r} is already in {rows[key].table}", field=field))


def _at_most(quantity: float | None, still_open: float, field: str) -> float:
    if quantity is None and still_open <= 0:
        raise Refused(Problem("nothing is open any more", field=field))
    if quantity is not None and round(quantity - still_open, 6) > 0:
        message = f"{quantity:.15g} is more than the {still_open:.15g} still open"
        raise Refused(Problem(message, field=field))
    return still_open if quantity is None else quantity


def _known_resource(plant: Plant, resource_id: str) -> None:
    if plant.resource(resource_id) is None:
        message = f"there is no work centre, tool or crew {resource_id!r}"
        raise Refused(Problem(message, field="resource_id"))


def _roll_day(draft: _Draft, date: dt.date) -> None:
    plant = draft.plant
    if plant.is_open and date < plant.today:
        raise Conflict(Problem(f"today is {plant.today}, and cannot go back", field="date"))
    draft.put(t.Today(date=date))
    for rejection in plant.rejections.values():
        if rejection.due_date < date:
            draft.remove(rejection)


def _cancel(draft: _Draft, order: t.Order) -> None:
    if not order.shipped:
        draft.remove(order)
    elif order.open_quantity > 0:
        # What has shipped stays on the books, where it goes on consuming forecast.
        draft.put(order.but(quantity=order.shipped))
    else:
        raise Conflict(Problem(f"{order.order_id!r} has shipped in full", field="order_id"))


def _stop_resource(draft: _Draft, fact: f.ResourceDown) -> None:
    _known_resource(draft.plant, fact.resource_id)
    if fact.end_date < fact.start_date:
        raise Refused(Problem("must not be before start_date", field="end_date"))
    stop = t.Downtime(**fact.model_dump(exclude={"type", "reason"}))
    draft.put(_beside_others(draft, stop))


def _beside_others(draft: _Draft, stop: t.Downtime) -> t.Downtime:
    """A second machine that is down on the same dates is a second row."""
    number = 1
    while stop.key in draft.plant.downtime or ("downtime", stop.key) in draft.rows:
        number += 1
        stop = stop.but(downtime_id=str(number))
    return stop


def _restore_resource(draft: _Draft, fact: f.ResourceRestored) -> None:
    _known_resource(draft.plant, fact.resource_id)
    date = fact.date or draft.plant.today
    for stop in sorted(draft.plant.downtime.values(), key=lambda row: str(row.key)):
        if stop.resource_id == fact.resource_id and stop.start_date <= date <= stop.end_date:
            draft.remove(stop)
            if stop.start_date < date:
                draft.put(_beside_others(draft, stop.but(end_date=date - dt.timedelta(1))))


def _release(draft: _Draft, fact: f.OrderReleased) -> None:
    plant = draft.plant
    item = _known(plant.items, fact.item_id, "item_id")
    columns = fact.model_dump(include={"item_id", "quantity", "due_date", "customer_id"})
    if firm := plant.firm_orders.get(fact.planned_order_id or ""):
        if firm.item_id != fact.item_id:
            message = f"{firm.planned_order_id!r} is an order for {firm.item_id!r}"
            raise Refused(Problem(message, field="planned_order_id"))
        draft.put_if_open(firm.but(quantity=round(firm.quantity - fact.quantity, 6)))
    if item.procurement_type == "buy":
        _unused(plant.receipts, fact.supply_id, "receipt_id")
        draft.put(t.Receipt(receipt_id=fact.supply_id, **columns))
        return
    _unused(plant.work_orders, fact.supply_id, "work_order_id")
    draft.put(t.WorkOrder(work_order_id=fact.supply_id, **columns))
    for line in plant.components.get(fact.item_id, ()):
        draft.issue(line.component_id, fact.customer_id, fact.quantity * line.gross_quantity)


def _report(draft: _Draft, fact: f.ProductionReported) -> None:
    order = _known(draft.plant.work_orders, fact.work_order_id, "work_order_id")
    sequences = [step[0].sequence for step in draft.plant.steps.get(order.item_id, ())]
    if fact.sequence is not None and fact.sequence not in sequences:
        raise Refused(Problem(f"{order.item_id!r} has no step {fact.sequence}", field="sequence"))
    passed = dict.fromkeys(sequences[:-1], 0.0) | dict(order.passed)
    passed |= {step: order.quantity for step in passed if step < (order.next_sequence or 0)}
    step = fact.sequence if fact.sequence in sequences[:-1] else None
    through = 0.0 if step is None else passed[step]
    _at_most(fact.good + fact.scrap, order.quantity - through, "good")

    finished = fact.good if step is None else 0
    left = round(order.quantity - finished - fact.scrap, 6)
    for earlier in passed:
        if step is None or earlier <= step:
            # What got this far has been through every step before, reported or not.
            reached = max(passed[earlier], through + fact.good + fact.scrap)
            passed[earlier] = round(reached - finished - fact.scrap, 6)
    unfinished = [step for step in sequences if passed.get(step, 0) < left]
    draft.put_if_open(
        order.but(
            quantity=left,
            next_sequence=unfinished[0] if unfinished else None,
            passed=tuple((step, passed[step]) for step in unfinished if passed.get(step)),
        )
    )
    draft.move_stock(order.item_id, order.customer_id, finished)


def _ramp(draft: _Draft, fact: r.RampFact) -> None:
    plant = draft.plant
    match fact:
        case r.RampPlanSaved():
            if fact.program.item_id is not None:
                _known(plant.items, fact.program.item_id, "item_id")
            draft.put(fact.program)
            supply = plant.ramp_supply.get(fact.program.program_id)
            if supply and supply.item_id != fact.program.item_id:
                draft.remove(supply)
        case r.RampPlanDeleted():
            draft.remove(_known(plant.programs, fact.program_id, "program_id"))
            if fact.program_id in plant.ramp_supply:
                draft.remove(plant.ramp_supply[fact.program_id])
        case r.LineActuals() | r.LineActualsRemoved():
            program_of(plant, fact, fact.program_id)
        case r.LineActualsImported():
            for row in fact.rows:
                program_of(plant, row, fact.program_id)
        case r.RampSupplyChanged():
            _replace_ramp_supply(draft, fact)


def _replace_ramp_supply(draft: _Draft, fact: r.RampSupplyChanged) -> None:
    """Never refuses: what a later fact has overtaken is left out, and its sender answers anew."""
    plant, supply = draft.plant, fact.supply
    program = plant.programs.get(supply.program_id)
    if program is None or program.item_id != supply.item_id:
        return
    draft.put(supply.but(claims=tuple(claim for claim in supply.claims if claim[0] in plant.items)))
    for item_id, quantity in fact.stock_moves.items():
        if item_id in plant.items:
            draft.move_stock(item_id, None, quantity)


def program_of(
    plant: Plant, row: r.LineDay | r.LineActualsRemoved, program_id: str | None
) -> t.Program:
    """The program that a row of actuals is about: the one named, or the only one at its site."""
    if program_id is None:
        programs = list(plant.programs.values())
    else:
        programs = [_known(plant.programs, program_id, "program_id")]
    programs = [program for program in programs if row.site_id in program.site_ids]
    if not programs:
        subject = "no ramp plan has a" if program_id is None else f"{program_id!r} has no"
        raise Refused(Problem(f"{subject} site {row.site_id!r}", field="site_id"))
    running = [p for p in programs if p.start_date <= row.date <= p.end_date]
    if not running:
        message = f"must lie within the plan, {programs[0].start_date} to {programs[0].end_date}"
        raise Refused(Problem(message, field="date"))
    if len(running) > 1:
        message = f"several programs run at {row.site_id!r}: say which"
        raise Refused(Problem(message, field="program_id"))
    return running[0]
