"""What MRP said of an item, with its days and pegs packed: a large plan has millions of them."""

from collections.abc import Iterable
from typing import NamedTuple, Self

from pydantic import TypeAdapter
from pydantic_core import to_json

from planloop._events.materials import ItemDay, ItemMaterials, Peg

# With the types known, packing takes a quarter of the time.
_DAYS = TypeAdapter(tuple[ItemDay, ...])
_PEGS = TypeAdapter(tuple[Peg, ...])


class PackedMaterials(NamedTuple):
    plan: ItemMaterials
    """Without its days and pegs."""
    peg_count: int
    days_json: bytes
    pegs_json: bytes

    @classmethod
    def of(cls, plan: ItemMaterials) -> Self:
        head = plan._replace(days=(), pegs=())
        return cls(head, len(plan.pegs), _DAYS.dump_json(plan.days), _PEGS.dump_json(plan.pegs))

    def with_days(self) -> ItemMaterials:
        return self.plan._replace(days=_DAYS.validate_json(self.days_json))

    def pegs(self) -> tuple[Peg, ...]:
        return _PEGS.validate_json(self.pegs_json)

    def mentions(self, ids: Iterable[str]) -> bool:
        """False if no peg has any of these ids, found without unpacking."""
        return any(to_json(name) in self.pegs_json for name in ids)
