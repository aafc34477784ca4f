"""What must hold across a plant's tables. The work is in proportion to what a fact changes."""

from collections.abc import Collection, Sequence

from planloop._events.facts import Fact
from planloop._plant.checks import bom, references, rows
from planloop._plant.checks.doubts import doubts
from planloop._plant.checks.outcome import Outcome, RowNumbers
from planloop._plant.state import Change, Plant
from planloop._problems import Conflict, Problem, Refused

__all__ = ["RowNumbers", "check", "doubts", "problems"]


def check(
    plant: Plant, fact: Fact, changes: Sequence[Change], row_numbers: RowNumbers | None = None
) -> None:
    """Call before `plant.commit(changes)`. Raise Refused, or Conflict for rows still in use."""
    if found := problems(plant, fact, changes, row_numbers):
        raise Refused(found)
    if in_use := list(references.still_in_use(Outcome(plant, fact, changes, row_numbers))):
        raise Conflict(in_use)


def problems(
    plant: Plant,
    fact: Fact,
    changes: Sequence[Change],
    row_numbers: RowNumbers | None = None,
    unreadable: Collection[str] = (),
) -> list[Problem]:
    """What is wrong with the rows that come. References to `unreadable` tables are let be."""
    outcome = Outcome(plant, fact, changes, row_numbers)
    return [
        *references.repeated(outcome),
        *references.unknown(outcome, unreadable),
        *references.shared_resource_ids(outcome),
        *rows.senseless(outcome),
        *rows.unapproved_steps(outcome),
        *rows.too_many_lots(outcome),
        *rows.too_much_in_all(outcome),
        *bom.loops_and_depth(outcome),
    ]
