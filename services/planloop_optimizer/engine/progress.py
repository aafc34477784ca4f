"""What the three optimisers share: a time limit, progress, cancelling, and the form of a result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal


def gap_pct(best: float | None, bound: float | None) -> float | None:
    """How far the best plan may be from the best possible, as a percentage of its own value."""
    if best is None or bound is None:
        return None
    return round(100 * abs(bound - best) / max(abs(best), 1.0), 4)


@dataclass(frozen=True, slots=True)
class Progress:
    """The best plan so far, and the value that no plan can beat."""

    best: float | None
    bound: float | None
    gap_pct: float | None
    seconds: float
    stage: str


@dataclass(frozen=True, slots=True)
class Budget:
    """The time a solve has, and its line to whoever waits for it.

    `elapsed` counts from wherever the caller's limit began, such as the start of the process.
    The three callables may be called often, and from a solver's thread.
    """

    seconds: float
    elapsed: Callable[[], float]
    on_progress: Callable[[Progress], None] = lambda _: None
    cancelled: Callable[[], bool] = lambda: False

    def remaining(self) -> float:
        """Seconds left to search in; none once cancelled."""
        return 0.0 if self.cancelled() else max(self.seconds - self.elapsed(), 0.0)

    def share(self, fraction: float) -> "Budget":
        """A budget that ends after this fraction of the time that is left."""
        return replace(self, seconds=self.elapsed() + fraction * self.remaining())

    def at_most(self, seconds: float) -> "Budget":
        return replace(self, seconds=min(self.seconds, self.elapsed() + seconds))

    def at_least(self, seconds: float) -> "Budget":
        """For work without which there is no answer. It outlasts the limit, and a cancel."""
        ends = self.elapsed() + max(seconds, self.remaining())
        return replace(self, seconds=ends, cancelled=lambda: False)

    def report(self, best: float | None, bound: float | None, stage: str = "") -> None:
        self.on_progress(Progress(best, bound, gap_pct(best, bound), self.elapsed(), stage))

    def summary(self, objective: float, bound: float | None, *, optimal: bool) -> dict[str, Any]:
        """The fields that every `summary.json` starts with."""
        status = "optimal" if optimal else "cancelled" if self.cancelled() else "feasible"
        return {
            "objective": objective,
            "bound": bound,
            "gap_pct": gap_pct(objective, bound),
            "seconds": round(self.elapsed(), 2),
            "status": status,
        }


@dataclass(frozen=True, slots=True)
class ResultTable:
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True, slots=True)
class Commitment:
    """A run or purchase that applying a result makes firm. Day 1 is the case's first day."""

    kind: Literal["make", "buy"]
    item_id: str
    quantity: float
    release_day: int
    due_day: int
    planned_order_id: str | None = None
    """The planned order that it fixes, if it is not a new one."""
    work_center_id: str | None = None
    tool_id: str | None = None
    customer_id: str | None = None


@dataclass(frozen=True, slots=True)
class Outcome:
    """A finished solve: `summary.json`, the tables by name, and what applying it would firm."""

    summary: Mapping[str, Any]
    tables: Mapping[str, ResultTable]
    commitments: Sequence[Commitment] = field(default=())
