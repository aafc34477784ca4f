"""Textbook MRP for a whole plant: requested dates, no promising and no limit on capacity."""

from collections.abc import Iterator

from planloop._events.derived import PlanBooked
from planloop._events.plan import Promise, Supply
from planloop._plant.calendar import Calendar
from planloop._plant.state import Plant
from planloop_mrp.engine.book import Book
from planloop_mrp.engine.item_plan import ItemPlan, plan_infinite
from planloop_mrp.engine.records import Takes


def plan_without_limits(
    plant: Plant, calendar: Calendar
) -> Iterator[tuple[ItemPlan, list[str | None]]]:
    """Each item's plan, parents first, and the customer whom each of its proposals is for."""
    book = Book(plant, calendar)
    book.note_booked(PlanBooked(seq=0, supplies=list(open_supply(plant, calendar))))
    takes: dict[str, Takes] = {}
    levels = plant.levels
    for _, item_id in sorted((levels[item_id], item_id) for item_id in book.take_reached()):
        plan, customers = plan_infinite(book.position(item_id, takes))
        takes[item_id] = plan.takes
        yield plan, customers


def as_requested(plant: Plant) -> Iterator[Promise]:
    """Nothing is promised: each order stands on its requested date, or today if that is past."""
    today = plant.today.toordinal()
    for arrival, order in enumerate(plant.orders.values()):
        if (due := order.due_date.toordinal()) >= today:
            yield Promise(order.order_id, due, "on_time", "", (), None, arrival)
        else:
            yield Promise(order.order_id, today, "late", "past_due", (), None, arrival)


def open_supply(plant: Plant, calendar: Calendar) -> Iterator[Supply]:
    """Supply as the tables state it. What is overdue counts as due today."""
    today = calendar.today
    for name, receipt in plant.receipts.items():
        due, owner = max(receipt.due_date.toordinal(), today), receipt.customer_id
        yield Supply("receipt", name, receipt.item_id, receipt.quantity, today, due, (), owner)
    for name, work in plant.work_orders.items():
        due, owner = max(work.due_date.toordinal(), today), work.customer_id
        yield Supply("work_order", name, work.item_id, work.quantity, today, due, (), owner)
    for name, firm in plant.firm_orders.items():
        item, due = plant.items[firm.item_id], max(firm.due_date.toordinal(), today)
        if firm.release_date:
            release = firm.release_date.toordinal()
        elif item.procurement_type == "make":
            release = calendar.sites[plant.site_of(item)].add_workdays(due, -item.lead_time_days)
        else:
            release = due - item.lead_time_days
        yield Supply("firm", name, firm.item_id, firm.quantity, release, due, (), firm.customer_id)
