"""Setting up the R*Tree of a SQLite file, with SpatiaLite or without."""

import sqlalchemy as sa
from geoalchemy2.admin.dialects.sqlite import init_spatialite

from ladr_lite.store.engine.database import Connection
from ladr_lite.store.engine.prepared import driver_of

# Under SpatiaLite's names, so that one query serves both.
_PLAIN_INDEX = "CREATE VIRTUAL TABLE idx_reports_point USING rtree(pkid, xmin, xmax, ymin, ymax)"
_PLAIN_TRIGGERS = {
    "index_report": "AFTER INSERT ON reports BEGIN INSERT INTO idx_reports_point "
    "VALUES (NEW.id, NEW.longitude, NEW.longitude, NEW.latitude, NEW.latitude); END",
    "unindex_report": "AFTER DELETE ON reports BEGIN DELETE FROM idx_reports_point WHERE pkid = OLD.id; END",
}
_COLUMNS = (("reports", "point", "POINT"), ("areas", "shape", "MULTIPOLYGON"))


def is_plain(connection: Connection) -> bool:
    """The file was made without SpatiaLite, and has not met it since."""
    query = "SELECT 1 FROM sqlite_master WHERE type = 'trigger' AND name = 'index_report'"
    return connection.exec_driver_sql(query).first() is not None


def add_spatialite_tables(connection: Connection) -> None:
    init_spatialite(driver_of(connection), init_mode="WGS84")


def add_plain_index(connection: Connection) -> None:
    """To a new file. One that has an index keeps it."""
    if not sa.inspect(connection).has_table("idx_reports_point"):
        connection.exec_driver_sql(_PLAIN_INDEX)
        for name, body in _PLAIN_TRIGGERS.items():
            connection.exec_driver_sql(f"CREATE TRIGGER {name} {body}")


def hand_over_to_spatialite(connection: Connection) -> None:
    """So that GIS programs find the geometry in the file. There is no way back, and none is needed."""
    for name in _PLAIN_TRIGGERS:
        connection.exec_driver_sql(f"DROP TRIGGER {name}")
    connection.exec_driver_sql("DROP TABLE idx_reports_point")
    for table, column, kind in _COLUMNS:
        for step in (
            sa.func.RecoverGeometryColumn(table, column, 4326, kind, "XY"),
            sa.func.CreateSpatialIndex(table, column),
        ):
            if not connection.scalar(sa.select(step)):
                raise RuntimeError(f"SpatiaLite refused {step.name} for {table}")
