"""The loop's metrics, and the text that Prometheus scrapes."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from prometheus_client import (
    REGISTRY,
    Counter,
    Gauge,
    Histogram,
    Metric,
    ProcessCollector,
    disable_created_metrics,
    generate_latest,
)
from prometheus_client.registry import Collector

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

Family = tuple[str, str, str, list[tuple[str, dict[str, str], float]]]
"""A metric's name, help, type and samples, in a form that passes as JSON."""

disable_created_metrics()  # type: ignore[no-untyped-call]
ProcessCollector(namespace="planloop")

_BY_STREAM = ["plant", "stream"]
EVENTS = Counter("planloop_events", "Events taken and committed", _BY_STREAM)
DEAD_LETTERS = Counter("planloop_dead_letters", "Messages set aside", _BY_STREAM)
STREAM_LAG = Gauge("planloop_stream_lag", "Entries published and not yet committed", _BY_STREAM)
STREAM_PENDING = Gauge("planloop_stream_pending", "Entries read and not yet committed", _BY_STREAM)
OUTBOX_PENDING = Gauge("planloop_outbox_pending", "Entries stored, not yet published", _BY_STREAM)
FAILURES = Counter("planloop_worker_failures", "Times a worker was built again", ["plant"])
READY = Gauge("planloop_ready", "1 while the process is consuming, with its state loaded")
QUOTE_SECONDS = Histogram(
    "planloop_quote_seconds",
    "From a request for a quote to its answer",
    ["plant"],
    buckets=(0.002, 0.005, 0.01, 0.015, 0.025, 0.05, 0.1, 0.15, 0.25, 0.5, 1, 2.5, 5, 30),
)
HANDLER_SECONDS = Histogram(
    "planloop_handler_seconds",
    "Time of a turn that took events, with its commit",
    ["plant"],
    buckets=(0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60),
)


def forget(plant: str, streams: Iterable[str]) -> None:
    """The plant's next holder reports these."""
    for stream in streams:
        for gauge in (STREAM_LAG, STREAM_PENDING, OUTBOX_PENDING):
            with suppress(KeyError):
                gauge.remove(plant, stream)


def of_this_process() -> list[Family]:
    return [
        (m.name, m.documentation, m.type, [(s.name, s.labels, s.value) for s in m.samples])
        for m in REGISTRY.collect()
        if m.name.startswith("planloop_")
    ]


def exposition(by_service: Mapping[str, Iterable[Family] | None]) -> bytes:
    """Every sample gets the label `service`. None is a service that did not answer."""
    up = Metric("planloop_service_up", "Whether the service gave its metrics", "gauge")
    merged = {up.name: up}
    for service, families in by_service.items():
        up.add_sample(up.name, {"service": service}, families is not None)
        for name, documentation, kind, samples in families or ():
            metric = merged.setdefault(name, Metric(name, documentation, kind))
            for sample, labels, value in samples:
                metric.add_sample(sample, {**labels, "service": service}, value)
    return generate_latest(_Collected(merged.values()))


class _Collected(Collector):
    def __init__(self, metrics: Iterable[Metric]) -> None:
        self._metrics = metrics

    def collect(self) -> Iterator[Any]:
        return iter(self._metrics)
