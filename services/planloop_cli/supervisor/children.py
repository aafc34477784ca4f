"""Processes that are started again when they die, and that never outlive their parent."""

import os
import signal
import subprocess
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_STEADY_SECONDS = 5.0
_LONGEST_BACKOFF_SECONDS = 5.0
_STOP_SECONDS = 8.0
_REAPER = 'read -r _; [ -z "$1" ] || rm -rf -- "$1"; kill -s KILL 0'


@dataclass
class Child:
    name: str
    command: list[str]
    folder: Path | None = None
    process: subprocess.Popen[bytes] | None = None
    started: float = 0.0
    not_before: float = 0.0
    backoff: float = 0.0


class Family:
    """The children share a process group with a shell that waits on a pipe from this process.

    However this process ends, SIGKILL included, the pipe closes, and the shell removes `scratch`
    and kills the group, with whatever the children have started.
    """

    def __init__(self, environment: Mapping[str, str], scratch: Path | None) -> None:
        self.children: list[Child] = []
        self._environment = environment
        self._scratch = scratch
        self._group = 0
        self._reaper = self._start_reaper()

    def start(self, child: Child) -> None:
        self.children.append(child)
        self._launch(child)

    def deaths(self) -> list[tuple[Child, int]]:
        """Those that have ended since the last call, each with its exit code."""
        if self._reaper.poll() is not None:
            self._reaper = self._start_reaper()
        now = time.monotonic()
        ended = []
        for child in self.children:
            if child.process and (code := child.process.poll()) is not None:
                ended.append((child, code))
                # One that was killed comes back at once; one that cannot start must not spin.
                gave_up = code >= 0 and now - child.started < _STEADY_SECONDS
                longer = min(2 * child.backoff or 0.25, _LONGEST_BACKOFF_SECONDS)
                child.backoff = longer if gave_up else 0.0
                child.process, child.not_before = None, now + child.backoff
        return ended

    def revive(self) -> None:
        for child in self.children:
            if child.process is None and time.monotonic() >= child.not_before:
                self._launch(child)

    def stop(self, children: Iterable[Child]) -> None:
        running = [child.process for child in children if child.process]
        for process in running:
            process.terminate()
            # A stopped process would never see the first signal.
            process.send_signal(signal.SIGCONT)
        deadline = time.monotonic() + _STOP_SECONDS
        for process in running:
            try:
                process.wait(max(0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def close(self) -> None:
        self._reaper.communicate()

    def _launch(self, child: Child) -> None:
        child.started = time.monotonic()
        child.process = subprocess.Popen(
            child.command,
            env=self._environment,
            cwd=child.folder,
            stdin=subprocess.DEVNULL,
            process_group=self._group,
        )

    def _start_reaper(self) -> subprocess.Popen[bytes]:
        group = 0
        with suppress(ProcessLookupError, PermissionError):
            if self._group:
                os.killpg(self._group, 0)
                group = self._group
        command = ["/bin/sh", "-c", _REAPER, "planloop", str(self._scratch or "")]
        reaper = subprocess.Popen(command, stdin=subprocess.PIPE, process_group=group)
        self._group = group or reaper.pid
        return reaper
