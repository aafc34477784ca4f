"""How bad input is reported, by every command, route and stream."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Problem:
    """One thing wrong with the input: where it is, and why.

    A file has `table`, `row` (as a spreadsheet numbers it) and `column`; JSON has `field`.
    """

    message: str
    table: str | None = None
    row: int | None = None
    column: str | None = None
    field: str | None = None

    def __str__(self) -> str:
        parts = (
            self.table,
            None if self.row is None else f"row {self.row}",
            self.column and f"column {self.column}",
            self.field,
        )
        where = ", ".join(part for part in parts if part)
        return f"{where}: {self.message}" if where else self.message


class Refused(Exception):
    """The input was not taken and nothing changed. Commands exit with 2."""

    status = 422

    def __init__(self, problems: Iterable[Problem] | Problem | str) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = [problems] if isinstance(problems, Problem) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class NotFound(Refused):
    """What was asked for does not exist."""

    status = 404


class Conflict(Refused):
    """The input is well formed, but clashes with what is stored."""

    status = 409


class TooLarge(Refused):
    """The input is past one of the stated limits."""

    status = 413


class Unavailable(Refused):
    """A service or the broker did not answer in time. The same request may work later."""

    status = 503
