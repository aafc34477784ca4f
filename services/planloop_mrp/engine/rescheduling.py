"""Exception messages about open and firm orders, which MRP never moves itself."""

from collections.abc import Iterator, Sequence

from planloop._events.plan import Alert, Supply
from planloop._plant.fields import Day
from planloop_mrp.engine.dates import iso
from planloop_mrp.engine.messages import alert, amount
from planloop_mrp.engine.passes import Pass, is_fixed
from planloop_mrp.engine.pegging import draw, draw_own, plants_own
from planloop_mrp.engine.records import DAY, Demand, Move, Position, by_day

_NOUNS = {"receipt": "Receipt", "work_order": "Work order", "firm": "Firm order"}


def overdue_supply(position: Position) -> Iterator[Alert]:
    for name, row in position.overdue:
        due = row.due_date.toordinal()
        message = (
            f"{name} for {amount(row.quantity)} of {row.item_id} was due on {iso(due)} and is "
            "still open. Report it, or give it a new date."
        )
        yield alert(position, "overdue", due, row.quantity, message, name, row.customer_id)


def reschedules(position: Position, passes: Sequence[Pass]) -> Iterator[Alert]:
    """Each order is compared with the first day on which any of the passes would need it."""
    orders = [s for s in position.supplies if s.source in _NOUNS and not s.assumed]
    if not orders:
        return
    fixed = [supply for supply in position.supplies if is_fixed(supply)]
    # Numbered, because a receipt and a work order may share an id.
    numbers = {supply.key: str(number) for number, supply in enumerate(fixed)}
    arrivals = position.stock + [(s.due, numbers[s.key], s.quantity, s.customer_id) for s in fixed]
    needed: dict[str, Day] = {}
    for netted in passes:
        demands = sorted(netted.committed + netted.other, key=by_day)
        for number, day in _first_uses(arrivals, demands):
            needed[number] = min(day, needed.get(number, day))
    for supply in orders:
        if advice := _advice(position, supply, needed.get(numbers[supply.key])):
            type, day, action = advice
            message = (
                f"{_NOUNS[supply.source]} {supply.supply_id} for {amount(supply.quantity)} of "
                f"{supply.item_id} is due on {iso(supply.due)} {action}."
            )
            name, customer_id = supply.supply_id, supply.customer_id
            yield alert(position, type, day, supply.quantity, message, name, customer_id)


def _first_uses(arrivals: list[Move], demands: list[Demand]) -> list[tuple[str, Day]]:
    """As if every order could be moved to wherever it is wanted."""
    numbered = [(*demand[:2], str(at), *demand[3:]) for at, demand in enumerate(demands)]
    own = draw_own(arrivals, numbered, None)
    pegs = own.pegs + draw(plants_own(arrivals), own.unmet).pegs
    return [(supply_id, demands[int(at)][DAY]) for supply_id, at, *_ in pegs]


def _advice(position: Position, supply: Supply, needed: Day | None) -> tuple[str, Day, str] | None:
    today = position.today
    if needed is not None and max(needed, today) < supply.due:
        day = max(needed, today)
        return "reschedule_in", day, f"but is needed on {iso(day)}"
    if position.item.mrp_type == "reorder_point":
        # It was ordered to refill the shelf, and for no particular demand.
        return None
    if needed is None:
        return "cancel", supply.due, "and nothing needs it"
    if (day := position.infinite_dates.aim(needed)) > supply.due:
        return "reschedule_out", day, f"but is not needed until {iso(day)}"
    return None
