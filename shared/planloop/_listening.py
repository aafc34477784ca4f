"""Taking a port, or saying why it cannot be had."""

import os
import socket

from planloop._problems import Refused

_BACKLOG = 2_048


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except OSError as error:
        why = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise Refused(f"cannot listen on {host}:{port}: {why}; see --port and --host") from None
