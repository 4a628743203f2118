"""Exporting one event or a filtered list (3.1.4.3), cut to the user's profile."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Annotated, Literal, NamedTuple

from ladr_lite.domain.people.accounts import User
from ladr_lite.formats.exports import fixm, geojson, markup, spreadsheet
from ladr_lite.formats.exports.features import Exported, marking
from ladr_lite.formats.reading import fields
from ladr_lite.services.environment import Environment
from ladr_lite.services.viewing import events

_EVENTS_AT_ONCE = 100


class _Format(NamedTuple):
    title: str
    extension: str
    media_type: str
    write: Callable[[Iterable[Exported]], Iterator[bytes]]


FORMATS = {
    "geojson": _Format("GeoJSON", "geojson", "application/geo+json", geojson.write),
    "gml": _Format("GML", "gml", "application/gml+xml", markup.write_gml),
    "kml": _Format("KML", "kml", "application/vnd.google-earth.kml+xml", markup.write_kml),
    "csv": _Format("CSV", "csv", "text/csv", spreadsheet.write_csv),
    "xlsx": _Format(
        "Excel",
        "xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        spreadsheet.write_xlsx,
    ),
    "fixm": _Format("FIXM", "zip", "application/zip", fixm.write_event),
}


class FormatChoice(fields.Form):
    format: Annotated[Literal["geojson", "gml", "kml", "csv", "xlsx", "fixm"], fields.AnyCase] = "geojson"


class ListExport(events.EventFilter, FormatChoice):
    pass


@dataclass(frozen=True, slots=True)
class Download:
    file_name: str
    media_type: str
    chunks: Iterator[bytes]


def of_event(environment: Environment, user: User, event_id: str, choice: FormatChoice) -> Download:
    found, chosen = events.one(environment, user, event_id), FORMATS[choice.format]
    name = f"{marking(exercise=found.event.exercise_id is not None)}-{found.event.id}.{chosen.extension}"
    return Download(
        name, chosen.media_type, _writer(environment, choice)(_exported(environment, iter([found])))
    )


def of_list(environment: Environment, user: User, query: ListExport) -> Download:
    events.require_reader(user)
    chosen = FORMATS[query.format]
    write = fixm.write_list if query.format == "fixm" else _writer(environment, query)
    exported = _exported(environment, events.every(environment, user, query.criteria()))
    return Download(f"TEST-{environment.name}-events.{chosen.extension}", chosen.media_type, write(exported))


def _writer(
    environment: Environment, choice: FormatChoice
) -> Callable[[Iterable[Exported]], Iterator[bytes]]:
    if choice.format != "gml":
        return FORMATS[choice.format].write
    return partial(markup.write_gml, schema_url=environment.link("/schemas/export.xsd"))


def _exported(environment: Environment, listed: Iterator[events.Listed]) -> Iterator[Exported]:
    while batch := list(islice(listed, _EVENTS_AT_ONCE)):
        annotations = events.annotations(environment, [found.event for found in batch])
        for found in batch:
            yield Exported(
                event := found.event,
                found.status,
                events.every_report(environment, event),
                events.doubts(environment, event),
                annotations.get(event.id, ()),
                events.every_report_by_column(environment, event),
            )
