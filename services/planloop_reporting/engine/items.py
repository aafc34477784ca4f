"""What MRP said of an item, with its days and pegs packed: a large plan has millions of them."""

from typing import NamedTuple, Self, cast

from pydantic_core import from_json, to_json

from planloop._events.materials import ItemDay, ItemMaterials, Peg


class PackedMaterials(NamedTuple):
    plan: ItemMaterials
    """Without its days and pegs."""
    peg_count: int
    days_json: bytes
    pegs_json: bytes

    @classmethod
    def of(cls, plan: ItemMaterials) -> Self:
        head = plan._replace(days=(), pegs=())
        return cls(head, len(plan.pegs), to_json(plan.days), to_json(plan.pegs))

    def with_days(self) -> ItemMaterials:
        return self.plan._replace(days=tuple(map(ItemDay._make, from_json(self.days_json))))

    def with_pegs(self) -> ItemMaterials:
        return self.plan._replace(pegs=tuple(map(Peg._make, from_json(self.pegs_json))))

    def pegs(self) -> list[Peg]:
        """Lists with the fields of a `Peg`, to unpack: making the tuples would double the time."""
        return cast("list[Peg]", from_json(self.pegs_json))
