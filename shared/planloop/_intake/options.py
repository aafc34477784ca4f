"""What a user can say about files that leave their meaning open."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from planloop._problems import Problem, Refused

_CHOICES = {"date_order": ("dmy", "mdy", "ymd"), "decimal": ("point", "comma")}


@dataclass(frozen=True, slots=True)
class ReadOptions:
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        problems = [
            Problem(f"must be {' or '.join(choices)}", field=name)
            for name, choices in _CHOICES.items()
            if getattr(self, name) not in (None, *choices)
        ]
        if self.encoding is not None and not _is_encoding(self.encoding):
            message = f"{self.encoding!r} is not an encoding such as cp1252, gbk or big5"
            problems.append(Problem(message, field="encoding"))
        if problems:
            raise Refused(problems)

    @classmethod
    def of(cls, given: Mapping[str, str | None]) -> Self:
        """From flags or a request's parameters. Other names and empty values are passed over."""
        names = ("date_order", "decimal", "encoding")
        return cls(*((given.get(name) or "").strip().lower() or None for name in names))


def option_named(name: str) -> str:
    """As a message names it, for a reader who may have a form, a request or a command line."""
    return f"the option {name} (--{name.replace('_', '-')})"


def _is_encoding(name: str) -> bool:
    try:
        b"    ".decode(name, "replace")
    except (LookupError, ValueError):
        return False
    # These are ways to escape text, and some take quadratic time.
    return not any(word in name for word in ("escape", "puny", "idna"))
