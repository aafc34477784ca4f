"""An offline plan whose crp writes to its real store, and can be started again from it."""

from sqlalchemy import create_engine

from planloop_cli.offline import OfflinePlan
from planloop_crp.engine.capacity import Capacity
from planloop_crp.engine.planner import Planner
from planloop_crp.engine.quoting import quote
from planloop_crp.store import Progress, Store, metadata


class StoredPlanner(Planner):
    store = None
    asked = ()
    """Orders that are quoted at every pause of a replan."""

    def apply(self, seq, fact, changes):
        for _ in super().apply(seq, fact, changes):
            quote(self.book, list(self.asked), seq - 1, provisional=True)
            yield

    def take_outcome(self, seq):
        outcome = super().take_outcome(seq)
        self.store.save_bookings(outcome, self.assumptions)
        self.store.save_progress(Progress(seq, seq, self.ledger.serial))
        return outcome


class StoredCapacity(Capacity):
    def note(self, event):
        super().note(event)
        self.planner.store.save_needs(self, [item.item_id for item in event.items])

    def refit(self, seq):
        loaded = super().refit(seq)
        self.planner.store.save_loads(self, loaded)
        return loaded


class InterruptedPlan(OfflinePlan):
    def __init__(self, today):
        super().__init__(today)
        self._engine = create_engine("sqlite://")
        self._db = self._engine.connect()
        metadata.create_all(self._db)
        self._start()

    def restart(self, random):
        """A database gives the plant's rows back in any order."""
        self.settle()
        for rows in self.plant.tables.values():
            for key in random.sample(list(rows), len(rows)):
                rows[key] = rows.pop(key)
        self._start()

    def _start(self):
        store = Store("main", self._db)
        saved = store.load_bookings(store.load_progress().serial)
        self.planner = StoredPlanner(self.plant, self.calendar, saved)
        self.planner.store = store
        self.capacity = StoredCapacity(self.planner)
        store.load_capacity(self.capacity)

    def close(self):
        self._db.close()
        self._engine.dispose()
