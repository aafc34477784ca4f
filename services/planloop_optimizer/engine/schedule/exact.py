"""CP-SAT at arm's length, in a process of its own.

The solver aborts its process on some valid models, and does not look at the time while it loads
a large one. Neither may cost the schedule that is already found, or the time limit.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection

from planloop_optimizer.engine.progress import Budget
from planloop_optimizer.engine.schedule.scope import Finding, Goal, Scope
from planloop_optimizer.engine.schedule.timeline import Timeline

_POLL_SECONDS = 0.1

if sys.platform == "win32":
    _PROCESSES = multiprocessing.get_context("spawn")
else:
    # The solver is then loaded once, however many searches follow.
    _PROCESSES = multiprocessing.get_context("forkserver")
    _PROCESSES.set_forkserver_preload([f"{__package__}.model"])


def load_solver() -> None:
    """Begin to load it in the background, so that a search need not wait for that."""
    if sys.platform != "win32":
        from multiprocessing import forkserver

        with suppress(OSError):
            forkserver.ensure_running()


def exact_search(
    scope: Scope,
    goal: Goal,
    seed: int,
    budget: Budget,
    on_schedule: Callable[[Timeline], None],
    on_bound: Callable[[int], None],
) -> bool:
    """False if the solver broke off. Its schedules are timed and priced again here."""
    ours, theirs = _PROCESSES.Pipe()
    process = _PROCESSES.Process(target=_serve, args=(theirs, scope, goal, seed), daemon=True)
    try:
        process.start()
    except (EOFError, OSError):
        return False
    finally:
        theirs.close()
    try:
        while budget.remaining():
            if ours.poll(_POLL_SECONDS):
                finding: Finding = ours.recv()
                if isinstance(finding, int):
                    on_bound(finding)
                    continue
                timeline = scope.opening.copy()
                for at, choice in finding:
                    timeline.add(timeline.fit(at, choice, timeline.ready(at)))
                on_schedule(timeline)
    except (EOFError, OSError):
        process.join()
        return process.exitcode == 0
    finally:
        process.kill()
        process.join()
        ours.close()
    return True


def _serve(pipe: Connection, scope: Scope, goal: Goal, seed: int) -> None:
    from planloop_optimizer.engine.schedule.model import solve_model

    # Ctrl-C is for the caller to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The solver's last words before an abort are of no use to a planner. Python's own stay.
    sys.stderr = os.fdopen(os.dup(2), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    sending = threading.Lock()

    def end_with_caller() -> None:
        pipe.poll(None)
        os._exit(0)

    def tell(finding: Finding) -> None:
        with sending:
            pipe.send(finding)

    threading.Thread(target=end_with_caller, daemon=True).start()
    solve_model(scope, goal, seed, tell)
