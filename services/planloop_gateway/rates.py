"""The request rate: a bucket of tokens for each caller."""

BURST_SECONDS = 2
_CALLERS = 10_000


class Rates:
    def __init__(self, per_second: float) -> None:
        self.per_second = per_second
        self._buckets: dict[str, tuple[float, float]] = {}

    def allow(self, caller: str, now: float) -> bool:
        full = max(self.per_second * BURST_SECONDS, 1)
        tokens, then = self._buckets.pop(caller, (full, now))
        tokens = min(full, tokens + (now - then) * self.per_second)
        allowed = tokens >= 1
        self._buckets[caller] = tokens - allowed, now
        if len(self._buckets) > _CALLERS:
            del self._buckets[next(iter(self._buckets))]
        return allowed
