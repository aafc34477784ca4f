"""What crp keeps. Promises and bookings are stored, never worked out again at a start."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from pydantic import TypeAdapter
from pydantic_core import to_json
from sqlalchemy import BigInteger, Connection, MetaData, select
from sqlmodel import Field, SQLModel

from planloop._events.derived import CapacityLoaded
from planloop._events.materials import ItemNeeds
from planloop._events.plan import Alert, Promise, ResourceLoad, Supply
from planloop._storage import delete, table_of, upsert
from planloop_crp.engine.assumptions import Assumptions, Move
from planloop_crp.engine.capacity import Capacity
from planloop_crp.engine.outcome import Outcome
from planloop_crp.engine.planner import Saved

ROWS_PER_SLICE = 1_000

metadata = MetaData()
T = TypeVar("T")


class Table(SQLModel):
    metadata = metadata


class StoredProgress(Table, table=True):
    __tablename__ = "progress"

    plant: str = Field(primary_key=True)
    facts: int = Field(sa_type=BigInteger)
    proposals: int = Field(sa_type=BigInteger)
    serial: int = Field(sa_type=BigInteger)


class StoredPromise(Table, table=True):
    __tablename__ = "promises"

    plant: str = Field(primary_key=True)
    order_id: str = Field(primary_key=True)
    body: bytes


class StoredSupply(Table, table=True):
    __tablename__ = "supplies"

    plant: str = Field(primary_key=True)
    source: str = Field(primary_key=True)
    supply_id: str = Field(primary_key=True)
    body: bytes


class StoredAssumptions(Table, table=True):
    """The plant's own stock has an empty `customer_id`."""

    __tablename__ = "assumptions"

    plant: str = Field(primary_key=True)
    item_id: str = Field(primary_key=True)
    customer_id: str = Field(primary_key=True)
    body: bytes


class StoredNeeds(Table, table=True):
    __tablename__ = "needs"

    plant: str = Field(primary_key=True)
    item_id: str = Field(primary_key=True)
    body: bytes


class StoredLoad(Table, table=True):
    __tablename__ = "loads"

    plant: str = Field(primary_key=True)
    resource_id: str = Field(primary_key=True)
    body: bytes


class StoredAlerts(Table, table=True):
    __tablename__ = "alerts"

    plant: str = Field(primary_key=True)
    body: bytes


class Progress(NamedTuple):
    """The last fact taken, the fact that MRP last answered, and the newest booked order."""

    facts: int = 0
    proposals: int = 0
    serial: int = 0


class Store:
    """One plant's rows. A long write calls `pause` now and then."""

    def __init__(
        self, plant: str, db: Connection, pause: Callable[[], None] = lambda: None
    ) -> None:
        self._pause = pause
        self._plant = plant
        self._db = db

    def load_progress(self) -> Progress:
        return next((Progress(*row) for row in self._rows(StoredProgress)), Progress())

    def save_progress(self, progress: Progress) -> None:
        upsert(self._db, StoredProgress, [{"plant": self._plant, **progress._asdict()}])

    def load_bookings(self, serial: int) -> Saved:
        moves = TypeAdapter(list[Move])
        assumptions = Assumptions(
            ((item_id, customer_id or None), moves.validate_json(body))
            for item_id, customer_id, body in self._rows(StoredAssumptions)
        )
        promises = list(self._bodies(StoredPromise, TypeAdapter(Promise)))
        is_booked = table_of(StoredSupply).c.source != "proposed"
        supplies = self._bodies(StoredSupply, TypeAdapter(Supply), is_booked)
        return Saved(promises, supplies, assumptions, serial)

    def save_bookings(self, outcome: Outcome, assumptions: Assumptions) -> None:
        booked = outcome.booked
        self._write(StoredPromise, {(order_id,): None for order_id in booked.dropped_promises})
        self._write(StoredPromise, {(promise.order_id,): promise for promise in booked.promises})
        self._write(StoredSupply, outcome.supplies)
        moves = {
            (item_id, owner or ""): assumptions.moves.get((item_id, owner))
            for item_id, owner, _ in booked.assumed_stock
        }
        self._write(StoredAssumptions, moves)

    def load_capacity(self, capacity: Capacity) -> None:
        needs = self._bodies(StoredNeeds, TypeAdapter(ItemNeeds))
        capacity.needs = {item.item_id: item for item in needs}
        is_proposed = table_of(StoredSupply).c.source == "proposed"
        proposals = self._bodies(StoredSupply, TypeAdapter(Supply), is_proposed)
        capacity.proposals = {supply.supply_id: supply for supply in proposals}
        loads = self._bodies(StoredLoad, TypeAdapter(ResourceLoad))
        capacity.loads = {load.resource_id: load for load in loads}
        capacity.alerts = next(self._bodies(StoredAlerts, TypeAdapter(set[Alert])), set())

    def save_needs(self, capacity: Capacity, item_ids: Iterable[str]) -> None:
        self._write(StoredNeeds, {(item_id,): capacity.needs.get(item_id) for item_id in item_ids})

    def save_loads(self, capacity: Capacity, loaded: CapacityLoaded) -> None:
        self._write(StoredSupply, {("proposed", name): None for name in loaded.dropped_proposals})
        self._write(StoredSupply, {supply.key: supply for supply in loaded.proposals})
        self._write(StoredLoad, {(name,): None for name in loaded.dropped_loads})
        self._write(StoredLoad, {(load.resource_id,): load for load in loaded.loads})
        if loaded.alerts or loaded.dropped_alerts:
            self._write(StoredAlerts, {(): capacity.alerts})

    def _rows(self, model: type[Table], *conditions: Any) -> list[Any]:
        """Every column but the plant."""
        plant, *columns = table_of(model).columns
        return list(self._db.execute(select(*columns).where(plant == self._plant, *conditions)))

    def _bodies(self, model: type[Table], kind: TypeAdapter[T], *conditions: Any) -> Iterator[T]:
        return (kind.validate_json(row[-1]) for row in self._rows(model, *conditions))

    def _write(self, model: type[Table], records: Mapping[Any, object | None]) -> None:
        """By the primary key after the plant. None removes the row."""
        names = [column.name for column in table_of(model).primary_key]

        def key_of(key: tuple[str, ...]) -> dict[str, str]:
            return dict(zip(names, (self._plant, *key), strict=True))

        remaining = iter(records.items())
        while rows := list(islice(remaining, ROWS_PER_SLICE)):
            delete(self._db, model, (key_of(key) for key, record in rows if record is None))
            kept = ({**key_of(key), "body": to_json(it)} for key, it in rows if it is not None)
            upsert(self._db, model, kept)
            self._pause()
