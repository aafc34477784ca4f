"""Making room for an order by lifting less important ones that hold what it needs."""

from collections.abc import Callable, Iterator
from heapq import heapify, heappop, heappush

from planloop_crp.engine.covering import Miss
from planloop_crp.engine.explaining import path_to, stretch
from planloop_crp.engine.model import Part, Resource
from planloop_crp.engine.orders import OrderBook, Shipment, importance
from planloop_crp.engine.placing import scarcest
from planloop_crp.engine.trimming import Loose, trim

Wanted = tuple[Part | Resource, int]
"""Stock or hours up to a day."""
BATCH = 32
"""The most orders lifted at once, which bounds how far a search overshoots its effort."""
LOOKS_PER_EFFORT = 40
"""Looking at this many lots costs about as much as changing one."""


class Displacer:
    """`effort` bounds the search on a large plant; a small one never comes near it."""

    def __init__(self, book: OrderBook, effort: int) -> None:
        self.book = book
        self.effort = effort

    def clear_way(
        self, shipment: Shipment, day: int, may_move: Callable[[Shipment], bool], effort: int
    ) -> list[Shipment] | Miss:
        """Book the shipment and give those lifted for it, or change nothing.

        The least important go first, in batches that double.
        """
        book, ledger = self.book, self.book.ledger
        mark, start = ledger.mark(), ledger.effort
        lifted: list[Shipment] = []
        holders: dict[Wanted, set[str]] = {}
        while miss := book.book(shipment, day):
            batch = []
            if ledger.effort - start < min(effort, self.effort):
                batch = self._in_the_way(miss, may_move, holders)[: min(len(lifted) + 1, BATCH)]
            if not batch:
                ledger.undo(mark)
                break
            loose: Loose = {}
            for other in batch:
                book.lift(other, loose)
            trim(ledger, loose)
            lifted += batch
        self.effort -= ledger.effort - start
        return miss or lifted

    def _in_the_way(
        self, miss: Miss, may_move: Callable[[Shipment], bool], holders: dict[Wanted, set[str]]
    ) -> list[Shipment]:
        book = self.book
        for wanted in _wanted_by(miss):
            order_ids: set[str] = set()
            for each in wanted:
                if each not in holders:
                    holders[each] = self._holders(*each)
                order_ids |= holders[each]
            book.ledger.effort += len(order_ids) // 8
            found = {}
            for shipment in map(book.shipment_of, order_ids):
                if may_move(shipment) and book.is_claimed(shipment[0]):
                    found[importance(shipment), shipment[0].order.order_id] = shipment
            if found:
                return [found[key] for key in sorted(found, reverse=True)]
        return []

    def _holders(self, held: Part | Resource, last_day: int) -> set[str]:
        """The orders that draw on it, through any number of levels. Days are bits of a number."""
        days: dict[Part, int] = {}
        looks = 0
        if isinstance(held, Part):
            days[held] = days[held.pool] = (2 << last_day) - 1
        else:
            for part in held.parts:
                looks += len(part.lots)
                dues = [
                    lot.due for lot in part.all_lots() if lot.release <= last_day and lot.is_movable
                ]
                if dues:
                    days[part] = _days_fed(part, dues)
        queue = [(-part.place[0], part.place[1], part) for part in days]
        heapify(queue)
        order_ids: set[str] = set()
        while queue:
            part = heappop(queue)[2]
            fed = days[part]
            order_ids.update(name for name, (day, _) in part.claims.items() if fed >> day & 1)
            for parent in part.parents:
                looks += len(parent.lots)
                dues = [
                    lot.due
                    for lot in parent.all_lots()
                    if lot.inputs and fed >> lot.release & 1 and lot.is_movable
                ]
                if dues:
                    if parent not in days:
                        heappush(queue, (-parent.place[0], parent.place[1], parent))
                    days[parent] = days.get(parent, 0) | _days_fed(parent, dues)
        self.book.ledger.effort += looks // LOOKS_PER_EFFORT
        return order_ids


def _days_fed(part: Part, dues: list[int]) -> int:
    """From each of these lots to the next; and before the first, as that stock could stand in."""
    every = sorted(part.lots)
    following = dict(zip(every, [*every[1:], len(part.flow)], strict=True))
    fed = (1 << every[0]) - 1
    for due in dues:
        fed |= (1 << following[due]) - (1 << due)
    return fed


def _wanted_by(miss: Miss) -> Iterator[list[Wanted]]:
    """First what the miss points at, then all else that its chain could use."""
    if miss.reason in ("too_large", "horizon"):
        return
    path = path_to(miss)
    orders = [(lot.part, lot.quantity, lot.due) for lot in path if stretch(lot)]
    if miss.reason == "capacity":
        orders.append((miss.part, miss.quantity, miss.part.due_for[miss.day]))
    stock: list[Wanted] = [(miss.part, miss.day), *((lot.part, lot.due) for lot in path)]
    tight = [(scarcest(part, quantity, due), due) for part, quantity, due in orders]
    yield [(resource, due) for resource, due in tight if resource] or stock
    yield stock + [
        (resource, due)
        for part, _, due in orders
        for step in part.steps
        for way in step
        for resource, _ in way.uses
    ]
