"""Loading FIR and SRR sets, and matching stored events against them."""

from pydantic import Field

from ladr_lite import resources
from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats import fields
from ladr_lite.formats.areas.reader import AreaFile, read_areas
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.judgement import stored_events
from ladr_lite.store import areas
from ladr_lite.store.areas import AreaSet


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
    stored_events.bring_up_to_date(environment)


def install_schematic(environment: Environment) -> None:
    if AreaKind.FIR not in sets(environment):
        file = read_areas((resources.SEEDS / "schematic-firs.geojson").read_bytes(), AreaKind.FIR)
        provenance = Provenance(
            source=Phrase("Schematic boxes drawn for the demo. They are not the real FIRs.")
        )
        install(environment, None, AreaKind.FIR, file, provenance, schematic=True)
