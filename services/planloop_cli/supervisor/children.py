"""Processes that are started again when they die, and that never outlive their parent."""

import gc
import os
import signal
import subprocess
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

_STEADY_SECONDS = 5.0
_LONGEST_BACKOFF_SECONDS = 5.0
_STOP_SECONDS = 8.0
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGCHLD)
_REAPER = 'read -r _; [ -z "$1" ] || rm -rf -- "$1"; kill -s KILL 0'


@dataclass
class Child:
    name: str
    command: list[str]
    folder: Path | None = None
    shortcut: Callable[[list[str]], None] | None = None
    """Does in a fork what the command does, where that is safe."""
    pid: int | None = None
    started: float = 0.0
    not_before: float = 0.0
    backoff: float = 0.0

    def exit_code(self) -> int | None:
        """Given once, when it has ended. Negative is the signal that ended it."""
        if self.pid is None:
            return None
        ended, status = os.waitpid(self.pid, os.WNOHANG)
        if not ended:
            return None
        self.pid = None
        return os.waitstatus_to_exitcode(status)

    def send(self, number: signal.Signals) -> None:
        if self.pid:
            os.kill(self.pid, number)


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
        ended = [(c, code) for c in self.children if (code := c.exit_code()) is not None]
        for child, code in ended:
            # One that was killed comes back at once; one that cannot start must not spin.
            gave_up = code >= 0 and time.monotonic() - child.started < _STEADY_SECONDS
            longer = min(2 * child.backoff or 0.25, _LONGEST_BACKOFF_SECONDS)
            child.backoff = longer if gave_up else 0.0
            child.not_before = time.monotonic() + child.backoff
        return ended

    def revive(self) -> None:
        if self._reaper.poll() is not None:
            self._reaper = self._start_reaper()
        for child in self.children:
            if child.pid is None and time.monotonic() >= child.not_before:
                self._launch(child)

    def stop(self, children: Iterable[Child]) -> None:
        stopping = list(children)
        for child in stopping:
            child.send(signal.SIGTERM)
            # A frozen process would never see the first signal.
            child.send(signal.SIGCONT)
        deadline = time.monotonic() + _STOP_SECONDS
        for child in stopping:
            while child.pid and child.exit_code() is None:
                if time.monotonic() > deadline:
                    child.send(signal.SIGKILL)
                time.sleep(0.02)

    def close(self) -> None:
        self._reaper.communicate()

    def _launch(self, child: Child) -> None:
        child.started = time.monotonic()
        # A collection in a child would write to every page that it shares with this process.
        gc.freeze()
        # A lock that another thread holds would stay locked in the fork for good.
        alone = threading.active_count() == 1
        signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
        try:
            child.pid = os.fork() or self._become(child, alone)
        finally:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)

    def _become(self, child: Child, alone: bool) -> NoReturn:
        code = 1
        try:
            os.setpgid(0, self._group)
            signal.set_wakeup_fd(-1)
            for number in _SIGNALS:
                signal.signal(number, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            # Among these are the shell's pipe and the lock on the data folder.
            os.closerange(3, max(map(int, os.listdir("/dev/fd"))) + 1)  # noqa: PTH208
            os.chdir(child.folder or os.curdir)
            if not (alone and child.shortcut):
                os.execve(child.command[0], child.command, self._environment)
            os.environ.clear()
            os.environ.update(self._environment)
            child.shortcut(child.command)
            code = 0
        except SystemExit as leaving:
            code = leaving.code if isinstance(leaving.code, int) else 1
        except Exception:
            # Not through sys.stderr, whose lock may be another thread's.
            os.write(2, traceback.format_exc().encode())
        finally:
            os._exit(code)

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
