"""Notification settings (3.1.5.10), blocks, the inbox, and feedback."""

from datetime import timedelta

from flask import render_template, request, url_for
from pydantic import Field
from werkzeug import Response

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.people.accounts import FILTER_KINDS
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.notifying import outgoing, subscriptions
from ladr_lite.services.notifying.inbox import entries
from ladr_lite.services.paging import Paging
from ladr_lite.services.viewing import feedback
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import go_to, stay

blueprint = pages(__name__)

_FILTERS = (*FILTER_KINDS, "sectors")


class _Duration(fields.Form):
    hours: float = Field(gt=0, le=10**5)


@blueprint.get("/settings")
def settings() -> str:
    return render_template(
        "notifications/settings.html",
        blocks=subscriptions.blocks(caller()),
        results=subscriptions.last_results(environment(), user()),
        set_up=[
            channel
            for channel in user().entity.options.channels
            if outgoing.is_set_up(environment().settings, channel)
        ],
        sectors=list(environment().airspace().sectors.areas),
        stand_in=environment().airspace().firs_stand_in_for_srrs,
    )


@blueprint.post("/settings")
def save() -> Response:
    typed = request.form
    if not typed.getlist("channels"):
        raise InvalidInput(Phrase("Choose at least one channel.")).about("channels")
    more = {
        "enabled": "enabled" in typed or user().must_subscribe,
        "filters": {kind: typed.get(kind, "") for kind in _FILTERS},
        **context.emptied("email", "phone", "aftn_address"),
    }
    subscriptions.subscribe(
        environment(), caller(), context.form(subscriptions.SubscriptionForm, more, ignore=_FILTERS)
    )
    return go_to(url_for(".settings"), Phrase("Your notification settings are saved."))


@blueprint.post("/settings/test")
def test() -> Response:
    subscriptions.send_test(environment(), caller())
    return stay(Phrase("A test is on its way on each saved channel."))


@blueprint.get("/settings/results")
def results() -> str:
    return render_template(
        "notifications/results.html", results=subscriptions.last_results(environment(), user())
    )


@blueprint.post("/blocks")
def block() -> Response:
    until = context.received() + timedelta(
        hours=fields.parse(_Duration, {"hours": request.form.get("hours")}).hours
    )
    made = subscriptions.block(
        environment(),
        caller(),
        context.form(subscriptions.BlockForm, {"until": until}, ignore=("hours", "stay")),
    )
    return _changed(
        Phrase(
            "Notifications for {aircraft} are blocked. Its data is still stored and shown.",
            aircraft=made.aircraft,
        )
    )


@blueprint.post("/blocks/<block_id>/lift")
def lift(block_id: str) -> Response:
    subscriptions.lift_block(environment(), caller(), block_id)
    return _changed(Phrase("The block is lifted."))


@blueprint.get("/inbox")
def inbox() -> str:
    found = subscriptions.inbox(environment(), caller(), context.query(Paging))
    newest = max((envelope.number for envelope in found.items), default=0)
    return render_template(
        "notifications/inbox.html",
        read_up_to=subscriptions.mark_read(environment(), user(), newest),
        entries=entries(found.items),
        more=context.next_url(found.next_cursor),
    )


@blueprint.post("/feedback")
def send_feedback() -> Response:
    feedback.send(environment(), caller(), context.form(feedback.FeedbackForm))
    return stay(Phrase("Sent to the administrator."))


def _changed(message: str) -> Response:
    """The event page stays as it is, with its map."""
    return stay(message) if request.form.get("stay") else go_to(url_for(".settings"), message)
