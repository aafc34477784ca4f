"""The solver's process. It reads an assignment from standard input, and reports on its output."""

import os
import sys
import threading
import time

from pydantic import TypeAdapter

from planloop._problems import Refused
from planloop_optimizer.engine.progress import Budget, Progress
from planloop_optimizer.jobs.assignment import Assignment
from planloop_optimizer.jobs.reports import CANCEL, Report


def main() -> None:
    began, cancelled, writing = time.monotonic(), threading.Event(), threading.Lock()
    # Whatever a solver prints must not get among the reports.
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # Not sys.stdin, whose lock the listening thread would hold as the interpreter ends.
    commands = os.fdopen(os.dup(sys.stdin.fileno()), "rb")

    def listen() -> None:
        while commands.readline() == CANCEL:
            cancelled.set()
        # The service has gone, and whoever takes its place starts the job again.
        os._exit(1)

    def tell(report: Report) -> None:
        with writing:
            channel.write(report.model_dump_json().encode() + b"\n")
            channel.flush()

    def on_progress(progress: Progress) -> None:
        tell(Report(progress=progress))

    assignment: Assignment = TypeAdapter(Assignment).validate_json(commands.readline())
    threading.Thread(target=listen, daemon=True).start()
    seconds = assignment.options.seconds
    budget = Budget(seconds, lambda: time.monotonic() - began, on_progress, cancelled.is_set)
    try:
        tell(Report(outcome=assignment.solve(budget)))
    except Refused as refusal:
        tell(Report(problems=refusal.problems))


if __name__ == "__main__":
    main()
