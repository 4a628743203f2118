"""The FIR and SRR sets."""

from dataclasses import asdict, dataclass
from datetime import datetime

import shapely
import sqlalchemy as sa

from ladr_lite.domain.airspace import Area, AreaKind
from ladr_lite.domain.shapes import polygons_of
from ladr_lite.store import revisions
from ladr_lite.store.columns import from_wkb
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tables import area_sets, areas
from ladr_lite.store.tracking import changes


@dataclass(frozen=True, slots=True)
class AreaSet:
    kind: str
    source: str
    airac: str | None
    loaded: datetime
    schematic: bool


def sets(connection: Connection) -> dict[str, AreaSet]:
    return {row.kind: AreaSet(*row) for row in connection.execute(area_sets.select())}


def load(connection: Connection, kind: AreaKind) -> list[Area]:
    as_binary = sa.func.ST_AsBinary(areas.c.shape, type_=sa.LargeBinary)
    rows = connection.execute(sa.select(areas.c.code, areas.c.name, as_binary).where(areas.c.kind == kind))
    return sorted(
        (Area(code, name, shapely.from_wkb(bytes(wkb))) for code, name, wkb in rows), key=lambda a: a.code
    )


def replace(connection: Connection, area_set: AreaSet, members: list[Area]) -> None:
    connection.execute(areas.delete().where(areas.c.kind == area_set.kind))

    rows = [
        {"code": area.code, "name": area.name, "wkb": shapely.MultiPolygon(polygons_of(area.shape)).wkb}
        for area in members
    ]
    connection.execute(areas.insert().values(kind=area_set.kind, shape=from_wkb("wkb")), rows)
    revisions.put(connection, area_sets, asdict(area_set))
    revisions.mark_changed(connection, "areas")
    if area_set.kind is AreaKind.SRR:
        # With an SRR set, another RCC may be responsible even for an event that lies in none of them.
        changes.mark_all(connection)
