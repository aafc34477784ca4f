"""Net needs over time, on the item's own dates."""

from collections.abc import Iterable, Iterator

from planloop._plant.fields import Day
from planloop_mrp.engine.records import TOLERANCE, Demand, Move

Needs = dict[Day, float]
"""Days in order, each with how much new supply there must have been by then in all."""


def net_needs(demands: Iterable[Demand], arrivals: Iterable[Move], opening: Day) -> Needs:
    """Each day on which the lack reaches a new high.

    What arrives up to `opening` serves earlier demand too: no new order could come before it.
    """
    changes = {opening: 0.0}
    get = changes.get
    for day, _, _, _, quantity, _ in demands:
        changes[day] = get(day, 0.0) + quantity
    lack = 0.0
    for day, _, quantity, _ in arrivals:
        if day <= opening:
            lack -= quantity
        else:
            changes[day] = get(day, 0.0) - quantity
    needs = {}
    highest = TOLERANCE
    for day in sorted(changes):
        lack += changes[day]
        if lack > highest:
            needs[day] = lack
            highest = lack + TOLERANCE
    return needs


def balances(
    demands: Iterable[Demand], arrivals: Iterable[Move], today: Day
) -> Iterator[tuple[Day, float]]:
    """The balance at the end of today, and of each later day on which something moves."""
    changes = {today: 0.0}
    for day, _, _, _, quantity, _ in demands:
        day = max(day, today)
        changes[day] = changes.get(day, 0.0) - quantity
    for day, _, quantity, _ in arrivals:
        day = max(day, today)
        changes[day] = changes.get(day, 0.0) + quantity
    balance = 0.0
    for day in sorted(changes):
        balance += changes[day]
        yield day, balance
