"""The administrator's overview and service levels."""

from collections.abc import Callable

from flask import render_template, request, url_for
from pydantic import Field
from werkzeug import Response

from ladr_lite.domain.contributors.accreditation import REQUIREMENTS
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.accounts import enrolment
from ladr_lite.services.accreditation import contributors
from ladr_lite.services.operation import archives, health, reset, service_levels
from ladr_lite.services.operation.service_levels import (
    AVAILABILITY_PERCENT,
    FIRST_BYTE_SECONDS,
    LATENCY_SECONDS,
    Period,
)
from ladr_lite.services.viewing import feedback
from ladr_lite.web.charts import chart
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import go_to

blueprint = pages(__name__)

_SERIES: dict[str, tuple[Callable[[Period], float | None], float | None]] = {
    Phrase("Availability, % of minutes"): (lambda p: p.availability_percent, AVAILABILITY_PERCENT),
    Phrase("Mean time to first byte, s"): (lambda p: p.mean_reply_seconds, FIRST_BYTE_SECONDS),
    Phrase("Slowest from receipt to viewer, s"): (lambda p: p.total.slowest_upload_seconds, LATENCY_SECONDS),
    Phrase("Slowest from receipt to delivery, s"): (
        lambda p: p.total.slowest_delivery_seconds,
        LATENCY_SECONDS,
    ),
    Phrase("Outbox backlog, messages"): (lambda p: p.total.backlog, None),
    Phrase("Uploads a minute"): (lambda p: p.total.uploads / p.minutes, None),
}


class _Window(fields.Form):
    hours: int = Field(24, ge=1, le=24 * 31)


@blueprint.app_template_global()
def health_problems() -> list[health.Problem]:
    return health.problems(environment())


@blueprint.get("/admin")
def overview() -> str:
    return render_template(
        "admin/overview.html",
        requests=enrolment.waiting_requests(environment(), caller()),
        requirements=REQUIREMENTS,
        feedback=feedback.waiting(environment(), caller()),
        contributors=contributors.overview(environment(), caller()),
    )


@blueprint.post("/admin/requests/<request_id>")
def decide(request_id: str) -> Response:
    decided = enrolment.decide(environment(), caller(), request_id, context.form(enrolment.Decision))
    name = decided.form["organisation"]
    return go_to(
        url_for(".overview"),
        Phrase("The request of {name} is approved.", name=name)
        if decided.status == "approved"
        else Phrase("The request of {name} is declined.", name=name),
    )


@blueprint.post("/admin/feedback/<feedback_id>/close")
def close_feedback(feedback_id: str) -> Response:
    feedback.close(environment(), caller(), feedback_id)
    return go_to(url_for(".overview"))


@blueprint.post("/admin/reset")
def reset_environment() -> Response:
    reset.reset(environment(), caller(), accounts_too="accounts" in request.form)
    return go_to(
        url_for(".overview"), Phrase("The environment is reset. What it held is in backups/before-reset.")
    )


@blueprint.get("/admin/service")
def service() -> str:
    hours = context.query(_Window).hours
    levels = service_levels.levels(environment(), caller(), hours)
    return render_template(
        "admin/service.html",
        hours=hours,
        levels=levels,
        targets=service_levels,
        charts=[
            chart(title, ((p.total.minute, value(p)) for p in levels.periods), limit=limit)
            for title, (value, limit) in _SERIES.items()
        ],
        contributors=contributors.overview(environment(), caller()),
        archives=archives.existing(environment()),
    )
