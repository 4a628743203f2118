"""What an exercise leaves: its debrief, the observations on it, and the after-action report."""

from flask import Response
from pydantic import Field

from ladr_lite.api.replies import Items, Reply, Time, attachment
from ladr_lite.api.routing import route
from ladr_lite.domain.exercises.debrief import Observation, ObservationKind
from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.response.journal import Action
from ladr_lite.formats import languages
from ladr_lite.formats.reading import fields
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.paging import Paging
from ladr_lite.services.workshop import after_action, debrief, observations

_DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"


class MomentReply(Reply):
    seconds: float = Field(description="Real seconds from the start, less the pauses.")
    time: Time
    entity: str | None = Field(description="Null for the flight and for exercise control.")
    kind: str = Field(
        description="flight, pause, speed, inject, sit185, notified, responsible, message, read or a step."
    )
    text: str
    to: list[str] = Field(description="Who got a message, an inject or a SIT 185.")


class PerformanceReply(Reply):
    entity: str
    name: str
    profile: Profile
    stand_in: bool
    responsible: bool = Field(description="At any time in the flight.")
    missed: list[Action] = Field(description="Its steps that are not done.")
    not_yet_due: list[Action] = Field(
        description="Those of `missed` for which the time expected had not passed."
    )


class DebriefReply(Reply):
    provisional: bool = Field(description="True until the exercise has ended.")
    story: list[str] = Field(description="What happened to the flight.")
    good_handling: list[str] = Field(description="Of a drill in which something goes wrong.")
    timeline: list[MomentReply]
    participants: list[PerformanceReply]


class ObservationReply(Reply):
    id: str
    time: Time
    kind: ObservationKind
    text: str
    entity: str | None = Field(description="The key of the participant that it is about.")
    author: str


class ReportQuery(fields.Form):
    language: languages.Language | None = Field(None, description="By default, that of your account.")

    @property
    def chosen(self) -> str:
        return self.language or user().language_of_messages or languages.ENGLISH


@route("GET", "/exercises/<exercise_id>/debrief")
def get_debrief(exercise_id: str) -> DebriefReply:
    """Open to the exercise's participants and to observers once its flight has finished."""
    exercise, found = debrief.read(environment(), caller(), exercise_id)
    timeline = [
        MomentReply.of(
            one,
            seconds=round(exercise.played_between(exercise.started, one.time), 1),
            entity=one.entity and one.entity.key,
            text=": ".join(filter(None, (one.what, one.words))),
        )
        for one in found.timeline
    ]
    participants = []
    for unit in found.units:
        progress = found.progress_of(unit)
        owed = [step for one in progress for step in one.steps if step.is_owed]
        overdue = {step.action for step in owed if step.late_by}
        missed = list(dict.fromkeys(step.action for step in owed))
        participants.append(
            PerformanceReply.of(
                unit,
                entity=unit.key,
                stand_in=unit.is_stand_in,
                responsible=any(one.period for one in progress),
                missed=missed,
                not_yet_due=[one for one in missed if one not in overdue],
            )
        )
    return DebriefReply.of(
        found, provisional=not exercise.ended, timeline=timeline, participants=participants
    )


@route("GET", "/exercises/<exercise_id>/observations")
def list_observations(exercise_id: str, query: Paging) -> Items[ObservationReply]:
    """Oldest first. For facilitators and observers."""
    _, found, _ = observations.listed(environment(), caller(), exercise_id)
    return Items[ObservationReply].sliced(found, query, _observation)


@route("POST", "/exercises/<exercise_id>/observations", 201)
def add_observation(exercise_id: str, body: observations.ObservationForm) -> ObservationReply:
    """Note a strength, a thing to improve or an action, during the flight or after it."""
    return _observation(observations.add(environment(), caller(), exercise_id, body))


@route("DELETE", "/exercises/<exercise_id>/observations/<observation_id>", 204)
def remove_observation(exercise_id: str, observation_id: str) -> None:
    """For its author or a facilitator."""
    observations.remove(environment(), caller(), exercise_id, observation_id)


@route("GET", "/exercises/<exercise_id>/report", produces=(_DOCX,))
def get_exercise_report(exercise_id: str, query: ReportQuery) -> Response:
    """The after-action report of one exercise. Until the exercise has ended, it is marked provisional."""
    return _download(*after_action.of_exercise(environment(), caller(), exercise_id, query.chosen))


@route("DELETE", "/exercises/<exercise_id>/report", 204)
def delete_exercise_report(exercise_id: str) -> None:
    """Delete the debrief, the observations and the report of an exercise whose events are cleared."""
    debrief.delete(environment(), caller(), exercise_id)


@route("GET", "/workshop/report", produces=(_DOCX,))
def get_workshop_report(query: ReportQuery) -> Response:
    """One after-action report for all the exercises that have ended."""
    return _download(*after_action.of_workshop(environment(), caller(), query.chosen))


def _observation(observation: Observation) -> ObservationReply:
    return ObservationReply.of(observation, entity=observation.entity and observation.entity.key)


def _download(document: bytes, file_name: str) -> Response:
    return attachment(Response(document, mimetype=_DOCX), file_name)
