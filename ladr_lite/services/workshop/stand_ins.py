"""Playing the stand-ins of an exercise. `domain.exercises.stand_ins` decides what each does next."""

from datetime import datetime, timedelta
from operator import itemgetter

from ladr_lite.domain.exercises.exercise import Exercise, ExerciseStatus, InjectKind
from ladr_lite.domain.exercises.scenario import FlightPlan
from ladr_lite.domain.exercises.stand_ins import Move, News, Plan, Saying
from ladr_lite.domain.people.accounts import Entity, Profile, User
from ladr_lite.domain.phrase import Phrase, joined, labelled
from ladr_lite.domain.response import facts, phase
from ladr_lite.domain.response.conversation import MessageKind
from ladr_lite.domain.response.journal import Action
from ladr_lite.domain.tracking.events import Validation
from ladr_lite.formats.telegrams.operator_report import OperatorReport, as_hhmm, write_report
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.viewing import alr_draft, event_actions, flight_facts, messages, steps
from ladr_lite.services.viewing.event_actions import Details
from ladr_lite.services.viewing.messages import Draft
from ladr_lite.services.workshop import progress
from ladr_lite.services.workshop.progress import EventState
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import events
from ladr_lite.store.workshop import exercises, injects

_CONTACT_ATTEMPTS = {
    Validation.GENUINE: Phrase("Called by satellite phone and data link, with no answer"),
    Validation.FALSE_ACTIVATION: Phrase("Reached the crew, who report all normal"),
    Validation.UNDETERMINED: Phrase("Still calling the crew"),
}
_QUESTIONS = {
    Profile.ANSP: Phrase(
        "We have an ADT notification for your aircraft. Are you in contact? Send us a report."
    ),
    Profile.RCC: Phrase("We have an ADT notification for this aircraft. What is the phase? Send us an ALR."),
}


def act(environment: Environment) -> None:
    with environment.database.quick_read() as connection:
        due = exercises.with_stand_ins_due(connection, now())
    for exercise_id in due:
        while _make_next_move(environment, exercise_id):
            pass


def _make_next_move(environment: Environment, exercise_id: str) -> bool:
    """False if none is due yet. A move bears the time at which it was due, so a fast exercise loses none."""
    environment.database.priority.give_way()
    with environment.database.write() as connection:
        exercise = exercises.one(connection, exercise_id)
        moves = _moves(environment, connection, exercise) if exercise and _is_playing(exercise) else []
        exercises.set_stand_ins_due(connection, exercise_id, moves[0][0] if moves else None)
        # What a move answers lies ahead only if the clock has been put back. The move does not wait for it.
        if not (exercise and moves) or moves[0][3].after <= now() < moves[0][0]:
            return False
        time, state, entity, move = moves[0]
        user = User(id=entity.key, name="stand-in", entity=entity)
        if move.what is Action.READ_MESSAGE:
            read = _details(exercise, state, move)
            messages.record_privately(environment, connection, user, state.event, move.what, read, time)
        elif isinstance(move.what, Action):
            event_actions.add_entry(
                connection, user, state.event, move.what, _details(exercise, state, move), time
            )
        else:
            draft = _draft(environment, connection, exercise, state, user, move)
            marks = {"saying": move.what.name} | ({"answers": move.message.id} if move.message else {})
            marks |= {"news": move.news.id} if move.news else {}
            messages.deliver(environment, connection, user, state.event, draft, time, marks)
    return True


def _is_playing(exercise: Exercise) -> bool:
    """They go on after the flight has finished, as people do."""
    is_over = exercise.ended or exercise.was_stopped
    return exercise.stand_ins and exercise.status is not ExerciseStatus.PAUSED and not is_over


def _moves(
    environment: Environment, connection: Connection, exercise: Exercise
) -> list[tuple[datetime, EventState, Entity, Move]]:
    """The earliest first."""
    sent = injects.of_exercise(connection, exercise.id)

    def script(state: EventState, entity: Entity) -> list[News]:
        return [
            News(one.id, one.time, one.words)
            for one, keys in sent.items()
            if entity.key in keys
            and one.kind is InjectKind.MESSAGE
            and one.event_id in (None, state.event.id)
        ]

    states = (
        progress.state_of(environment, connection, one) for one in events.all_ids(connection, exercise.id)
    )
    found = [
        (exercise.after_playing(move.after, move.seconds / exercise.speed), state, one.entity, move)
        for state in states
        for one in state.stakeholders
        if one.entity.is_stand_in and not exercise.scenario.silences(one.entity.profile)
        for move in Plan(
            one.entity, state.duties, state.periods, state.entries, script(state, one.entity)
        ).moves()
    ]
    return sorted(found, key=itemgetter(0))


def _details(exercise: Exercise, state: EventState, move: Move) -> Details:
    match move.what:
        case Action.READ_MESSAGE if move.message:
            return {"id": move.message.id}
        case Action.VALIDATED:
            return {"finding": exercise.scenario.operator_finds, "note": ""}
        case Action.DECLARED_PHASE if move.phase:
            return {"phase": move.phase, "note": ""}
        case Action.CHECKED_POSITION:
            return {"position": steps.position_in_words(state.event)}
        case Action.ACCEPTED_HANDOVER:
            return {"fir": state.event.summary.judged.current_fir or ""}
    return {}


def _draft(
    environment: Environment,
    connection: Connection,
    exercise: Exercise,
    state: EventState,
    user: User,
    move: Move,
) -> Draft:
    to = move.to or _sender_of(state, move)
    match move.what:
        case Saying.REPORT:
            report = _report(exercise, state)
            return Draft(
                to, MessageKind.OPERATOR_REPORT, write_report(report, _flight_in_words(exercise)), report
            )
        case Saying.ALR:
            return Draft(
                to, MessageKind.ALR, alr_draft.drafted(environment, connection, user, state.event).text
            )
        case Saying.NEWS if move.news:
            return Draft(to, MessageKind.TEXT, move.news.text)
        case Saying.NO_EMERGENCY:
            return Draft(to, MessageKind.TEXT, Phrase("The activation is false. We have declared no phase."))
        case Saying.QUESTION:
            return Draft(to, MessageKind.TEXT, _QUESTIONS[user.entity.profile])
    return Draft(
        to,
        MessageKind.TEXT,
        joined("\n", (Phrase("Received. This is all that we know."), _knowledge(exercise, state, user))),
    )


def _sender_of(state: EventState, move: Move) -> Entity:
    assert move.message
    sent = move.message.sent
    return Entity(key=sent.entity_key, name=sent.author, profile=sent.profile)


def _report(exercise: Exercise, state: EventState) -> OperatorReport:
    scenario, summary = exercise.scenario, state.event.summary
    plan = scenario.flight_plan or FlightPlan()
    left = plan.endurance_after((summary.last.time - summary.first.time) / timedelta(minutes=1))
    # Checking it would turn its phrases into plain text.
    return OperatorReport.model_construct(
        contact_attempts=_CONTACT_ATTEMPTS[scenario.operator_finds],
        persons_on_board=plan.persons_on_board,
        endurance=None if left is None else as_hhmm(left),
        dangerous_goods=plan.dangerous_goods and Phrase(plan.dangerous_goods),
        finding=scenario.operator_finds,
    )


def _flight_in_words(exercise: Exercise) -> str | None:
    names = ", ".join(filter(None, (exercise.scenario.call_sign, exercise.scenario.registration)))
    return Phrase("The flight is {names}.", names=names) if names else None


def _knowledge(exercise: Exercise, state: EventState, user: User) -> str:
    if user.entity.profile is Profile.OPERATOR:
        return write_report(_report(exercise, state), _flight_in_words(exercise))
    standing = phase.standing(state.entries)
    lines = [
        labelled(Phrase("Phase"), standing.details["phase"] if standing else Phrase("none")),
        labelled(Phrase("Last known position"), steps.position_in_words(state.event)),
    ]
    stated = flight_facts.of_journal(state.entries).values
    reported = [labelled(facts.LABELS[name], facts.in_words(name, value)) for name, value in stated.items()]
    return joined("\n", [*lines, reported and Phrase("The operator reports:"), *reported])
