"""Firm orders: supply that only a planner moves, or the loop when it no longer fits."""

from collections.abc import Iterable, Mapping

from planloop._plant.state import Plant
from planloop._plant.tables import FirmOrder
from planloop_crp.engine.covering import Cover, Miss, attempt
from planloop_crp.engine.ledger import booked_number
from planloop_crp.engine.mending import Mender
from planloop_crp.engine.model import Lot, Part, units
from planloop_crp.engine.placing import Steps, as_before, earliest, place_somehow, release_of
from planloop_crp.engine.records import is_sound
from planloop_crp.engine.shop import Shop


def is_started_as(lot: Lot, row: FirmOrder, shop: Shop) -> bool:
    """Whether the row only confirms an order that is taken as started, which then goes on."""
    held = lot.part.item.item_id, lot.part.customer, lot.quantity, lot.due
    owner = row.customer_id or lot.part.customer
    asked = row.item_id, owner, units(row.quantity), shop.day_of(row.due_date)
    return lot.assumed and held == asked


class FirmOrders:
    """Puts the rows into the ledger. One that finds no day in the horizon is left out of it."""

    def __init__(self, plant: Plant, mender: Mender) -> None:
        self.plant = plant
        self.mender = mender
        self.ledger = mender.ledger
        self.shop = mender.ledger.shop

    def components_first(self, firm_ids: Iterable[str]) -> list[str]:
        """So that a firm parent finds its firm components, and orders no others."""
        rows, levels = self.plant.firm_orders, self.plant.levels
        return sorted(firm_ids, key=lambda i: (-levels[rows[i].item_id], rows[i].due_date, i))

    def add(self, order_ids: Iterable[str], replaced: Mapping[str, Lot]) -> None:
        """A firmed order first keeps the place that it had, so that no promise loses its supply.

        It then moves toward what was asked where hours are free. Another goes on its own date if
        it fits there, and else waits until the ledger is whole.
        """
        rows = [self.plant.firm_orders[name] for name in self.components_first(order_ids)]
        held = {}
        for row in rows:
            self.ledger.serial = max(self.ledger.serial, booked_number(row.key))
            like = replaced.get(row.key)
            if like and like.part is self._part_of(row, like) and self._may_stay(like, row):
                held[row.key] = like._replace(source="firm")
                self.ledger.swap(None, held[row.key])
        for row in rows:
            like = replaced.get(row.key)
            part, wanted = self._part_of(row, like), self.shop.day_of(row.due_date)
            self.mender.watch(part)
            if lot := held.get(row.key):
                if not lot.assumed and not self._is_as_firmed(lot, row):
                    self._move(lot, lot.due)
            elif wanted > self.shop.horizon or self.place_on(row, part, wanted, like):
                self.mender.unplaced.add(row.key)

    def _part_of(self, row: FirmOrder, like: Lot | None) -> Part:
        """Toll work stays its customer's when the row does not say whose it is."""
        if like and like.part.item.item_id == row.item_id and not row.customer_id:
            return like.part
        return self.shop.part(row.item_id, row.customer_id)

    def _may_stay(self, lot: Lot, row: FirmOrder) -> bool:
        if lot.assumed:
            return is_started_as(lot, row, self.shop)
        is_same = lot.quantity == units(row.quantity) and lot.due >= self.shop.day_of(row.due_date)
        return is_same and is_sound(lot)

    def _move(self, lot: Lot, last_day: int) -> None:
        mark = self.ledger.mark()
        self.mender.evict(lot)
        if not self.place(lot.id, last_day, lot):
            self.ledger.undo(mark)

    def _is_as_firmed(self, lot: Lot, row: FirmOrder) -> bool:
        used = {(way.row.work_center_id, way.row.tool_id) for way, _, _ in lot.slots}
        release = self.shop.day_of(row.release_date) if row.release_date else lot.release
        return (
            (lot.release, lot.due) == (release, self.shop.day_of(row.due_date))
            and row.work_center_id in (None, *(center for center, _ in used))
            and row.tool_id in (None, *(tool for _, tool in used))
        )

    def place(self, order_id: str, last_day: int, like: Lot | None = None) -> bool:
        """As soon after its date as free hours and components allow. It moves no promise."""
        row = self.plant.firm_orders[order_id]
        part = self._part_of(row, like)

        def will_do(day: int) -> bool:
            mark = self.ledger.mark()
            miss = self.place_on(row, part, day, like)
            self.ledger.undo(mark)
            return miss is None

        day = earliest(will_do, self.shop.day_of(row.due_date) - 1, last_day)
        if day is not None:
            self.place_on(row, part, day, like)
            self.mender.loose.setdefault(part, -1)
        return day is not None

    def place_on(self, row: FirmOrder, part: Part, day: int, like: Lot | None) -> Miss | None:
        quantity, due = units(row.quantity), part.due_for[day]
        steps = as_before(self._pinned(row, part), like)

        def begin(cover: Cover) -> Miss | None:
            if due < 0 or part.release_for[due] < 0 or part.is_beyond_measure(quantity):
                return Miss(part, day, quantity, "lead_time", [])
            if (slots := place_somehow(steps, quantity, due)) is None:
                return Miss(part, day, quantity, "capacity", [])
            release = release_of(part, due, slots)
            if row.release_date and day == self.shop.day_of(row.due_date):
                release = min(release, self.shop.day_of(row.release_date))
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
        """Bring late ones back toward their dates."""
        ledger, horizon = self.ledger, self.shop.horizon
        for order_id in self.components_first(self.plant.firm_orders):
            lot = ledger.find("firm", order_id)
            wanted = self.shop.day_of(self.plant.firm_orders[order_id].due_date)
            if lot is None:
                self.place(order_id, horizon)
            elif lot.due > wanted and not lot.assumed:
                self._move(lot, lot.due - 1)
