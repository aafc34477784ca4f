"""What the optimisers' commands share: the time limit, Ctrl-C, progress and writing the result."""

import signal
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from planloop import _limits
from planloop._problems import Problem, Refused
from planloop_cli import output
from planloop_optimizer.engine.progress import Budget, Outcome, Progress

Seconds = Annotated[
    float,
    typer.Option(
        "--seconds",
        metavar="N",
        help="The time limit for the whole command. Ctrl-C stops sooner and keeps the best plan.",
    ),
]

# Every command's module imports this one, so the processor time so far is all start-up.
_STARTED = time.monotonic() - time.process_time()
# Kept back from the search, for a solver that stops late and for writing the tables.
_RESERVE_SECONDS, _RESERVE_SHARE = 0.7, 0.03

_ENDINGS = {"optimal": "Optimal", "feasible": "Best plan found", "cancelled": "Stopped early"}


@contextmanager
def solving(label: str, seconds: float) -> Iterator[Budget]:
    """A budget that lets the whole process end within `seconds`."""
    if not 0 < seconds <= _limits.SOLVE_SECONDS:
        message = f"must be above 0 and at most {_limits.SOLVE_SECONDS:,}"
        raise Refused(Problem(message, field="--seconds"))
    stop = threading.Event()

    def interrupted(*_: object) -> None:
        stop.set()
        # A second Ctrl-C ends the process at once, even inside a solver.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    before = signal.signal(signal.SIGINT, interrupted)
    try:
        with output.progress(label) as update:
            yield Budget(
                seconds=seconds - min(_RESERVE_SECONDS + _RESERVE_SHARE * seconds, seconds / 3),
                elapsed=lambda: time.monotonic() - _STARTED,
                on_progress=lambda progress: update(_progress_line(progress)),
                cancelled=stop.is_set,
            )
    finally:
        signal.signal(signal.SIGINT, before)


def check_out(out: Path) -> None:
    """Find out before a long solve, not after it, that the result could not be written."""
    from planloop._export import output_folder

    with output_folder(out):
        pass


def write_outcome(out: Path, outcome: Outcome) -> None:
    from planloop._export import output_folder, write_csv, write_json

    with output_folder(out) as folder:
        for name, table in outcome.tables.items():
            write_csv(folder / f"{name}.csv", table.columns, table.rows)
        write_json(folder / "summary.json", outcome.summary)


def headline(summary: Mapping[str, Any], objective: str = "objective") -> str:
    """How the solve ended, and how good its plan is."""
    value = _value(summary["objective"], summary["bound"], summary["gap_pct"], objective)
    return f"{_ENDINGS[summary['status']]} after {summary['seconds']:.1f} s: {value}."


def _progress_line(progress: Progress) -> str:
    value = _value(progress.best, progress.bound, progress.gap_pct, "best")
    return ", ".join(part for part in (progress.stage, value, f"{progress.seconds:.0f} s") if part)


def _value(best: float | None, bound: float | None, gap_pct: float | None, name: str) -> str:
    if best is None:
        return "no plan yet"
    text = f"{name} {amount(best)}"
    return text if bound is None else f"{text}, bound {amount(bound)}, gap {gap_pct:.2f}%"


def amount(value: float) -> str:
    """Cents only where they matter."""
    return output.figure(round(value, 0 if abs(value) >= 10_000 else 2))
