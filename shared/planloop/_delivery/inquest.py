"""Finding the event that makes a worker fail, among the many that a turn may take."""

import math
from collections.abc import Iterable, Sequence

from planloop._delivery.inbox import Letter

_TRIES = 3
_SUSPECTS = 6


class Inquest:
    """After a failure, events are shown one fact at a time.

    When the same fact has failed `_TRIES` times, what the worker last looked at is emptied, one
    event after another and then all at once, until a turn passes. If none does, the events are
    not to blame, and none is set aside.
    """

    def __init__(self) -> None:
        self.up_to: float = math.inf
        self._last_in_doubt = 0
        self._failures = 0
        self._theories: list[Sequence[Letter]] = []
        self._accused: Sequence[Letter] = ()

    def failed(self, waiting: Iterable[Letter], touched: Sequence[Letter], reason: str) -> None:
        if self.up_to == math.inf:
            seqs = [letter.seq for letter in waiting] or [0]
            self.up_to, self._last_in_doubt = min(seqs), max(seqs)
        self._failures += 1
        if self._failures == _TRIES:
            suspects = [letter for letter in reversed(touched) if not letter.poison]
            self._theories = [[letter] for letter in suspects[:_SUSPECTS]]
            if len(suspects) > 1:
                self._theories.append(suspects)
        for letter in self._accused:
            letter.poison = None
        self._accused = self._theories.pop(0) if self._theories else ()
        for letter in self._accused:
            letter.poison = reason
        if self._failures >= _TRIES and not self._accused:
            self._failures = 0

    def passed(self, waiting: Iterable[Letter], took_some: bool) -> bool:
        """Whether more events are now shown."""
        if self.up_to == math.inf:
            return False
        if took_some:
            self._failures, self._theories, self._accused = 0, [], ()
            return False
        later = (one.seq for one in waiting if self.up_to < one.seq <= self._last_in_doubt)
        self.up_to = min(later, default=math.inf)
        return True
