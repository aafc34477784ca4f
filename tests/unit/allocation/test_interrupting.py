"""Ctrl-C during a solve."""

import signal

from planloop_cli.solving import solving


def test_ctrl_c_ends_the_search_instead_of_the_process():
    before = signal.getsignal(signal.SIGINT)
    with solving("Testing", 3600) as budget:
        assert not budget.cancelled()
        signal.raise_signal(signal.SIGINT)
        assert (budget.cancelled(), budget.remaining()) == (True, 0)
    assert signal.getsignal(signal.SIGINT) is before
