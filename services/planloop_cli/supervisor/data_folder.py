"""The data folder belongs to one `planloop up` at a time."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from planloop._problems import Refused


@contextmanager
def locked(data: Path) -> Iterator[None]:
    """The lock is the kernel's, so it goes with its process however that ends."""
    data.mkdir(mode=0o700, parents=True, exist_ok=True)
    with (data / "lock").open("ab") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            message = f"{data} is in use by a running planloop; stop it, or give another --data"
            raise Refused(message) from None
        yield
