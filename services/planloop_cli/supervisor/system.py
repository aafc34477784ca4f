"""Starting the whole system, watching it, and stopping it."""

import hashlib
import http.client
import os
import select
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import typer

from planloop._listening import listen
from planloop._settings import DEFAULT_PORT, PREFIX, Settings
from planloop_cli import output, wiring
from planloop_cli.supervisor import data_folder, services, valkey
from planloop_cli.supervisor.children import Child, Family

WhenReady = Callable[[str], None]

_STARTING_SECONDS = 0.1
_RUNNING_SECONDS = 1.0
_REFUSED = 2
_FAILED_STARTS = 3


def run_up(settings: Settings, when_ready: WhenReady, gateway_flags: Sequence[str] = ()) -> None:
    """Until SIGINT or SIGTERM. `when_ready` gets the address, on a thread; its error stops all.

    `gateway_flags` are for the gateway's starts before that, and not for later ones.
    """
    os.umask(0o077)
    data = settings.data.absolute()
    port = settings.port or DEFAULT_PORT
    name = hashlib.sha256(os.fsencode(f"{socket.gethostname()} {data}")).hexdigest()[:16]
    with data_folder.locked(data), _signals() as signals:
        listen(settings.host, port).close()
        may_join = _check_servers(settings, name)
        broker = None if settings.redis_url else valkey.embedded(data)
        own = {"DATA": str(data), "REPLICA": name} | ({"REDIS_URL": broker.url} if broker else {})
        environment = {
            f"{PREFIX}LOG_LEVEL": "warning",
            # No service multiplies matrices, and each idle thread of the library costs memory.
            "OPENBLAS_NUM_THREADS": "1",
            **{key: value for key, value in os.environ.items() if key != f"{PREFIX}PORT"},
            **{PREFIX + key: value for key, value in own.items()},
        }
        with closing(Family(environment, broker.scratch if broker else None)) as family:
            system = _System(family, signals)
            try:
                if broker:
                    family.start(broker.child)
                    (data / "redis-url").write_text(broker.url + "\n")
                    system.watch(lambda: _accepts(broker.socket), _STARTING_SECONDS / 5)
                system.run(settings.host, port, gateway_flags, may_join, when_ready)
            except _Stop:
                pass
            finally:
                family.stop(child for child in family.children if child.name in wiring.SERVICES)
                family.stop(family.children)
                (data / "redis-url").unlink(missing_ok=True)


class _Stop(Exception):
    """A signal has asked for it."""


class _System:
    def __init__(self, family: Family, signals: socket.socket) -> None:
        self._family = family
        self._signals = signals
        self._failed_starts: dict[str, int] | None = {}

    def run(
        self,
        host: str,
        port: int,
        gateway_flags: Sequence[str],
        may_join: Callable[[], bool],
        when_ready: WhenReady,
    ) -> None:
        services.import_shared()
        gateway = services.service(wiring.GATEWAY, "--port", str(port), "--all-metrics")
        command, gateway.command = gateway.command, [*gateway.command, *gateway_flags]
        self._family.start(gateway)
        self.watch(may_join, _STARTING_SECONDS)
        for name in wiring.WORKERS:
            self._family.start(services.service(name))
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        ready = _in_background(lambda: _until_ready(host, port))
        with output.progress("Starting"):
            self.watch(ready.done, _STARTING_SECONDS)
        gateway.command, self._failed_starts = command, None
        address = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        greeted = _in_background(lambda: when_ready(address))
        self.watch(greeted.done, _STARTING_SECONDS)
        greeted.result()
        self.watch(lambda: False, _RUNNING_SECONDS)

    def watch(self, until: Callable[[], bool], seconds: float) -> None:
        """A child's death ends the wait at once, by its signal."""
        while not until():
            signalled, _, _ = select.select([self._signals], [], [], seconds)
            if signalled and set(self._signals.recv(256)) - {signal.SIGCHLD}:
                raise _Stop
            for child, code in self._family.deaths():
                self._mourn(child, code)
            self._family.revive()

    def _mourn(self, child: Child, code: int) -> None:
        """Until the system has once been ready, a service that cannot start ends it."""
        if self._failed_starts is not None and code > 0:
            if code == _REFUSED:
                raise typer.Exit(_REFUSED)
            self._failed_starts[child.name] = self._failed_starts.get(child.name, 0) + 1
            if self._failed_starts[child.name] == _FAILED_STARTS:
                where = "valkey.log in the data folder" if child.folder else "the lines above"
                output.warn([f"{child.name} cannot start; see {where}"])
                raise typer.Exit(1)
        how = f"signal {-code}" if code < 0 else f"exit code {code}"
        with suppress(OSError):
            output.warn([f"{child.name} ended with {how}, and is started again"])


def _check_servers(settings: Settings, replica: str) -> Callable[[], bool]:
    """Refuse servers that cannot be used. Gives the test of whether the workers may start."""
    if settings.database_url:
        from planloop._storage.database import reach_database

        reach_database(wiring.GATEWAY, settings).close()
    if settings.redis_url is None:
        return lambda: True
    from planloop._delivery.connect import gateway_joins

    # A Redis of the user's may hold another database's streams until the gateway has seen to it.
    return gateway_joins(settings, replica)


def _accepts(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(str(path)) == 0


def _until_ready(host: str, port: int) -> None:
    while True:
        connection = http.client.HTTPConnection(host, port, timeout=60)
        with suppress(OSError, http.client.HTTPException), closing(connection):
            connection.request("GET", "/readyz")
            if connection.getresponse().status == http.client.OK:
                return
        time.sleep(_STARTING_SECONDS)


def _in_background(work: Callable[[], None]) -> Future[None]:
    """On a daemon thread, because a stop must not wait for it."""
    outcome: Future[None] = Future()

    def run() -> None:
        try:
            work()
        except Exception as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(None)

    threading.Thread(target=run, daemon=True).start()
    return outcome


@contextmanager
def _signals() -> Iterator[socket.socket]:
    """Signals arrive as bytes on a socket, so that none interrupts the start of a child."""
    reader, writer = socket.socketpair()
    with reader, writer:
        writer.setblocking(False)
        signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
        numbers = [signal.SIGINT, signal.SIGTERM, signal.SIGCHLD]
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            numbers.append(signal.SIGHUP)
        for number in numbers:
            signal.signal(number, lambda *_: None)
        try:
            yield reader
        finally:
            signal.set_wakeup_fd(-1)
