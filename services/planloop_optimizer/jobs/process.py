"""A solver's process, as the service holds it. No method here waits for the solver."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from typing import IO, Self

from planloop._settings import read_settings
from planloop_optimizer.engine.progress import Progress
from planloop_optimizer.jobs.reports import CANCEL, Report

_NICENESS = 10
"""Promising wins ten to one. At the very lowest priority a busy machine would starve the solve."""
_GRACE_SECONDS = 300
"""How long past its limit a solve may take, on a machine that is busy promising."""


@cache
def _places() -> threading.BoundedSemaphore:
    """Shared by all the plants that this process serves."""
    return threading.BoundedSemaphore(read_settings().concurrent_solves)


class SolverProcess:
    @classmethod
    def reserve(cls) -> Self | None:
        """None while as many solves are running as may. `close` gives the place back."""
        return cls() if _places().acquire(blocking=False) else None

    def __init__(self) -> None:
        self.progress: Progress | None = None
        self.result: Report | None = None
        """Its last word, if it lived to give one."""
        self._child: subprocess.Popen[bytes] | None = None
        self._cancelled, self._ended = threading.Event(), threading.Event()
        self._began = self._deadline = time.monotonic()

    def start(self, assignment: bytes, seconds: float) -> None:
        # In a group of its own, it is spared the Ctrl-C that stops the service, and so is not
        # taken for a crash. It ends when its input does.
        self._child = child = subprocess.Popen(
            [sys.executable, "-P", "-m", "planloop_optimizer.jobs"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            process_group=0,
        )
        if sys.platform != "win32":
            os.setpriority(os.PRIO_PROCESS, child.pid, os.nice(0) + _NICENESS)
        self._deadline = self._began + seconds + _GRACE_SECONDS
        threading.Thread(target=self._speak, args=(child.stdin, assignment), daemon=True).start()
        threading.Thread(target=self._listen, args=(child.stdout,), daemon=True).start()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def is_over(self) -> bool:
        """It has ended, with a result or without, or it hangs."""
        return self._ended.is_set() or time.monotonic() > self._deadline

    def cancel(self) -> None:
        self._cancelled.set()

    def close(self) -> None:
        if self._child:
            self._child.kill()
            self._child.wait()
        self.cancel()
        _places().release()

    def _speak(self, pipe: IO[bytes], assignment: bytes) -> None:
        # A broken pipe is a process that has ended, which the listener notices.
        with suppress(OSError), pipe:
            pipe.write(assignment + b"\n")
            pipe.flush()
            self._cancelled.wait()
            pipe.write(CANCEL)
            pipe.flush()
            self._ended.wait()

    def _listen(self, pipe: IO[bytes]) -> None:
        try:
            for line in pipe:
                if line.endswith(b"\n"):
                    report = Report.model_validate_json(line)
                    if report.progress is None:
                        self.result = report
                    else:
                        self.progress = report.progress
        finally:
            pipe.close()
            self._ended.set()
