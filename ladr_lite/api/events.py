"""Events: reading, exporting, and what users record on them."""

from flask import Response

from ladr_lite.api import changes
from ladr_lite.api.event_replies import (
    EventDetail,
    EventReply,
    ReportReply,
    event_reply,
    report_reply,
)
from ladr_lite.api.replies import Items, attachment
from ladr_lite.api.routing import route
from ladr_lite.domain.people.access import scope_of
from ladr_lite.http.context import environment, user
from ladr_lite.services.viewing import event_actions, events, exports, feed, steps

_EXPORT_TYPES = tuple(chosen.media_type for chosen in exports.FORMATS.values())


@route("GET", "/events")
def list_events(query: events.EventQuery) -> Items[EventReply]:
    """The events that the caller's profile covers, latest receipt first."""
    page = events.find(environment(), user(), query.criteria(), query)
    relatives = events.relatives(environment(), scope_of(user().entity), [one.event for one in page.items])
    return Items[EventReply].paged(page, lambda one: event_reply(one, relatives[one.event.id]))


@route("GET", "/events/<event_id>")
def get_event(event_id: str) -> EventDetail:
    """One event. The id of an event that was merged into another gives that other."""
    return changes.detail_of(environment(), user(), event_id)


@route("GET", "/events/<event_id>/reports")
def list_reports(event_id: str, query: feed.ReportQuery) -> Items[ReportReply]:
    """An event's reports, by position time."""
    event, page = feed.reports_of(environment(), user(), event_id, query)
    doubts = events.doubts(environment(), event)
    return Items[ReportReply].paged(page, lambda stored: report_reply(stored, doubts.get(stored.id)))


@route("POST", "/events/<event_id>/validation", 201)
def validate_event(event_id: str, body: event_actions.ValidationForm) -> EventDetail:
    """Record a distress validation (3.1.6). A contributor's is only a remark."""
    return get_event(event_actions.validate(environment(), user(), event_id, body))


@route("POST", "/events/<event_id>/acknowledgement")
def acknowledge_event(event_id: str) -> EventDetail:
    """Acknowledge the caller's notifications of this event."""
    return get_event(event_actions.acknowledge(environment(), user(), event_id))


@route("PATCH", "/events/<event_id>/annotations")
def annotate_event(event_id: str, body: event_actions.AnnotationForm) -> EventDetail:
    """Add what the reports lack (3.1.1.5). No report is changed."""
    return get_event(event_actions.annotate(environment(), user(), event_id, body))


@route("POST", "/events/<event_id>/steps", 201)
def record_step(event_id: str, body: steps.StepForm) -> EventDetail:
    """Record a step of the caller's role, an emergency phase, or a hand-over."""
    return get_event(steps.take_step(environment(), user(), event_id, body))


@route("GET", "/events/<event_id>/export", produces=_EXPORT_TYPES)
def export_event(event_id: str, query: exports.FormatChoice) -> Response:
    """One event as a file."""
    return _download(exports.of_event(environment(), user(), event_id, query))


@route("GET", "/export", produces=_EXPORT_TYPES)
def export_events(query: exports.ListExport) -> Response:
    """Every event that matches, as one file."""
    return _download(exports.of_list(environment(), user(), query))


def _download(download: exports.Download) -> Response:
    return attachment(Response(download.chunks, mimetype=download.media_type), download.file_name)
