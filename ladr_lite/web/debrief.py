"""The debrief of an exercise, the observations on it, and the list of those that a user may read."""

from datetime import datetime

from flask import render_template, url_for
from werkzeug import Response

from ladr_lite.domain.phrase import Phrase
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.airspace import layers
from ladr_lite.services.workshop import debrief, observations, training
from ladr_lite.web import exercise_time, forms
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import go_to

blueprint = pages(__name__)


@blueprint.get("/debriefs")
def index() -> str:
    return render_template("debrief/index.html", exercises=debrief.taken_part_in(environment(), caller()))


@blueprint.get("/exercises/<exercise_id>/debrief")
def page(exercise_id: str) -> str:
    exercise, found = debrief.read(environment(), caller(), exercise_id)
    exercise_time.follow(exercise)

    def seconds(time: datetime) -> float:
        return round(max(0, exercise.played_between(exercise.started, time)), 2)

    times = [seconds(one.time) for one in found.timeline] + [
        one.seconds for track in found.tracks for one in track
    ]
    return render_template(
        "debrief/page.html",
        exercise=exercise,
        debrief=found,
        trains_alone=training.is_own(user(), exercise),
        seconds=seconds,
        length=max([1, *times]),
        layers=layers.available(environment(), user()),
    )


@blueprint.post("/exercises/<exercise_id>/report/delete")
def delete(exercise_id: str) -> Response:
    debrief.delete(environment(), caller(), exercise_id)
    return go_to(url_for(".index"), Phrase("The debrief, the observations and the report are deleted."))


@blueprint.get("/exercises/<exercise_id>/observations")
def observation_list(exercise_id: str) -> str:
    exercise, found, units = observations.listed(environment(), caller(), exercise_id)
    exercise_time.follow(exercise)
    removable = [one.id for one in found if observations.may_remove(caller(), one)]
    return render_template(
        "debrief/observations.html", exercise=exercise, observations=found, units=units, removable=removable
    )


@blueprint.post("/exercises/<exercise_id>/observations")
def observe(exercise_id: str) -> Response:
    observations.add(environment(), caller(), exercise_id, context.form(observations.ObservationForm))
    return go_to(url_for(".observation_list", exercise_id=exercise_id), Phrase("The observation is noted."))


@blueprint.post("/exercises/<exercise_id>/observations/<observation_id>/remove")
def remove_observation(exercise_id: str, observation_id: str) -> Response:
    observations.remove(environment(), caller(), exercise_id, observation_id)
    return go_to(forms.page_before(), Phrase("The observation is removed."))
