"""Fitting MRP's proposals into the hours that promises have left."""

import datetime as dt
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from planloop._events.materials import ItemNeeds
from planloop._events.plan import Alert, Proposal, Supply
from planloop_crp.engine.ledger import take_hours
from planloop_crp.engine.model import LARGEST_NEED, UNIT, Lot, Part, units
from planloop_crp.engine.placing import earliest, fits, place_somehow, release_of
from planloop_crp.engine.records import supply_of
from planloop_crp.engine.shop import Shop


class Fit:
    """One fitting of all proposals. It works on copies, so promising never sees them."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.supplies: dict[str, Supply] = {}
        self._alerts: dict[str, Alert] = {}
        self.free = {resource: list(resource.free) for resource in shop.resources.values()}
        """The hours that are left beside booked work and proposals."""
        self._room = {resource: bytearray(resource.has_room) for resource in self.free}
        self._extra: dict[Part, list[tuple[int, int]]] = {}
        self._balances: dict[Part, NDArray[np.int64]] = {}
        self._fitted: dict[Part, list[tuple[Lot, Proposal]]] = {}
        """Components before their parents."""
        self._waiting: set[Part] = set()
        """Components of a proposal that lands later than MRP wanted."""

    @property
    def alerts(self) -> list[Alert]:
        return list(self._alerts.values())

    def run(self, needs: Iterable[ItemNeeds]) -> Iterator[None]:
        """A parent goes after its components, and within a level the earliest need first."""
        pools, levels = self.shop.pools, self.shop.levels
        wanted = sorted(
            (-levels[item.item_id], proposal.due, proposal.supply_id, item.item_id, proposal)
            for item in needs
            if item.item_id in pools
            for proposal in item.proposals
        )
        for start in range(0, len(wanted), 500):
            self._swap_hours()
            try:
                for *_, item_id, proposal in wanted[start : start + 500]:
                    self._fit(pools[item_id], proposal)
            finally:
                self._swap_hours()
            yield
        for part, fitted in reversed(self._fitted.items()):
            if part in self._waiting:
                self._swap_hours()
                try:
                    self._postpone(part, fitted)
                finally:
                    self._swap_hours()
                yield

    def _swap_hours(self) -> None:
        for resource in self.free:
            resource.free, self.free[resource] = self.free[resource], resource.free
            resource.has_room, self._room[resource] = self._room[resource], resource.has_room

    def _fit(self, part: Part, proposal: Proposal) -> None:
        today, quantity = self.shop.today, units(proposal.quantity)
        wanted = max(proposal.due - today, 0)
        first_day = self._components_ready(part, quantity)

        def will_do(day: int) -> bool:
            due = part.due_for[day]
            in_time = due >= 0 and part.release_for[due] >= first_day
            return in_time and fits(part.steps, quantity, due, first_day)

        day = earliest(will_do, wanted - 1, self.shop.horizon)
        if day is None:
            lacking = "components" if first_day > self.shop.horizon else "hours"
            self._alert(part, proposal, f"finds no {lacking} within the horizon")
            return
        due = part.due_for[day]
        slots = place_somehow(part.steps, quantity, due, first_day) or ()
        release = release_of(part, due, slots)
        lot = Lot(proposal.supply_id, "proposed", part, quantity, release, due, slots)
        self._enter(lot, wanted)
        self._fitted.setdefault(part, []).append((lot, proposal))
        if due > wanted:
            self._alert(part, proposal, f"lands on {dt.date.fromordinal(today + due)}")

    def _postpone(self, part: Part, fitted: list[tuple[Lot, Proposal]]) -> None:
        """Supply for a parent that lands late is not wanted until the parent starts."""
        item = part.item
        if part.yearly_forecast or any(
            p.reason in ("forecast", "reorder_point") for _, p in fitted
        ):
            # The ledger's balances know nothing of the demand that these are for.
            return
        floor = units(item.safety_stock) if item.production_type == "make_to_stock" else 0
        balance = self._balance(part)
        for lot, _ in reversed(fitted):
            is_needed = balance[lot.due :] < floor + lot.quantity
            needed = lot.due + int(is_needed.argmax()) - item.safety_days
            if needed <= lot.due or (due := part.due_for[needed]) <= lot.due:
                continue
            take_hours(lot.slots, -1)
            slots = place_somehow(part.steps, lot.quantity, due, lot.release)
            if slots is None:
                take_hours(lot.slots)
                continue
            self._flow(lot, -1)
            release = release_of(part, due, slots)
            self._enter(lot._replace(release=release, due=due, slots=slots), lot.due)
            self._alerts.pop(lot.id, None)

    def _enter(self, lot: Lot, wanted: int) -> None:
        self.supplies[lot.id] = supply_of(lot, self.shop.today)
        self._flow(lot, 1)
        if lot.due > wanted:
            self._waiting.update(component for component, _ in lot.part.components)

    def _flow(self, lot: Lot, sign: int) -> None:
        self._move(lot.part, lot.due, sign * lot.quantity)
        for component, each in lot.part.components:
            self._move(component, lot.release, -sign * round(lot.quantity * each))

    def _components_ready(self, part: Part, quantity: int) -> int:
        """The first day from which every component can be spared for good."""
        first_day = 0
        for component, each in part.components:
            if quantity * each > LARGEST_NEED:
                return self.shop.horizon + 1
            # MRP nets in floats, which may leave a few of the ledger's small units uncovered.
            short = np.flatnonzero(self._balance(component) < quantity * each - UNIT // 1000)
            if len(short):
                first_day = max(first_day, int(short[-1]) + 1)
        return first_day

    def _balance(self, part: Part) -> NDArray[np.int64]:
        if part not in self._balances:
            self._balances[part] = balance = part.balance()
            for day, quantity in self._extra.pop(part, ()):
                balance[day:] += quantity
        return self._balances[part]

    def _move(self, part: Part, day: int, quantity: int) -> None:
        if part in self._balances:
            self._balances[part][day:] += quantity
        else:
            self._extra.setdefault(part, []).append((day, quantity))

    def _alert(self, part: Part, proposal: Proposal, what: str) -> None:
        item_id, quantity = part.item.item_id, proposal.quantity
        message = (
            f"{quantity:.15g} {item_id}, proposed for {dt.date.fromordinal(proposal.due)}, {what}"
        )
        self._alerts[proposal.supply_id] = Alert(
            "late", item_id, None, None, proposal.supply_id, proposal.due, quantity, message
        )
