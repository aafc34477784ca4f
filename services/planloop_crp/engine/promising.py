"""Promising new and changed orders. A quote is this, undone."""

from collections.abc import Iterable, Iterator

from planloop._events.plan import Promise
from planloop._plant.tables import Order
from planloop_crp.engine.covering import Miss
from planloop_crp.engine.dating import Dated, Journal, give, possible_on_due_date, search
from planloop_crp.engine.displacing import Displacer
from planloop_crp.engine.nudging import book_by_nudging
from planloop_crp.engine.orders import Line, OrderBook, Shipment, importance
from planloop_crp.engine.pulling import pull
from planloop_crp.engine.rebooking import rebook, settle
from planloop_crp.engine.trimming import Loose, trim

ARRIVALS_PER_FACT = 2**20
EFFORT_PER_RUSH_TRIAL = 10_000
EFFORT_PER_IMPORT = 200_000
CHANGED = "order_changed"


class Promiser:
    """Takes one fact's orders. `thorough` works out how much of a late one could be on time."""

    def __init__(self, book: OrderBook, journal: Journal, *, thorough: bool) -> None:
        self.book = book
        self.journal = journal
        self.thorough = thorough
        self._displacer = Displacer(book, EFFORT_PER_IMPORT)

    def take(self, orders: Iterable[Order]) -> Iterator[None]:
        """By priority, due date and id. Lines that ship complete go at the first one's turn."""
        groups: dict[tuple[str, str], Shipment] = {}
        ordered = sorted(orders, key=lambda order: (order.priority, order.due_date, order.order_id))
        for position, order in enumerate(ordered):
            if known := self.book.lines.get(order.order_id):
                arrival = known.promise.arrival
            else:
                arrival = self.journal.seq * ARRIVALS_PER_FACT + position
            blank = Promise(order.order_id, None, "unpromisable", "", (), None, arrival)
            key = (order.shipment_id, "") if order.shipment_id else ("", order.order_id)
            groups.setdefault(key, []).append(Line(order, blank))
        for lines in groups.values():
            if all(self._asks_no_more(line.order) for line in lines):
                self._amend(lines)
            else:
                yield from self._promise(lines)
            yield

    def _asks_no_more(self, order: Order) -> bool:
        if (known := self.book.lines.get(order.order_id)) is None:
            return False
        old = known.order
        return order.open_quantity <= 0 or (
            self.book.is_claimed(known)
            and self.book.part_of(old) is self.book.part_of(order)
            and order.open_quantity <= old.open_quantity
            and (order.due_date, order.shipment_id) == (old.due_date, old.shipment_id)
            and order.promised_date == old.promised_date
            and (not order.rush or (old.rush and order.priority >= old.priority))
        )

    def _amend(self, lines: Shipment) -> None:
        """The promise stands, and a smaller order may now be possible sooner."""
        book = self.book
        loose: Loose = {}
        shrunk = False
        for order, _ in lines:
            old = book.lines[order.order_id]
            promise = old.promise
            if order.open_quantity < old.order.open_quantity:
                shrunk = True
                if promise.quantity_by_due_date is not None:
                    possible = min(promise.quantity_by_due_date, max(order.open_quantity, 0))
                    promise = promise._replace(quantity_by_due_date=possible)
            book.lift([old], loose)
            book.put(Line(order, promise))
            book.claim(Line(order, promise), book.promised_day(old) or 0)
            self.journal.touched.add(order.order_id)
        if shrunk:
            trim(book.ledger, loose)
            if open_lines := [line for line in lines if line.order.open_quantity > 0]:
                pull(book, self.journal, book.shipment_of(open_lines[0].order.order_id), CHANGED)

    def _promise(self, lines: Shipment) -> Iterator[None]:
        book, journal = self.book, self.journal
        if closed := [line for line in lines if line.order.open_quantity <= 0]:
            self._amend(closed)
            lines = [line for line in lines if line not in closed]
        own = {line.order.order_id for line in lines}
        known = [book.lines[name] for name in sorted(own) if name in book.lines]
        siblings = [
            line
            for line in book.shipment(lines[0].order.shipment_id)
            if line.order.order_id not in own
        ]
        shipment = sorted(lines + siblings, key=lambda line: line.order.order_id)
        if known or siblings:
            loose: Loose = {}
            book.lift(known + siblings, loose)
            trim(book.ledger, loose)
        cause = CHANGED if known else f"shipment:{lines[0].order.shipment_id}"

        wanted = self._first_day(shipment)
        if any(self._is_newly_imported(line.order) for line in lines):
            give(book, journal, shipment, Dated(wanted, None), cause)
            if book.book(shipment, wanted):
                yield from rebook(book, journal, [shipment], None, self._displacer)
        elif not (miss := book.book(shipment, wanted)) or book_by_nudging(
            book, shipment, wanted, miss
        ):
            give(book, journal, self._measured(shipment, wanted), Dated(wanted, None), cause)
        else:
            before = max((book.promised_day(line) or 0 for line in known + siblings), default=None)
            dated = search(book, shipment, (wanted, miss), before)
            shipment = self._measured(shipment, None)
            if any(line.order.rush for line in lines):
                yield from self._rush(shipment, dated, cause)
            else:
                settle(book, journal, shipment, dated, cause)

    def _is_newly_imported(self, order: Order) -> bool:
        known = self.book.lines.get(order.order_id)
        return order.promised_date not in (None, known and known.order.promised_date)

    def _first_day(self, shipment: Shipment) -> int:
        """A promise given elsewhere is not bettered, until the order's due date is changed."""
        book = self.book
        days = [book.wanted_day(shipment)]
        for order, _ in shipment:
            if order.promised_date is None:
                continue
            known = book.lines.get(order.order_id)
            holds = known and known.imported and known.order.due_date == order.due_date
            if holds or self._is_newly_imported(order):
                days.append(order.promised_date.toordinal() - book.shop.today)
        return max(days)

    def _measured(self, shipment: Shipment, booked_day: int | None) -> Shipment:
        """Each line with what could ship on its own due date."""
        book = self.book
        if not self.thorough or (booked_day and len(shipment) == 1):
            return shipment
        mark = book.ledger.mark()
        loose: Loose = {}
        book.lift(shipment, loose)
        trim(book.ledger, loose)
        measured = []
        for line in shipment:
            possible = possible_on_due_date(book, line)
            measured.append(Line(line.order, line.promise._replace(quantity_by_due_date=possible)))
        book.ledger.undo(mark)
        return measured

    def _rush(self, shipment: Shipment, ordinary: Dated, cause: str) -> Iterator[None]:
        """Promise it as if strictly less important orders were not there, except frozen ones."""
        book, ledger = self.book, self.book.ledger
        priority = importance(shipment)[0]

        def may_move(other: Shipment) -> bool:
            return importance(other)[0] > priority and not any(map(self._is_frozen, other))

        def clear_way(day: int) -> list[Shipment] | Miss:
            effort = EFFORT_PER_RUSH_TRIAL
            return Displacer(book, effort).clear_way(shipment, day, may_move, effort)

        def trial(_: Shipment, day: int) -> Miss | None:
            mark = ledger.mark()
            outcome = clear_way(day)
            ledger.undo(mark)
            return outcome if isinstance(outcome, Miss) else None

        wanted = self._first_day(shipment)
        miss = trial(shipment, wanted)
        dated = Dated(wanted, None)
        if miss:
            dated = search(book, shipment, (wanted, miss), ordinary.day, trial)
        if dated.day is None or dated.day == ordinary.day:
            settle(book, self.journal, shipment, ordinary, cause)
            return
        lifted = clear_way(dated.day)
        assert not isinstance(lifted, Miss), "the ledger is as the search left it"
        give(book, self.journal, shipment, dated, cause)
        rushed = next(line.order.order_id for line in shipment if line.order.rush)
        yield from rebook(book, self.journal, lifted, f"rush:{rushed}")

    def _is_frozen(self, line: Line) -> bool:
        fence = self.book.part_of(line.order).item.demand_fence_days
        return (self.book.promised_day(line) or 0) <= fence
