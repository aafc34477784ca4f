"""What a material plan is given. Materials are known by position, and days count from 0."""

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Material:
    """`supply` is by day, opening stock included."""

    name: str
    unit_price: float
    holding_cost: float
    lot_size: float
    lead_time_days: int
    supply: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Need:
    """One product's use of one type: `pieces` for each unit, all from one of `materials`."""

    product: str
    type: str
    pieces: float
    materials: tuple[int, ...]
    substitutes: frozenset[int]
    production: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Case:
    days: int
    materials: tuple[Material, ...]
    needs: tuple[Need, ...]


@dataclass(frozen=True, slots=True)
class Pool:
    """Needs that compete for materials, with those materials. Pools share nothing."""

    case: Case
    needs: tuple[int, ...]
    materials: tuple[int, ...]


def pools(case: Case) -> Iterator[Pool]:
    """One for each type at least, and more where its products have no material in common."""
    groups: list[tuple[set[int], set[int]]] = []
    for index, need in enumerate(case.needs):
        if not any(need.production):
            continue
        needs, materials = {index}, set(need.materials)
        for group in [group for group in groups if group[1] & materials]:
            groups.remove(group)
            needs, materials = needs | group[0], materials | group[1]
        groups.append((needs, materials))
    for needs, materials in groups:
        yield Pool(case, tuple(sorted(needs)), tuple(sorted(materials)))
