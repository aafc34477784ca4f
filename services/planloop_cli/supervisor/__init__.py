"""`planloop up`: the broker and every service as processes that are kept running."""

import sys

from planloop._problems import Refused

if sys.platform == "win32":
    raise Refused("this command needs Linux or macOS; on Windows, run it in WSL")
