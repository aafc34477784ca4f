"""Supply that promising takes as given: receipts, ramp shipments and work under way."""

from planloop._plant.state import Plant
from planloop._plant.tables import WorkOrder
from planloop_crp.engine.ledger import take_hours
from planloop_crp.engine.mending import Mender
from planloop_crp.engine.model import Lot, Slot, Way, units
from planloop_crp.engine.placing import Steps, as_before, earliest, fits, place_somehow


class FixedSupply:
    """Puts rows into the ledger. A row that finds no day in the horizon is left out of it."""

    def __init__(self, plant: Plant, mender: Mender) -> None:
        self.plant = plant
        self.mender = mender
        self.ledger = mender.ledger
        self.shop = mender.ledger.shop

    def add_receipt(self, receipt_id: str) -> None:
        row = self.plant.receipts[receipt_id]
        part, day = self.shop.part(row.item_id, row.customer_id), self.shop.day_of(row.due_date)
        if day <= self.shop.horizon and row.quantity:
            self.mender.watch(part)
            self.ledger.swap(None, Lot(receipt_id, "receipt", part, units(row.quantity), day, day))

    def add_ramps(self) -> None:
        for program_id, ramp in sorted(self.plant.ramp_supply.items()):
            part = self.shop.pools[ramp.item_id]
            for date, quantity in ramp.shipments:
                if (day := self.shop.day_of(date)) <= self.shop.horizon and quantity > 0:
                    lot = Lot(f"{program_id}/{date}", "ramp", part, units(quantity), day, day)
                    self.ledger.swap(None, lot)
            for item_id, date, quantity in ramp.claims:
                day = self.shop.day_of(date)
                if day <= self.shop.horizon and item_id in self.shop.pools:
                    self.ledger.move(self.shop.pools[item_id], day, -units(quantity))

    def add_work_order(self, order_id: str, like: Lot | None, reported: int | None = None) -> None:
        """It keeps the machines of `like`. `reported` is the step that units have just passed.

        Such a report says nothing against the earlier steps that were taken as done.
        """
        row = self.plant.work_orders[order_id]
        part, wanted = self.shop.part(row.item_id, row.customer_id), self.shop.day_of(row.due_date)
        if not row.quantity or wanted > self.shop.horizon:
            return
        self.mender.watch(part)
        lot = Lot(order_id, "work_order", part, units(row.quantity), wanted, wanted)
        steps = list(_remaining(row, as_before(part.steps, like), reported))
        if like and like.assumed and reported is not None:
            left = _time_left(like)
            for at, (way, *_) in enumerate(steps):
                ahead = left.get(way.row.sequence, way.lasting(0))
                if way.row.sequence < reported and ahead.duration(1) < way.duration(1):
                    steps[at], lot = [ahead], lot._replace(assumed=True)
        self._run(lot, steps)

    def resume(self, lot: Lot) -> None:
        """Find new hours for evicted work that is under way."""
        if lot.assumed:
            self._run(lot, self._steps_left(lot))
        else:
            self.add_work_order(lot.id, lot)

    def _steps_left(self, lot: Lot) -> Steps:
        if lot.assumed:
            return [[way] for way in _time_left(lot).values()]
        return _remaining(self.plant.work_orders[lot.id], as_before(lot.part.steps, lot))

    def _run(self, lot: Lot, steps: Steps) -> None:
        """Work under way goes before planned orders, whose hours it may overbook."""
        due: int | None = lot.due
        slots = place_somehow(steps, 1, lot.due)
        if slots is None:
            parts = {
                part
                for step in steps
                for way in step
                for resource, _ in way.uses
                for part in resource.parts
            }
            planned = [
                slot
                for part in parts
                for other in part.all_lots()
                if not other.is_under_way
                for slot in other.slots
            ]
            take_hours(planned, -1)
            due = earliest(lambda day: fits(steps, 1, day), lot.due - 1, self.shop.horizon)
            slots = None if due is None else place_somehow(steps, 1, due)
            take_hours(planned)
        if due is not None and slots is not None:
            self._record(lot, due, slots)

    def _record(self, lot: Lot, due: int, slots: tuple[Slot, ...]) -> None:
        start = slots[-1][1] if slots else due
        release = min(lot.release, start) if lot.assumed else start
        self.ledger.record(None, lot._replace(release=release, due=due, slots=slots))

    def catch_up(self) -> None:
        """Bring late work orders back toward their dates."""
        ledger = self.ledger
        for order_id, order in sorted(self.plant.work_orders.items()):
            lot = ledger.find("work_order", order_id)
            if lot is None:
                self.add_work_order(order_id, None)
            elif lot.due > self.shop.day_of(order.due_date):
                self._hasten(lot, self.shop.day_of(order.due_date))

    def _hasten(self, lot: Lot, wanted: int) -> None:
        """Into free hours only, so that good news makes no promise later."""
        mark = self.ledger.mark()
        self.ledger.swap(lot, None)
        steps = self._steps_left(lot)
        due = earliest(lambda day: fits(steps, 1, day), wanted - 1, lot.due - 1)
        if due is None:
            self.ledger.undo(mark)
        else:
            self.mender.watch(lot.part)
            self._record(lot, due, place_somehow(steps, 1, due) or ())


def _time_left(lot: Lot) -> dict[int, Way]:
    """In sequence, each step that the lot still has hours for, as a way that takes just those."""
    left: dict[int, Way] = {}
    for way, _, time in reversed(lot.slots):
        before = left.get(way.row.sequence)
        left[way.row.sequence] = way.lasting(time + (before.duration(1) if before else 0))
    return left


def _remaining(row: WorkOrder, steps: Steps, reported: int | None = None) -> Steps:
    """The steps that a work order has left, each for the units that have yet to pass it."""
    passed = dict(row.passed)
    remaining = []
    for step in steps:
        sequence = step[0].row.sequence
        left = units(row.quantity - passed.get(sequence, 0))
        if sequence >= (row.next_sequence or 0) and left > 0:
            is_set_up = sequence in passed or sequence == reported
            remaining.append(
                [
                    way.lasting(way.duration(left) - (way.setup if is_set_up and not at else 0))
                    for at, way in enumerate(step)
                ]
            )
    return remaining
