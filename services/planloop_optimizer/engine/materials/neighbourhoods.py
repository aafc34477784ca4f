"""Parts of a pool's purchases to decide again while the rest stay as they are."""

from collections.abc import Iterator
from random import Random

from planloop_optimizer.engine.materials.case import Pool

# About this many materials can be decided together in a second or so.
MATERIALS_AT_ONCE = 6


def neighbourhoods(pool: Pool) -> Iterator[set[int]]:
    """Without end: sets of materials that can stand in for each other, directly or in a chain."""
    random = Random(0)
    lists = [pool.case.needs[need].materials for need in pool.needs]
    while True:
        size = min(MATERIALS_AT_ONCE + random.randint(-1, 2), len(pool.materials))
        chosen = {random.choice(pool.materials)}
        while len(chosen) < size:
            linked = {m for materials in lists if chosen & set(materials) for m in materials}
            chosen.add(random.choice(sorted(linked - chosen)))
        yield chosen
