from collections import defaultdict

from planloop._delivery.intake import CONSUMED
from planloop_cli import wiring


def test_outboxes_wait_for_exactly_the_services_that_read_each_stream():
    readers = defaultdict(set, {kind.stream: {wiring.GATEWAY} for kind in CONSUMED})
    emitted = ["facts"]
    for service in map(wiring.worker_service, wiring.WORKERS):
        emitted += [kind.stream for kind in service.emits]
        for kind in service.consumes:
            readers[kind.stream].add(service.name)
    assert readers == {stream: set(names) for stream, names in wiring.READERS.items()}
    assert sorted(emitted) == sorted(wiring.READERS)
