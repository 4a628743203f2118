"""Exercise control, and the groups."""

from flask import render_template, request, url_for
from htmx_flask import request as htmx_request
from werkzeug import Response

from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.formats.reading.text import in_counting_order
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.workshop import exercises, group_starts, groups, injects, scenarios
from ladr_lite.web import forms
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import fragment, go_to, stay

blueprint = pages(__name__)


@blueprint.get("/exercises")
def index() -> str:
    caller().require_exercise_control()
    listed = [entry for entry in exercises.listed(environment(), caller()) if not entry[0].cleared]
    if htmx_request.htmx:
        return render_template("exercises/progress.html", exercises=listed)
    return render_template(
        "exercises/index.html",
        exercises=sorted(listed, key=lambda entry: (entry[0].stage, in_counting_order(entry[0].group or ""))),
        waiting=group_starts.waiting(environment(), caller()),
        has_groups=bool(groups.listed(environment(), caller())),
        scenarios=scenarios.listed(environment(), caller()),
        selected=request.args.get("scenario"),
        players=exercises.players(environment(), caller()),
    )


@blueprint.post("/exercises")
def start() -> Response | str:
    return _start([context.form(exercises.Start, ignore=("anyway",))])


@blueprint.post("/exercises/start-all")
def start_all() -> Response | str:
    wanted = context.form(group_starts.StartAll, ignore=("anyway",))
    return _start(group_starts.for_all(environment(), caller(), wanted))


def _start(wanted: list[exercises.Start]) -> Response | str:
    warnings = group_starts.warnings(environment(), caller(), wanted)
    # A press on "Start anyway" counts only for the warnings that were shown with it.
    if warnings and request.form.get("anyway") != forms.fingerprint(warnings):
        return fragment(
            "exercises/warnings.html", Phrase("Exercise control"), resends=True, warnings=warnings
        )
    first, *others = exercises.start_all(environment(), caller(), wanted)
    words = Phrase("{title} has started.", title=Phrase(first.scenario.title))
    # The next organisations to be ticked most often fly the same. A group has its own suggestions.
    return go_to(
        url_for(".index", scenario=None if first.group else first.name),
        Phrase("{count} exercises have started.", count=1 + len(others)) if others else words,
    )


@blueprint.post("/first-flight")
def first_flight() -> Response:
    alone = "alone" in request.form
    flying = exercises.start_first_flight(environment(), caller(), alone=alone).scenario
    words = Phrase(
        "{aircraft} is flying from Mexico towards Miami. It appears once your profile covers it.",
        aircraft=flying.call_sign,
    )
    return stay(joined(" ", (words, alone and Phrase("Stand-ins play the other roles."))))


@blueprint.post("/exercises/<exercise_id>/control")
def control(exercise_id: str) -> Response:
    exercises.control(environment(), caller(), exercise_id, context.form(exercises.Control))
    return go_to(forms.page_before())


@blueprint.post("/exercises/<exercise_id>/injects")
def inject(exercise_id: str) -> Response:
    _, recipients = injects.send(environment(), caller(), exercise_id, context.form(injects.InjectForm))
    return stay(Phrase("Sent to {name}.", name=joined(", ", (one.name for one in recipients))))


@blueprint.post("/exercises/end")
def end_all() -> Response:
    exercises.end_all(environment(), caller())
    return go_to(
        forms.page_before(), Phrase("Every exercise has ended. Its debrief and its report are final.")
    )


@blueprint.post("/exercises/<exercise_id>/clear")
def clear(exercise_id: str) -> Response:
    exercises.clear(environment(), caller(), exercise_id)
    return go_to(
        url_for(".index"), Phrase("The exercise's events are cleared. Its report stays, under Debriefs.")
    )


@blueprint.post("/exercises/clear")
def clear_all() -> Response:
    exercises.clear_all(environment(), caller())
    return go_to(forms.page_before(), Phrase("Every exercise is cleared. The reports stay, under Debriefs."))


@blueprint.get("/groups")
def group_list() -> str:
    found = groups.listed(environment(), caller())
    return render_template(
        "exercises/groups.html", groups=found, players=exercises.players(environment(), caller())
    )


@blueprint.post("/groups")
def save_group() -> Response:
    groups.save(environment(), caller(), context.form(groups.GroupForm))
    return go_to(url_for(".group_list"), Phrase("The group is saved."))


@blueprint.post("/groups/remove")
def remove_group() -> Response:
    groups.remove(environment(), caller(), request.form.get("name", ""))
    return go_to(
        url_for(".group_list"), Phrase("The group is removed. Its organisations keep their accounts.")
    )
