"""Supply that promising takes as given: receipts, ramp shipments, work orders and firm orders."""

import datetime as dt
from collections.abc import Iterable

from planloop._plant.state import Plant
from planloop._plant.tables import FirmOrder, WorkOrder
from planloop_crp.engine.covering import Cover, Miss, attempt
from planloop_crp.engine.ledger import booked_number, take_hours
from planloop_crp.engine.mending import Mender
from planloop_crp.engine.model import LARGEST_NEED, Lot, Part, Way, units
from planloop_crp.engine.placing import Steps, earliest, fits, place_somehow, release_of
from planloop_crp.engine.records import is_sound


class FixedSupply:
    """Puts rows into the ledger. A row that finds no day in the horizon is left out of it."""

    def __init__(self, plant: Plant, mender: Mender) -> None:
        self.plant = plant
        self.mender = mender
        self.ledger = mender.ledger
        self.shop = mender.ledger.shop

    def day_of(self, date: dt.date) -> int:
        """What is overdue counts as due today."""
        return max(date.toordinal() - self.shop.today, 0)

    def add_receipt(self, receipt_id: str) -> None:
        row = self.plant.receipts[receipt_id]
        part, day = self.shop.part(row.item_id, row.customer_id), self.day_of(row.due_date)
        if day <= self.shop.horizon and row.quantity:
            self.mender.watch(part)
            self.ledger.swap(None, Lot(receipt_id, "receipt", part, units(row.quantity), day, day))

    def add_ramps(self) -> None:
        for program_id, ramp in sorted(self.plant.ramp_supply.items()):
            part = self.shop.pools[ramp.item_id]
            for date, quantity in ramp.shipments:
                if (day := self.day_of(date)) <= self.shop.horizon and quantity > 0:
                    lot = Lot(f"{program_id}/{date}", "ramp", part, units(quantity), day, day)
                    self.ledger.swap(None, lot)
            for item_id, date, quantity in ramp.claims:
                if (day := self.day_of(date)) <= self.shop.horizon and item_id in self.shop.pools:
                    self.ledger.move(self.shop.pools[item_id], day, -units(quantity))

    def add_work_order(self, order_id: str, like: Lot | None, *, begun: bool = False) -> None:
        """It keeps the machines of `like`. `begun` says that its last step is set up already."""
        row = self.plant.work_orders[order_id]
        part, wanted = self.shop.part(row.item_id, row.customer_id), self.day_of(row.due_date)
        if row.quantity and wanted <= self.shop.horizon:
            self.mender.watch(part)
            lot = Lot(order_id, "work_order", part, units(row.quantity), wanted, wanted)
            self._run(lot, _remaining(row, _as_before(part.steps, like), begun=begun))

    def resume(self, lot: Lot) -> None:
        """Find new hours for evicted work that is under way."""
        if not lot.assumed:
            self.add_work_order(lot.id, lot)
            return
        left: dict[int, tuple[Way, int]] = {}
        for way, _, time in reversed(lot.slots):
            left[way.row.sequence] = (way, left.get(way.row.sequence, (way, 0))[1] + time)
        self._run(lot, [[way.lasting(time)] for way, time in left.values()])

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
            release = lot.release if lot.assumed else slots[-1][1] if slots else due
            self.ledger.record(None, lot._replace(release=release, due=due, slots=slots))

    def components_first(self, firm_ids: Iterable[str]) -> list[str]:
        """So that a firm parent finds its firm components, and orders no others."""
        rows, levels = self.plant.firm_orders, self.plant.levels
        return sorted(firm_ids, key=lambda i: (-levels[rows[i].item_id], rows[i].due_date, i))

    def add_firm(self, order_id: str, like: Lot | None) -> None:
        """On its own date if it fits there; else it waits until the ledger is whole."""
        row = self.plant.firm_orders[order_id]
        self.ledger.serial = max(self.ledger.serial, booked_number(order_id))
        if like and like.part.item.item_id == row.item_id and not row.customer_id:
            part = like.part
        else:
            part = self.shop.part(row.item_id, row.customer_id)
        self.mender.watch(part)
        if like and like.part is part and self._is_as_firmed(like, row):
            self.ledger.swap(None, like._replace(id=order_id, source="firm"))
            self.mender.suspect([component for component, _ in like.inputs])
            return
        wanted = self.day_of(row.due_date)
        if wanted > self.shop.horizon or self.firm_on(row, part, wanted, like):
            self.mender.unplaced.add(order_id)

    def _is_as_firmed(self, lot: Lot, row: FirmOrder) -> bool:
        used = {(way.row.work_center_id, way.row.tool_id) for way, _, _ in lot.slots}
        release = self.day_of(row.release_date) if row.release_date else lot.release
        return (
            (lot.quantity, lot.release, lot.due)
            == (units(row.quantity), release, self.day_of(row.due_date))
            and row.work_center_id in (None, *(center for center, _ in used))
            and row.tool_id in (None, *(tool for _, tool in used))
            and not lot.assumed
            and is_sound(lot)
        )

    def place_firm(self, order_id: str, last_day: int, like: Lot | None = None) -> bool:
        """As soon after its date as free hours and components allow. It moves no promise."""
        row = self.plant.firm_orders[order_id]
        part = like.part if like else self.shop.part(row.item_id, row.customer_id)

        def will_do(day: int) -> bool:
            mark = self.ledger.mark()
            miss = self.firm_on(row, part, day, like)
            self.ledger.undo(mark)
            return miss is None

        day = earliest(will_do, self.day_of(row.due_date) - 1, last_day)
        if day is not None:
            self.firm_on(row, part, day, like)
            self.mender.loose.setdefault(part, -1)
        return day is not None

    def firm_on(self, row: FirmOrder, part: Part, day: int, like: Lot | None) -> Miss | None:
        quantity, due = units(row.quantity), part.due_for[day]
        steps = _as_before(self._pinned(row, part), like)

        def begin(cover: Cover) -> Miss | None:
            if (
                due < 0
                or part.release_for[due] < 0
                or any(quantity * each > LARGEST_NEED for _, each in part.components)
            ):
                return Miss(part, day, quantity, "lead_time", [])
            if (slots := place_somehow(steps, quantity, due)) is None:
                return Miss(part, day, quantity, "capacity", [])
            release = release_of(part, due, slots)
            if row.release_date and day == self.day_of(row.due_date):
                release = min(release, self.day_of(row.release_date))
            name = row.planned_order_id
            cover.book(
                None, Lot(name, "firm", part, quantity, release, due, slots, part.components)
            )
            return None

        return attempt(self.ledger, begin)

    def _pinned(self, row: FirmOrder, part: Part) -> Steps:
        """A planner who names a machine or tool may name one that is not approved."""
        if not (row.work_center_id or row.tool_id):
            return part.steps
        return [
            [
                self.shop.ways[routing.key]
                for routing in routings
                if row.work_center_id in (None, routing.work_center_id)
                and row.tool_id in (None, routing.tool_id)
            ]
            or approved
            for routings, approved in zip(
                self.plant.steps.get(row.item_id, ()), part.steps, strict=True
            )
        ]

    def catch_up(self) -> None:
        """Bring late firm orders and work orders back toward their dates."""
        ledger, horizon = self.ledger, self.shop.horizon
        for order_id, order in sorted(self.plant.work_orders.items()):
            lot = ledger.find("work_order", order_id)
            if lot is None:
                self.add_work_order(order_id, None)
            elif lot.due > self.day_of(order.due_date):
                self._hasten(lot, self.day_of(order.due_date))
        for order_id, firm in sorted(self.plant.firm_orders.items()):
            lot = ledger.find("firm", order_id)
            if lot is None:
                self.place_firm(order_id, horizon)
            elif lot.due > self.day_of(firm.due_date) and not lot.assumed:
                mark = ledger.mark()
                self.mender.evict(lot)
                if not self.place_firm(order_id, lot.due - 1, lot):
                    ledger.undo(mark)

    def _hasten(self, lot: Lot, wanted: int) -> None:
        mark = self.ledger.mark()
        self.ledger.swap(lot, None)
        self.resume(lot._replace(due=wanted))
        sooner = any(
            other.id == lot.id and other.source == lot.source and other.due < lot.due
            for other in lot.part.all_lots()
        )
        if not sooner:
            self.ledger.undo(mark)


def _as_before(steps: Steps, like: Lot | None) -> Steps:
    """The same steps, preferring the ways that the lot used."""
    used = {way.row.key for way, _, _ in like.slots} if like else set()
    return [sorted(step, key=lambda way: way.row.key not in used) for step in steps]


def _remaining(row: WorkOrder, steps: Steps, *, begun: bool) -> Steps:
    """The steps that a work order has left, each for the units that have yet to pass it."""
    passed = dict(row.passed)
    remaining = []
    for step in steps:
        sequence = step[0].row.sequence
        left = units(row.quantity - passed.get(sequence, 0))
        if sequence >= (row.next_sequence or 0) and left > 0:
            is_set_up = sequence in passed or (begun and step is steps[-1])
            remaining.append(
                [
                    way.lasting(way.duration(left) - (way.setup if is_set_up and not at else 0))
                    for at, way in enumerate(step)
                ]
            )
    return remaining
