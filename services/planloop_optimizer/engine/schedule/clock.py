"""Wall minutes count from today's midnight. A machine's worked minutes skip its closed time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate

DAY = 1440
Span = tuple[int, int]
"""From one minute up to, but not including, another."""


def merged(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch or overlap made one, and without empty ones."""
    result: list[Span] = []
    for begin, end in sorted(spans):
        if result and begin <= result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        elif begin < end:
            result.append((begin, end))
    return result


def without(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    kept = list(spans)
    for low, high in holes:
        kept = merged(part for a, b in kept for part in ((a, min(b, low)), (max(a, high), b)))
    return kept


class Clock:
    """Stretches in which a machine can work. The last never ends, so every step has a time."""

    __slots__ = ("before", "closes", "opens")

    def __init__(self, stretches: tuple[Span, ...]) -> None:
        self.opens = [begin for begin, _ in stretches]
        self.closes = [end for _, end in stretches[:-1]]
        self.before = [0, *accumulate(end - begin for begin, end in stretches[:-1])]
        """The minutes worked before each stretch."""

    def worked(self, wall: int) -> int:
        """How many minutes can be worked before this moment."""
        at = bisect_right(self.closes, wall)
        since = wall - self.opens[at]
        return self.before[at] + since if since > 0 else self.before[at]

    def starting(self, worked: int) -> int:
        """When the next minute of work begins: after a full shift, the next morning."""
        at = bisect_right(self.before, worked) - 1
        return self.opens[at] + worked - self.before[at]

    def ending(self, worked: int) -> int:
        """When so many minutes are done: after a full shift, that evening."""
        at = bisect_left(self.before, worked, 1) - 1
        return self.opens[at] + worked - self.before[at]
