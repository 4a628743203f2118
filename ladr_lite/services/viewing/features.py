"""The collections of OGC API - Features, cut to the user's profile."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime as Time
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from ladr_lite.domain.airspace import touches, widened
from ladr_lite.domain.errors import NotFound
from ladr_lite.domain.people.access import scope_of
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.response.journal import Entry
from ladr_lite.formats.exports import features
from ladr_lite.formats.exports.features import Feature
from ladr_lite.formats.exports.schemas import FeatureType
from ladr_lite.formats.reading import fields
from ladr_lite.services.environment import Environment
from ladr_lite.services.paging import Page, Paging, page
from ladr_lite.services.viewing import events
from ladr_lite.store.tracking import reports, search
from ladr_lite.store.tracking.search import Criteria

COLLECTIONS = {
    "last-positions": "The last known position of each event",
    "reports": "Every position report",
    "tracks": "The track of each event",
}
Collection = Literal["last-positions", "reports", "tracks"]
TYPES = {
    "last-positions": FeatureType(
        "Point", tuple(dict.fromkeys(features.STATED_COLUMNS + features.EVENT_COLUMNS))
    ),
    "reports": FeatureType("Point", features.STATED_COLUMNS),
    "tracks": FeatureType("Geometry", features.EVENT_COLUMNS),
}
_MOST_ITEMS = 1000
# A track can hold thousands of positions.
_TRACKS_ON_A_PAGE = 50


def _ends(value: object) -> object:
    ends = [None if end in ("", "..") else end for end in str(value).split("/")]
    if len(ends) > 2 or not any(ends):
        raise ValueError("give a time, or start/end with .. for an open end")
    return ends[0], ends[-1]


def _in_order(period: tuple[Time | None, Time | None]) -> tuple[Time | None, Time | None]:
    if period[0] and period[1] and period[0] > period[1]:
        raise ValueError("the start is after the end")
    return period


_Period = Annotated[
    tuple[fields.Instant | None, fields.Instant | None],
    BeforeValidator(_ends),
    AfterValidator(_in_order),
    WithJsonSchema({"type": "string", "examples": ["2026-03-01T00:00:00Z/.."]}),
]


class Encoding(fields.Form):
    f: Literal["json", "geojson"] = "json"


class ItemsQuery(Encoding):
    # The standard says that a limit above the maximum is no error.
    limit: Annotated[
        int,
        Field(ge=1, json_schema_extra={"maximum": _MOST_ITEMS}),
        AfterValidator(lambda limit: min(limit, _MOST_ITEMS)),
    ] = 100
    cursor: int | None = Field(None, ge=0, lt=2**63)
    bbox: fields.Box | None = None
    datetime: _Period | None = None


def items(environment: Environment, user: User, collection: Collection, query: ItemsQuery) -> Page[Feature]:
    period = query.datetime or (None, None)
    if collection == "reports":
        found = _reports(
            environment, user, bbox=query.bbox, during=period, before=query.cursor, limit=query.limit + 1
        )
        return page(found, query.limit, lambda feature: int(feature.id))
    if collection == "tracks":
        return _tracks(environment, user, query)
    criteria = Criteria(last_position_in=query.bbox, last_position_during=period)
    listed = events.find(environment, user, criteria, Paging(limit=query.limit, cursor=query.cursor))
    return Page(_of_events(environment, collection, listed.items), listed.next_cursor)


def item(environment: Environment, user: User, collection: Collection, feature_id: str) -> Feature:
    if collection != "reports":
        return _of_events(environment, collection, [events.one(environment, user, feature_id)])[0]
    is_number = feature_id.isdecimal() and len(feature_id) < 19
    for feature in _reports(environment, user, report_id=int(feature_id), limit=1) if is_number else ():
        return feature
    raise NotFound("There is no such report, or your profile does not cover it.")


def _tracks(environment: Environment, user: User, query: ItemsQuery) -> Page[Feature]:
    """A line may cross the box between two reports, so the index is asked for one a whole step wider."""
    rules, box, limit = environment.rules, query.bbox, min(query.limit, _TRACKS_ON_A_PAGE)
    step_nm = rules.max_plausible_speed_kt * rules.event_gap_minutes / 60
    criteria = Criteria(bbox=box and widened(box, step_nm), during=query.datetime or (None, None))
    found: list[Feature] = []
    cursor = query.cursor
    while True:
        listed = events.find(environment, user, criteria, Paging(limit=limit - len(found), cursor=cursor))
        tracks, cursor = _of_events(environment, "tracks", listed.items), listed.next_cursor
        found += (one for one in tracks if box is None or touches(one.lines or [], box))
        if cursor is None or len(found) == limit:
            return Page(found, cursor)


def _reports(environment: Environment, user: User, **wanted: Any) -> list[Feature]:
    events.require_reader(user)
    with environment.database.read() as connection:
        found = search.find_reports(connection, scope_of(user.entity), **wanted)
        doubts = search.doubts_of_reports(connection, scope_of(user.entity), [one.id for one, _ in found])
    reasons = {report_id: doubt.reason for report_id, doubt in doubts.items()}
    return [
        Feature(
            str(one.id),
            features.report_properties(one, exercise=exercise, doubt=reasons.get(one.id)),
            one.position,
        )
        for one, exercise in found
    ]


def _of_events(
    environment: Environment, collection: Collection, found: Sequence[events.Listed]
) -> list[Feature]:
    annotations = events.annotations(environment, [listed.event for listed in found])
    return [_of_event(environment, collection, one, annotations.get(one.event.id, ())) for one in found]


def _of_event(
    environment: Environment, collection: Collection, listed: events.Listed, annotations: Sequence[Entry]
) -> Feature:
    event, last = listed.event, listed.event.last_position
    if collection == "last-positions":
        properties = features.report_properties(last, exercise=event.exercise_id is not None)
        return Feature(
            event.id, properties | features.event_properties(event, listed.status, annotations), last.position
        )
    doubts = events.doubts(environment, event)
    with environment.database.read() as connection:
        flown = [
            point.fix.position
            for point in reports.track(connection, event.id, event.source)
            if point.fix.usable and point.id not in doubts
        ]
    track = features.track_feature(event, listed.status, flown, annotations)
    # An aircraft that has not moved still has a place: a line of no length.
    latitude, longitude = (event.last_trusted_position or last).position
    spot = (longitude, latitude)
    return replace(track, id=event.id, lines=track.lines or [[spot, spot]])
