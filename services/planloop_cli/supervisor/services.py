"""A service as a child of `up`.

Importing the libraries is most of a service's start. So `up` imports them once, and each service
is a fork that goes on as `planloop run SERVICE`, sharing those pages of memory with the others.
"""

import importlib
import os
import sys
from importlib.util import find_spec

from planloop_cli.supervisor.children import Child

_SHARED = ("planloop._delivery.process", "alembic.operations", "alembic.script", "uvloop")
# macOS's system libraries do not survive a fork.
_CAN_FORK = sys.platform == "linux" and find_spec("setproctitle") is not None
# -P keeps the working folder's files from shadowing the package.
_PLANLOOP = (sys.executable, "-P", "-m", "planloop_cli")


def import_shared() -> None:
    if _CAN_FORK:
        for module in _SHARED:
            importlib.import_module(module)
        from planloop._events.facts import FactLogged

        FactLogged.model_rebuild()
        _prepare_titles()


def _prepare_titles() -> None:
    """The library finds the title from the environment's place, which a child's own would move."""
    # Otherwise the title is written over the environment that `ps` and /proc show.
    os.environ["SPT_NOENV"] = "1"
    from setproctitle import getproctitle

    getproctitle()


def service(name: str, *flags: str) -> Child:
    return Child(name, [*_PLANLOOP, "run", name, *flags], shortcut=_run if _CAN_FORK else None)


def _run(command: list[str]) -> None:
    arguments = command[len(_PLANLOOP) :]
    from setproctitle import setproctitle

    from planloop_cli.main import main

    setproctitle(" ".join(["planloop", *arguments[:2]]))
    sys.argv[1:] = arguments
    main()
