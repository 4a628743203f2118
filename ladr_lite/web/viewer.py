"""The map and the event list (3.1.7), and what keeps them up to date."""

import gzip
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any

from flask import current_app, render_template, request, url_for
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from pydantic import Field
from pydantic_core import to_json
from werkzeug import Response

from ladr_lite.domain.labels import lower_case_word
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.domain.response.notices import Notice
from ladr_lite.domain.tracking.events import Status
from ladr_lite.formats.reading import fields
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.airspace import layers
from ladr_lite.services.paging import Paging
from ladr_lite.services.viewing import event_actions, events, exports, live, sit185_lookup
from ladr_lite.services.viewing.snapshots import Row, Snapshot
from ladr_lite.services.workshop import exercises
from ladr_lite.store.tracking.reports import TrackPoint
from ladr_lite.web import language
from ladr_lite.web.display import unread_in_words
from ladr_lite.web.guards import pages
from ladr_lite.web.language import say
from ladr_lite.web.responses import fragment, go_to

blueprint = pages(__name__)

_STATUS_IN_WORDS = {status: lower_case_word(status) for status in Status}
_MOST_TRACKS = 50

_FIRST_EVENTS = 10  # listed in the page itself, for until its scripts have loaded
_Ids = Annotated[tuple[fields.Name, ...], Field(max_length=live.MOST_PROMINENT), fields.Listed]


class ListQuery(events.EventFilter):
    before: int | None = Field(None, ge=0, lt=2**63)


class _Poll(ListQuery):
    cursor: int = Field(0, ge=0, lt=2**63)
    epoch: str = ""
    listed: bool = False
    selected: fields.Name | None = None
    stale: _Ids = ()
    injects: _Ids = ()  # those that the page shows
    only_exercises: bool = False


class _Events(fields.Form):
    ids: _Ids


class _Seen(_Events):
    notice: fields.Name | None = None  # its key; without one, it is the alarm that was seen


def page(**more: Any) -> str:
    # Mail systems add parameters of their own to links.
    wanted = context.query(
        ListQuery, ignore=tuple(name for name in request.args if name not in ListQuery.model_fields)
    )
    return render_template(
        "viewer/page.html",
        filters={name: request.args[name] for name in sorted(wanted.model_fields_set)},
        layers=layers.available(environment(), user()),
        first_events=events.find(environment(), user(), wanted.criteria(), Paging(limit=_FIRST_EVENTS)).items,
        home=layers.own_area(environment(), user()),
        formats=exports.FORMATS,
        first_flight=exercises.may_start_first_flight(caller()),
        **more,
    )


@blueprint.get("/")
def index() -> str:
    return page(view=None)


@blueprint.get("/live")
def poll() -> Response:
    asked = context.query(_Poll)
    listing = (
        replace(asked.criteria(), before=asked.before, only_exercises=asked.only_exercises)
        if asked.listed
        else None
    )
    viewer = live.Viewer(
        live.Position(cursor=asked.cursor, epoch=asked.epoch), listing, asked.selected, asked.stale
    )
    update = live.update(environment(), user(), viewer)
    unread = {} if update.unread is None else {"LADR-Unread": unread_in_words(update.unread)}
    has_other_injects = update.injects is not None and {one.id for one in update.injects} != set(
        asked.injects
    )
    if not (update.complete or update.changed or has_other_injects):
        return Response(status=204, headers={"LADR-Cursor": str(update.position.cursor), **unread})
    data = {
        "cursor": update.position.cursor,
        "epoch": update.position.epoch,
        "complete": update.complete,
        "changed": update.changed,
        "alarms": {event_id: say(label) for event_id, label in update.alarms.items()},
        "notices": {
            event_id: [_notice(one) for one in notices] for event_id, notices in update.notices.items()
        },
        "injects": [_notice(one.notice) for one in update.injects or ()],
        "older": update.older,
        "events": {row.event.id: _marker(row) for row in update.rows},
        "points": [[point.event_id, *_point(point, None)] for point in update.points],
    }
    root, spoken = request.script_root, language.current()
    rows = [_row_html(row.snapshot, row.status, row.prominent, root, spoken) for row in update.rows]
    as_json = htmlsafe_json_dumps(data, lambda value: to_json(value).decode())
    html = current_app.jinja_env.get_template("viewer/update.html").render(rows=rows, as_json=as_json)
    return Response(html, headers=unread, mimetype="text/html")


@blueprint.get("/tracks")
def tracks() -> Response:
    found = live.tracks(environment(), user(), context.query(_Events).ids[:_MOST_TRACKS])
    by_event = {event.id: [_point(*entry) for entry in points] for event, points in found}
    # Six times as fast as Flask's own, with so many numbers.
    return Response(to_json(by_event), mimetype="application/json")


@blueprint.post("/seen")
def seen() -> Response:
    form = context.form(_Seen)
    if form.notice:
        for event_id in form.ids:
            event_actions.dismiss_notice(environment(), user(), event_id, form.notice)
    else:
        event_actions.mark_seen(environment(), user(), form.ids)
    return Response(status=204)


@blueprint.post("/injects/<inject_id>/seen")
def inject_seen(inject_id: str) -> Response:
    live.dismiss_inject(environment(), user(), inject_id)
    return Response(status=204)


@blueprint.get("/layers/<name>")
def layer(name: str) -> Response:
    packed, version = layers.gzipped(environment(), user(), name)
    response = Response(packed, mimetype="application/geo+json", headers={"Vary": "Accept-Encoding"})
    if request.accept_encodings["gzip"]:
        response.content_encoding = "gzip"
    else:
        response.data = gzip.decompress(packed)
    response.headers["Cache-Control"] = (
        "private, max-age=604800, immutable" if request.args.get("v") == version else "private, no-cache"
    )
    return response


@blueprint.route("/sit185", methods=["GET", "POST"])
def sit185() -> Response | str:
    if request.method != "POST":
        return render_template("sit185/page.html")
    message, candidates = sit185_lookup.candidates(environment(), user(), request.form.get("text", ""))
    if not (candidates and candidates[0].matches):
        return fragment("sit185/unmatched.html", Phrase("SIT 185"), message=message, others=candidates)
    event = candidates[0].event
    by_address = message.address in event.summary.identifiers
    which = (
        Phrase("address {address}", address=message.address)
        if by_address
        else joined(" ", (Phrase("Hex ID"), message.hex_id))
    )
    if message.detected and message.position:
        words = Phrase("The SIT 185 matches this event by {identity}, time and position.", identity=which)
    else:
        words = Phrase(
            "The SIT 185 matches this event by {identity}. It lacks a time or a position, so check that "
            "this is the right event.",
            identity=which,
        )
    return go_to(url_for("event.page", event_id=event.id), words)


@lru_cache(maxsize=600)
def _row_html(snapshot: Snapshot, status: Status, prominent: bool, root: str, _language: str) -> Markup:
    """Rendered once for all viewers of a language, so it holds nothing of the user or of the present time."""
    template = current_app.jinja_env.get_template("viewer/row.html")
    return Markup(template.render(snapshot=snapshot, status=status, prominent=prominent, root=root))


def _notice(notice: Notice) -> dict[str, Any]:
    rank = [notice.urgency, notice.time.timestamp()]
    return {"key": notice.key, "text": say(notice.text), "about": notice.about, "rank": rank}


def _marker(row: Row) -> dict[str, Any]:
    event, last, trusted = row.event, row.event.last_position, row.event.last_trusted_position
    return {
        "label": say(row.snapshot.label),
        "exercise": event.exercise_id,
        "statusInWords": say(_STATUS_IN_WORDS[row.status]),
        "status": row.status,
        "prominent": row.prominent,
        "position": last.position,
        "heading": last.report.heading,
        "accuracy": last.report.accuracy_m,
        "report": last.id,
        "count": event.summary.report_count,
        "order": event.summary.first_received.timestamp(),
        "age": round(row.position_age, 1),
        "pace": row.pace,
        "doubtful": event.doubt is not None,
        "trusted": trusted and {"position": trusted.position, "report": trusted.id},
        "rival": event.rival_position
        and {"position": event.rival_position.position, "report": event.rival_position.id},
        "doubtsVersion": event.summary.judged.doubts_version,
    }


def _point(point: TrackPoint, doubt: str | None) -> list[Any]:
    """Id, time, latitude, longitude, and what it is: 0 a fix, 1 doubtful, 2 a cancellation, 3 no fix."""
    fix = point.fix
    kind = 3 if fix.position == (0, 0) else 2 if fix.cancels else int(doubt is not None)
    return [point.id, fix.time.timestamp(), *fix.position, kind]
