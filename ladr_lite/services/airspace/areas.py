"""Loading FIR and SRR sets, and matching stored events against them."""

from dataclasses import replace
from functools import reduce
from operator import or_

from pydantic import Field

from ladr_lite import resources
from ladr_lite.domain.airspace import Airspace, AreaKind, Whereabouts
from ladr_lite.domain.records import WHOLE
from ladr_lite.formats import fields
from ladr_lite.formats.areas.reader import AreaFile, read_areas
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.store import areas, events, reports, revisions
from ladr_lite.store.areas import AreaSet
from ladr_lite.store.database import Connection

_MATCHED = "events matched to areas"


class Provenance(fields.Form):
    source: fields.Name = Field(
        "Not stated", description="Where the boundaries come from. It is shown with them."
    )
    airac: fields.Name | None = Field(None, description="The AIRAC cycle, such as 2613.")
    code_property: fields.Name | None = Field(
        None, description="The property that holds the codes, if it is not found."
    )


def sets(environment: Environment) -> dict[str, AreaSet]:
    with environment.database.read() as connection:
        return areas.sets(connection)


def preview(
    environment: Environment, caller: Caller, kind: AreaKind, data: bytes, provenance: Provenance
) -> AreaFile:
    caller.require_administrator()
    file = read_areas(data, kind, provenance.code_property)
    codes = {area.code for area in file.areas}
    for entity in environment.directory().entities.values():
        if lost := [
            code for code in (entity.firs if kind is AreaKind.FIR else entity.srrs) if code not in codes
        ]:
            file.notes.append(f"{entity.name} has {', '.join(lost)}, which this set lacks.")
    return file


def install(
    environment: Environment,
    caller: Caller | None,
    kind: AreaKind,
    file: AreaFile,
    provenance: Provenance,
    *,
    schematic: bool = False,
) -> None:
    with environment.database.write() as connection:
        areas.replace(
            connection, AreaSet(kind, provenance.source, provenance.airac, now(), schematic), file.areas
        )
        audit.administration(
            connection, caller, f"{kind.upper()} set replaced", f"{len(file.areas)} from {provenance.source}"
        )
    match_stored_events(environment)


def install_schematic(environment: Environment) -> None:
    if AreaKind.FIR not in sets(environment):
        file = read_areas((resources.SEEDS / "schematic-firs.geojson").read_bytes(), AreaKind.FIR)
        provenance = Provenance(source="Schematic boxes drawn for the demo. They are not the real FIRs.")
        install(environment, None, AreaKind.FIR, file, provenance, schematic=True)


def match_stored_events(environment: Environment) -> None:
    """One event at a time, so uploads go on. The worker calls this too, to finish what a crash cut short."""
    with environment.database.read() as connection:
        revision = revisions.current(connection)
        if (revisions.get_value(connection, _MATCHED) or "") == revision.areas:
            return
        airspace, event_ids = environment.airspace(connection, revision), events.all_ids(connection)
    for event_id in reversed(event_ids):
        environment.database.priority.give_way()
        with environment.database.read() as connection:
            read = events.summaries_of(connection, event_id)
            found = _whereabouts(connection, airspace, event_id)
        environment.database.priority.give_way()
        with environment.database.write() as connection:
            if revisions.current(connection).areas != revision.areas:
                return
            before = events.summaries_of(connection, event_id)
            if before != read:
                found = _whereabouts(connection, airspace, event_id)
            # Only a live report can make an area notify, so nothing is added to what live reports have
            # reached.
            after = {
                source: replace(
                    summary,
                    areas=found[source],
                    live_areas=summary.live_areas and summary.live_areas & found[source],
                )
                for source, summary in before.items()
            }
            if after != before:
                events.save(connection, event_id, before, after, revisions.advance(connection).cursor)
    with environment.database.write() as connection:
        revisions.set_value(connection, _MATCHED, revision.areas)


def _whereabouts(connection: Connection, airspace: Airspace, event_id: str) -> dict[str, Whereabouts]:
    by_source: dict[str, Whereabouts] = {}
    for position, code in reports.positions(connection, event_id):
        by_source[code] = by_source.get(code, Whereabouts()) | airspace.locate(position)
    return by_source | {WHOLE: reduce(or_, by_source.values(), Whereabouts())}
