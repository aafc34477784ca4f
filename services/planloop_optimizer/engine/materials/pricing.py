"""Purchases, stock and cost, worked out from the usage without the solver."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from planloop_optimizer.engine.materials.case import Case, Material, Pool

# Pieces may be fractions such as 0.1, whose sums are not exact.
PIECES_SLACK = 1e-6


class Use(NamedTuple):
    need: int
    material: int
    day: int


Usage = Mapping[Use, int]
"""Units of the product."""


@dataclass(frozen=True, slots=True)
class Account:
    """One material by day: the lots that arrive and the closing stock."""

    lots: tuple[int, ...]
    stock: tuple[float, ...]
    purchase_cost: float
    holding_cost: float


def accounts(case: Case, materials: Iterable[int], usage: Usage) -> dict[int, Account]:
    used = {material: [0.0] * case.days for material in materials}
    for (need, material, day), units in usage.items():
        used[material][day] += units * case.needs[need].pieces
    return {index: _buy_late(case.materials[index], pieces) for index, pieces in used.items()}


def _buy_late(material: Material, used: list[float]) -> Account:
    """Prices do not change, so the fewest lots on the last possible day cost the least."""
    lots, closing, stock = [], [], 0.0
    for day, pieces in enumerate(used):
        stock += material.supply[day] - pieces
        lacking = math.ceil((-stock - PIECES_SLACK) / material.lot_size)
        lots.append(max(lacking, 0) if day >= material.lead_time_days else 0)
        stock += lots[-1] * material.lot_size
        closing.append(0.0 if abs(stock) <= PIECES_SLACK else stock)
    purchase_cost = sum(lots) * material.lot_size * material.unit_price
    return Account(tuple(lots), tuple(closing), purchase_cost, sum(closing) * material.holding_cost)


def total_cost(found: Mapping[int, Account]) -> float:
    return sum(account.purchase_cost + account.holding_cost for account in found.values())


def checked_cost(pool: Pool, usage: Usage) -> float:
    """Infinite unless the usage covers production exactly and no stock goes under zero."""
    uncovered = Counter[tuple[int, int]]()
    for need in pool.needs:
        for day, units in enumerate(pool.case.needs[need].production):
            uncovered[need, day] = units
    for (need, _, day), units in usage.items():
        uncovered[need, day] -= units
    found = accounts(pool.case, pool.materials, usage)
    if any(uncovered.values()) or any(min(account.stock) < 0 for account in found.values()):
        return math.inf
    return total_cost(found)
