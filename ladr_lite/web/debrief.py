"""The debrief of an exercise, and the list of those that a user may read."""

from datetime import datetime

from flask import render_template

from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.airspace import layers
from ladr_lite.services.workshop import debrief, training
from ladr_lite.web import exercise_time
from ladr_lite.web.access import pages

blueprint = pages(__name__)


@blueprint.get("/debriefs")
def index() -> str:
    return render_template(
        "debrief/index.html",
        exercises=debrief.taken_part_in(environment(), caller()),
    )


@blueprint.get("/exercises/<exercise_id>/debrief")
def page(exercise_id: str) -> str:
    exercise, parts = debrief.debrief(environment(), caller(), exercise_id)
    exercise_time.follow(exercise)

    def seconds(time: datetime) -> float:
        return round(max(0, exercise.played_between(exercise.started, time)), 2)

    timeline, everyone = (
        debrief.timeline(environment(), exercise, parts),
        debrief.participants(environment(), exercise, parts),
    )
    return render_template(
        "debrief/page.html",
        exercise=exercise,
        trains_alone=training.is_own(user(), exercise),
        parts=parts,
        timeline=timeline,
        involved=[one for one in everyone if one.timeline],
        uninvolved=[one.entity for one in everyone if not one.timeline],
        seconds=seconds,
        length=max(
            [
                1,
                *(seconds(moment.time) for moment in timeline),
                *(seconds(p.event.summary.last_received) for p in parts),
            ]
        ),
        replay=[
            [[seconds(one.received), *one.position, one.cancels] for one in part.reports] for part in parts
        ],
        layers=layers.available(environment(), user()),
    )
