"""Stock moves that are taken as done because their day has passed with no actual."""

from collections.abc import Iterable
from typing import NamedTuple

from planloop._plant.fields import Day

StockKey = tuple[str, str | None]
"""An item and its owner."""
REPLACEABLE_DAYS = 60
"""After this long an assumed move is merged with older ones, and only a count replaces it."""
_MERGED = ""


class Move(NamedTuple):
    planned_order_id: str
    day: Day
    quantity: int


class Assumptions:
    def __init__(self, moves: Iterable[tuple[StockKey, Iterable[Move]]] = ()) -> None:
        self.moves = {key: list(own) for key, own in moves}
        self.changed: set[StockKey] = set()

    def total(self, key: StockKey) -> int:
        return sum(move.quantity for move in self.moves.get(key, ()))

    def add(self, key: StockKey, move: Move) -> None:
        self.moves.setdefault(key, []).append(move)
        self.changed.add(key)

    def forget(self, key: StockKey) -> None:
        """The stock has been counted."""
        self._keep(key, [])

    def revoke(self, planned_order_id: str) -> list[StockKey]:
        """The order's actual has come. Gives the stock that this changes."""
        keys = [
            key
            for key, moves in self.moves.items()
            if any(move.planned_order_id == planned_order_id for move in moves)
        ]
        for key in keys:
            self._keep(key, [m for m in self.moves[key] if m.planned_order_id != planned_order_id])
        return keys

    def finished(self, item_id: str) -> list[Move]:
        """The item's own orders that are taken as done and can still be replaced."""
        return [
            move
            for (item, _), moves in self.moves.items()
            if item == item_id
            for move in moves
            if move.quantity > 0 and move.planned_order_id != _MERGED
        ]

    def hand_over(self, item_id: str, customer_id: str, quantity: int, today: Day) -> None:
        """The books took from the plant's stock what is assumed to be in the customer's."""
        if (quantity := min(quantity, self.total((item_id, customer_id)))) > 0:
            self.add((item_id, customer_id), Move(_MERGED, today, -quantity))
            self.add((item_id, None), Move(_MERGED, today, quantity))

    def merge_old(self, today: Day) -> None:
        for key, moves in list(self.moves.items()):
            recent = [move for move in moves if move.day >= today - REPLACEABLE_DAYS]
            if len(moves) - len(recent) > 1:
                old = self.total(key) - sum(move.quantity for move in recent)
                self._keep(key, [Move(_MERGED, 0, old), *recent])

    def _keep(self, key: StockKey, moves: list[Move]) -> None:
        if moves or key in self.moves:
            self.changed.add(key)
        if moves:
            self.moves[key] = moves
        else:
            self.moves.pop(key, None)
