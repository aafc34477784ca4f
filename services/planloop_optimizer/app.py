"""The optimizer service, as the runtime starts it."""

from pathlib import Path

from planloop._delivery.worker import Service
from planloop_optimizer.handlers import OptimizerWorker
from planloop_optimizer.questions import QUESTIONS

SERVICE = Service(
    name="optimizer",
    open_worker=OptimizerWorker,
    migrations=Path(__file__).with_name("migrations"),
    questions=QUESTIONS,
    tick_seconds=0.5,
)
