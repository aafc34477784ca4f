import importlib
from contextlib import closing

import pytest

from planloop._delivery.connect import redis_url
from planloop._events.facts import DayRolled, TablesChanged
from planloop._plant import effects
from planloop._plant.state import Plant
from planloop._plant.tables import Rows
from planloop._problems import Refused
from planloop._settings import Settings, read_settings
from planloop._storage import Database, load_plant, save_changes, tables
from planloop._storage.database import location_of
from planloop._storage.migrate import SHARED_MIGRATIONS, migrate
from planloop._storage.revise import missing_operations
from planloop_cli import wiring
from planloop_cli.example import example_plant
from tests.support.system import TODAY


@pytest.fixture
def database(tmp_path):
    with closing(Database("crp", tmp_path)) as opened:
        migrate(opened, None)
        yield opened


@pytest.mark.parametrize("service", wiring.SERVICES)
def test_a_service_s_migrations_make_the_tables_of_its_models(service):
    metadata = importlib.import_module(f"planloop_{service}.store").metadata
    assert metadata.tables
    assert not metadata.tables.keys() & tables.metadata.tables.keys()
    assert missing_operations(metadata, wiring.migrations_of(service)).as_diffs() == []


def test_the_shared_migrations_make_the_shared_tables():
    assert missing_operations(tables.metadata, SHARED_MIGRATIONS).as_diffs() == []


def test_data_of_a_later_version_is_refused(database):
    with database.engine.begin() as db:
        db.exec_driver_sql("UPDATE shared_version SET version_num = '9999'")
    with pytest.raises(Refused, match="later version"):
        migrate(database, None)


def test_a_plant_comes_back_as_its_changes_left_it_and_no_other_plant_sees_it(database):
    plant, rows = Plant(), example_plant(TODAY)
    changes = effects.apply(plant, DayRolled(date=TODAY))
    changes += effects.apply(plant, TablesChanged(put=rows))
    with database.engine.begin() as db:
        save_changes(db, "north", changes)
        later = effects.apply(plant, TablesChanged(removed=Rows(orders=rows.orders[:3])))
        later += effects.apply(
            plant, TablesChanged(put=Rows(orders=[rows.orders[0].but(rush=True)]))
        )
        save_changes(db, "north", later)
        assert load_plant(db, "north").tables == plant.tables
        assert load_plant(db, "south").tables == Plant().tables


def test_a_bad_setting_is_named_and_its_value_is_not_repeated(monkeypatch):
    monkeypatch.setenv("PLANLOOP_PORT", "hunter2")
    with pytest.raises(Refused, match=r"^PLANLOOP_PORT: ") as refusal:
        read_settings()
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    "url", ["http://:hunter2@h", "redis://:1/hunter2@h", "redis://:#hunter2@h"]
)
def test_a_malformed_redis_url_is_refused_and_not_repeated(url):
    with pytest.raises(Refused, match=r"^PLANLOOP_REDIS_URL: must be") as refusal:
        redis_url(Settings(redis_url=url))
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    "url", ["mysql://u:hunter2@db/x", "hunter2", "sqlite://", "postgresql://u:p@hunter2@db/x"]
)
def test_a_malformed_database_url_is_refused_and_not_repeated(url):
    with pytest.raises(Refused, match=r"^PLANLOOP_DATABASE_URL: must be") as refusal:
        location_of(Settings(database_url=url))
    assert "hunter2" not in str(refusal.value)
