"""What the different cells of one column were read as."""

from dataclasses import dataclass, field

from planloop._intake.grid import Cell


@dataclass(slots=True)
class Readings:
    """A column repeats few values, so each is read once. A cell in neither dict is empty."""

    values: dict[Cell, object] = field(default_factory=dict)
    errors: dict[Cell, str] = field(default_factory=dict)
    open_question: tuple[Cell, str] | None = None
    """An ambiguity of the whole column, reported once. Its cells have a stand-in value."""
    warnings: dict[str, tuple[Cell, str]] = field(default_factory=dict)
    """One of each kind, with the first cell that it is about."""

    def warn(self, kind: str, cell: Cell, message: str) -> None:
        self.warnings.setdefault(kind, (cell, message))
