"""Moving the work that no longer fits, one order at a time, so that the ledger stays whole."""

from collections.abc import Iterable, Iterator

from planloop._events.plan import SupplyKey
from planloop_crp.engine.firm_orders import FirmOrders
from planloop_crp.engine.fixed_supply import FixedSupply
from planloop_crp.engine.model import Lot, Resource
from planloop_crp.engine.records import is_sound


def replace_unsound(supply: FixedSupply, keys: Iterable[SupplyKey]) -> Iterator[None]:
    for key in keys:
        lot = supply.ledger.find(*key)
        if lot and not is_sound(lot):
            _evict(supply, lot)
            yield


def relieve_overloads(supply: FixedSupply) -> Iterator[None]:
    """Booked orders go first, then firm ones. Work under way may overbook others in its turn."""
    resources = supply.shop.resources.values()
    while overloaded := [resource for resource in resources if min(resource.free) < 0]:
        for resource in overloaded:
            for day, keys in sorted(_overbooked(resource).items()):
                for key in keys:
                    if resource.free[day] >= 0:
                        break
                    lot = supply.ledger.find(*key)
                    if lot and day in _days_on(resource, lot):
                        _evict(supply, lot)
                        yield


def _overbooked(resource: Resource) -> dict[int, list[SupplyKey]]:
    days = [day for day, free in enumerate(resource.free) if free < 0]
    found: dict[int, list[Lot]] = {day: [] for day in days}
    for part in resource.parts if days else ():
        for lot in part.all_lots():
            if lot.release <= days[-1] and lot.due >= days[0]:
                for day in _days_on(resource, lot) & found.keys():
                    found[day].append(lot)
    return {
        day: [(lot.source, lot.id) for lot in sorted(lots, key=_readiness_to_move)]
        for day, lots in found.items()
    }


def _readiness_to_move(lot: Lot) -> tuple[bool, bool, int, str]:
    return lot.is_under_way, not lot.is_movable, -lot.due, lot.id


def _days_on(resource: Resource, lot: Lot) -> set[int]:
    return {day for way, day, _ in lot.slots if any(used is resource for used, _ in way.uses)}


def _evict(supply: FixedSupply, lot: Lot) -> None:
    mender = supply.mender
    mender.evict(lot)
    if lot.is_under_way:
        supply.resume(lot)
    elif lot.source == "firm" and not FirmOrders(supply.plant, mender).place(lot.id, lot.due, lot):
        mender.unplaced.add(lot.id)
    mender.mend()
