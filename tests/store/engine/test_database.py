import pytest
import shapely
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.operations import Operations
from geoalchemy2 import alembic_helpers  # noqa: F401 - teaches Alembic about spatial tables

from ladr_lite.domain.errors import InvalidInput, Unavailable
from ladr_lite.domain.people.access import Scope
from ladr_lite.services.viewing import events
from ladr_lite.store import tables
from ladr_lite.store.engine.database import Database
from ladr_lite.store.tracking import reports, search, spatial
from ladr_lite.store.tracking.search import Criteria
from ladr_lite.store.upkeep import table_copy, upgrade
from tests.support.messages import HAVANA, MIAMI, full_report

BOX = (-81, 21, -79, 22)


def differences(connection):
    context = MigrationContext.configure(connection, opts={"include_object": upgrade.is_ours})
    return compare_metadata(context, tables.metadata)


def test_the_migrations_make_exactly_the_tables_in_the_code(open_ladr):
    # Alembic reads a geometry's type from SpatiaLite's own tables, which a plain file gets on meeting it.
    ladr = open_ladr(spatialite="required")
    with ladr.environment.database.read() as connection:
        assert differences(connection) == []


def test_migrating_a_filled_spatial_table_keeps_its_geometry_and_index(open_ladr):
    ladr = open_ladr(spatialite="required")
    ladr.send(HAVANA)
    with ladr.environment.database.write() as connection:
        operations = Operations(MigrationContext.configure(connection))
        operations.add_column("reports", sa.Column("remark", sa.Text))
        assert len(differences(connection)) == 1
        operations.drop_column("reports", "remark")
    ladr.send(HAVANA, address="D00002")
    with ladr.environment.database.read() as connection:
        points = [
            shapely.from_wkb(bytes(row["point"]))
            for batch in table_copy.read(connection, tables.reports)
            for row in batch
        ]
        assert [point.y for point in points] == [HAVANA[0]] * 2
        assert len(connection.execute(spatial.indexed_ids(connection, BOX)).all()) == 2
        assert differences(connection) == []


def test_a_database_from_a_later_release_is_refused_untouched(ladr):
    with ladr.environment.database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(InvalidInput, match="from a later LADR Lite"):
        upgrade.upgrade(ladr.environment.database)


def test_a_transaction_that_raises_leaves_nothing(ladr):
    with pytest.raises(ZeroDivisionError), ladr.environment.database.write() as connection:
        connection.execute(tables.users.delete())
        ladr.environment.database.write_cache["users"] = "none"
        _ = 1 / 0
    assert ladr.environment.database.write_cache == {}
    assert ladr.get("/me")["name"] == "admin"


def test_commits_are_durable(ladr, database):
    question, durable = (
        ("PRAGMA synchronous", 2) if database != "postgresql" else ("SHOW synchronous_commit", "on")
    )
    with ladr.environment.database.write() as connection:
        assert connection.exec_driver_sql(question).scalar() == durable


def test_a_stored_report_is_exactly_the_one_sent(ladr):
    sent = full_report(registrations=("XABJH", "N1"), latitude=1e-7, other_communication=" Señal\n")
    event_id = ladr.upload(sent).json()["event_id"]
    with ladr.environment.database.read() as connection:
        assert [stored.report for stored in reports.of_event(connection, event_id, "")] == [sent]


def test_an_area_query_over_100_000_reports_scans_none_of_them(ladr, database):
    inside = ladr.send(HAVANA)
    ladr.send(MIAMI, address="D00002")
    copied = [
        column.name for column in tables.reports.c if column.name not in ("id", "message_id", "fingerprint")
    ]
    with ladr.environment.database.write() as connection:
        connection.exec_driver_sql(
            f"INSERT INTO reports (id, message_id, fingerprint, {', '.join(copied)}) "
            "WITH RECURSIVE n(i) AS (SELECT 100 UNION ALL SELECT i + 1 FROM n WHERE i < 100099) "
            f"SELECT i, CAST(i AS TEXT), CAST(i AS TEXT), {', '.join(copied)} FROM n, reports WHERE "
            "address = 'D00002'"
        )
        if database == "postgresql":
            connection.exec_driver_sql("ANALYZE")
    with ladr.environment.database.read() as connection:
        query = search.event_query(
            connection,
            Scope(everything=True),
            Criteria(bbox=BOX),
            events.clocks(ladr.environment, connection),
        )
        explain = "EXPLAIN QUERY PLAN" if database != "postgresql" else "EXPLAIN"
        text = query.compile(connection, compile_kwargs={"literal_binds": True})
        plan = "\n".join(row[-1] for row in connection.exec_driver_sql(f"{explain} {text}"))
    assert "idx_reports_point" in plan
    assert not any(scan in plan for scan in ("SCAN reports", "SCAN hit", "Seq Scan on reports")), plan
    assert [event["id"] for event in ladr.items("/events", bbox="-81,21,-79,22")] == [inside]
    # A box that holds nearly everything takes the other path.
    assert [event["aircraft"]["address"] for event in ladr.items("/events", bbox="-78,27,-76,28")] == [
        "D00002"
    ]


def test_an_outage_during_a_copy_is_laid_to_the_database_that_failed(postgres, tmp_path, caplog):
    source, target = Database(postgres.new_database()), Database(f"sqlite:///{tmp_path}/copy.sqlite")
    with pytest.raises(Unavailable), source.read() as reading, target.write():
        reading.exec_driver_sql("SELECT pg_terminate_backend(pg_backend_pid())")
    assert [record.getMessage().partition(": ")[0] for record in caplog.records] == [str(source)]
