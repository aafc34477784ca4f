"""Lot rules that size one need. Promising and MRP both use them."""

import math

from planloop import _limits
from planloop._plant.tables import Item

NOISE = 1e-7
"""Less than this is float error, and never adds a unit."""


def round_up(item: Item, quantity: float) -> float:
    if item.whole_units:
        return float(math.ceil(quantity - max(NOISE, quantity * 1e-13)))
    return math.ceil(round(quantity * 1e6, 3)) / 1e6


def economic_lot(item: Item, yearly_demand: float) -> float:
    """`yearly_demand` is the item's demand in the 365 days from today."""
    if not item.holding_cost:
        return 0.0
    return min(math.sqrt(2 * yearly_demand * item.order_cost / item.holding_cost), _limits.QUANTITY)


def largest_lot(item: Item) -> float:
    if item.lot_sizing_rule != "min_max" or not item.max_lot:
        return math.inf
    return float(max(math.floor(item.max_lot), 1)) if item.whole_units else item.max_lot


def next_lot(item: Item, need: float, yearly_demand: float = 0.0) -> float:
    """The first order for a need. Only a maximum leaves some of the need for further orders."""
    match item.lot_sizing_rule:
        case "fixed":
            need = max(math.ceil(need / item.lot_size - 1e-9), 1) * item.lot_size
        case "min_max":
            return min(round_up(item, max(need, item.min_lot)), largest_lot(item))
        case "eoq":
            need = max(need, economic_lot(item, yearly_demand))
    return round_up(item, need)
