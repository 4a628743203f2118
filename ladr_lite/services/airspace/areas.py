"""Loading the sets of FIRs, SRRs and sectors, and matching stored events against them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pydantic import Field

from ladr_lite import resources
from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.people.accounts import Entity, Profile
from ladr_lite.domain.phrase import Counted, Phrase
from ladr_lite.formats.areas.reader import AreaFile, read_areas, read_files
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.judgement import stored_events
from ladr_lite.store.tracking import areas
from ladr_lite.store.tracking.areas import AreaSet

_CODES_NAMED = 30


class Provenance(fields.Form):
    source: fields.Name = Field(
        "Not stated", description="Where the boundaries come from. It is shown with them."
    )
    airac: fields.Name | None = Field(None, description="The AIRAC cycle, such as 2613.")
    code_property: fields.Name | None = Field(
        None, description="The property that holds the codes, if it is not found."
    )
    layer: fields.Name | None = Field(None, description="The layer to load, of a file that has several.")
    code: fields.AreaCode | None = Field(
        None, description="Take all that the file holds as one area of this code."
    )
    add: bool = Field(False, description="Keep the rest of the set, instead of replacing it.")


class Removal(NamedTuple):
    codes: tuple[str, ...]
    warning: str


def sets(environment: Environment) -> dict[str, AreaSet]:
    with environment.database.read() as connection:
        return areas.sets(connection)


def preview(
    environment: Environment, caller: Caller, kind: AreaKind, data: bytes, provenance: Provenance
) -> AreaFile:
    return preview_files(environment, caller, kind, [("", data)], provenance)


def preview_files(
    environment: Environment,
    caller: Caller,
    kind: AreaKind,
    files: Sequence[tuple[str, bytes]],
    provenance: Provenance,
) -> AreaFile:
    caller.require_administrator()
    file = read(files, kind, provenance)
    file.notes += consequences(environment, kind, file, add=provenance.add)
    return file


def read(files: Sequence[tuple[str, bytes]], kind: AreaKind, provenance: Provenance) -> AreaFile:
    return read_files(files, kind, provenance.code_property, provenance.layer, provenance.code)


def removal(environment: Environment, kind: AreaKind, file: AreaFile, *, add: bool = False) -> Removal | None:
    """Of areas that entities hold, if the import would remove any."""
    gone = set() if add else set(environment.airspace().own_areas(kind)) - {area.code for area in file.areas}
    entities = environment.directory().entities.values()
    lost = [(one.name, codes) for one in entities if (codes := _held_by(one, kind) & gone)]
    if not lost:
        return None
    codes, names = {code for _, codes in lost for code in codes}, {name for name, _ in lost}
    warning = Phrase(
        "This import removes areas that entities hold: {codes}. These entities lose what those areas let "
        "them see or do: {names}. To keep the areas, add to the set instead.",
        codes=_some(codes),
        names=_some(names),
    )
    return Removal(tuple(sorted(codes)), warning)


def _held_by(entity: Entity, kind: AreaKind) -> set[str]:
    return set(getattr(entity.limited_to if entity.profile is Profile.STATE else entity, f"{kind}s", ()))


def consequences(environment: Environment, kind: AreaKind, file: AreaFile, *, add: bool = False) -> list[str]:
    """Which areas would go or change, and who would be left holding a code that no area has."""
    present, new = set(environment.airspace().own_areas(kind)), {area.code for area in file.areas}
    after, known = new | present if add else new, environment.directory()
    notes = [found.warning] if (found := removal(environment, kind, file, add=add)) else []
    left_with_none = []
    if add and present & new:
        notes.append(
            Phrase("These take the place of areas of the same code: {codes}.", codes=_some(present & new))
        )
    if gone := present - after:
        notes.append(
            Counted(
                "{count} area of the present set will go: {codes}.",
                "{count} areas of the present set will go: {codes}.",
                count=len(gone),
                codes=_some(gone),
            )
        )
    for entity in known.entities.values():
        held = _held_by(entity, kind)
        filtered = {
            code for user in known.users_of(entity.key) for code in getattr(user.chosen.filters, f"{kind}s")
        }
        if held - after:
            notes.append(
                Phrase(
                    "{name} has {codes}, which this set lacks.", name=entity.name, codes=_some(held - after)
                )
            )
        if held and not held & after:
            left_with_none.append(entity.name)
        if lost := filtered - after - held:
            notes.append(
                Phrase(
                    "A user of {name} filters by {codes}, which this set lacks.",
                    name=entity.name,
                    codes=_some(lost),
                )
            )
    if left_with_none:
        notes.append(Phrase("These would be left with no area: {names}.", names=", ".join(left_with_none)))
    return notes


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
        members, made = file.areas, AreaSet(kind, provenance.source, provenance.airac, now(), schematic)
        if provenance.add and (before := areas.sets(connection).get(kind)):
            members = list({one.code: one for one in [*areas.load(connection, kind), *members]}.values())
            sources = dict.fromkeys([*before.source.split(" + "), made.source])
            made = replace(before, source=" + ".join(sources), loaded=made.loaded)
        areas.replace(connection, made, members)
        action = f"{kind.upper()} set {'added to' if provenance.add else 'replaced'}"
        audit.administration(connection, caller, action, f"{len(file.areas)} from {provenance.source}")
    stored_events.bring_up_to_date(environment)


def _some(codes: set[str]) -> str:
    return ", ".join(sorted(codes)[:_CODES_NAMED]) + ", …" * (len(codes) > _CODES_NAMED)


def install_schematic(environment: Environment) -> None:
    if AreaKind.FIR not in sets(environment):
        file = read_areas((resources.SEEDS / "schematic-firs.geojson").read_bytes(), AreaKind.FIR)
        provenance = Provenance(
            source=Phrase("Schematic boxes drawn for the demo. They are not the real FIRs.")
        )
        install(environment, None, AreaKind.FIR, file, provenance, schematic=True)
