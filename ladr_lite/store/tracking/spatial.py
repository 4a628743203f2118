"""Finding reports by area through the spatial index."""

import sqlalchemy as sa

from ladr_lite.domain.airspace import Bounds, split_at_antimeridian
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import reports

# In a box with more reports than this, matches are so common that reading in order finds a page sooner.
BUSY_BOX = 2000

_RTREE = sa.table(
    "idx_reports_point", *(sa.column(name) for name in ("pkid", "xmin", "xmax", "ymin", "ymax"))
)


def inside(box: Bounds, table: sa.FromClause = reports) -> sa.ColumnElement[bool]:
    """The exact test. The index holds rounded corners, so it only finds candidates."""
    return sa.or_(
        *(
            table.c.longitude.between(west, east) & table.c.latitude.between(south, north)
            for west, south, east, north in split_at_antimeridian(*box)
        )
    )


def indexed_ids(connection: Connection, box: Bounds) -> sa.CompoundSelect[int]:
    """SpatiaLite uses its index only when a query names it."""
    halves = split_at_antimeridian(*box)
    if connection.dialect.name == "sqlite":
        index = _RTREE.c
        return sa.union_all(
            *(
                sa.select(index.pkid).where(
                    index.xmax >= w, index.xmin <= e, index.ymax >= s, index.ymin <= n
                )
                for w, s, e, n in halves
            )
        )
    hits = reports.alias()
    return sa.union_all(
        *(
            sa.select(hits.c.id).where(hits.c.point.op("&&")(sa.func.ST_MakeEnvelope(*half, 4326)))
            for half in halves
        )
    )


def is_busy(connection: Connection, box: Bounds) -> bool:
    return connection.execute(indexed_ids(connection, box).offset(BUSY_BOX).limit(1)).first() is not None
