"""What the after-action report says, section by section."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from ladr_lite.domain import times
from ladr_lite.domain.exercises.debrief import (
    Attendee,
    Debrief,
    Flown,
    Observation,
    ObservationKind,
    Outcome,
    Step,
    in_order_of_roles,
)
from ladr_lite.domain.labels import role_in_words
from ladr_lite.domain.people.accounts import PLAYERS
from ladr_lite.domain.phrase import Phrase, joined, labelled
from ladr_lite.domain.response import procedure
from ladr_lite.formats.workshop.after_action.document import Document

# These keep the summary on one page.
_MOST_IN_THE_SUMMARY = 3
_LONGEST_IN_THE_SUMMARY = 160
_SIDE_BY_SIDE = 4  # in one table
_EMPTY_ACTIONS = 4
_NOTHING = "–"
_TITLES = {
    ObservationKind.STRENGTH: Phrase("Strengths"),
    ObservationKind.IMPROVEMENT: Phrase("Things to improve"),
    ObservationKind.ACTION: Phrase("Actions"),
}


def write_report(
    flown: Sequence[Flown],
    compared: Sequence[Flown],
    invited: Sequence[Attendee],
    language: str,
    made: datetime,
) -> bytes:
    """`compared` are those that stand side by side. The attendance lists all the `invited`."""
    attendees = _each_once([*invited, *(person for one in flown for person in one.debrief.attendance)])
    title = Phrase("After-action report")
    document = Document(
        title, Phrase("EXERCISE. LADR Lite is a test system, not for real distress."), language, made
    )
    document.paragraph(Phrase("Workshop: {dots}  Place: {dots}  Facilitator: {dots}", dots="…" * 7))
    _summary(document, flown, attendees)
    document.new_page()
    _attendance(document, flown, attendees)
    for number, one in enumerate(flown, start=1):
        _exercise(document, number, one)
    _side_by_side(document, compared)
    _observations(document, flown)
    _actions(document, flown)
    document.new_page()
    _timelines(document, flown)
    return document.as_bytes()


def _summary(document: Document, flown: Sequence[Flown], attendees: Sequence[Attendee]) -> None:
    document.heading(Phrase("Summary"))
    if not all(one.exercise.ended for one in flown):
        document.paragraph(
            Phrase("Provisional: the exercise has not ended, so its times may still change."), bold=True
        )
    document.paragraph(
        Phrase(
            "Airlines, air traffic services (ATS) units and rescue coordination centres (RCCs) practised "
            "what to do "
            "when an aircraft in distress sends its position. They used a test copy of ICAO's Location of an "
            "Aircraft in Distress Repository (LADR). Every flight was simulated."
        )
    )
    players = [one for one in attendees if one.entity.profile in PLAYERS]
    there = [one for one in players if one.took_part]
    titles = dict.fromkeys(Phrase(one.exercise.scenario.title) for one in flown)
    days = sorted({one.exercise.started.date().isoformat() for one in flown})
    document.bullets(
        [
            labelled(Phrase("Date"), " – ".join(dict.fromkeys((days[0], days[-1])))),
            labelled(Phrase("Exercises"), len(flown))
            if flown[1:]
            else labelled(Phrase("Exercise"), flown[0].name),
            *(
                [_in_short(document.say(labelled(Phrase("Scenarios"), joined("; ", titles))))]
                if flown[1:]
                else []
            ),
            Phrase("Players who took part: {count} of {total}", count=len(there), total=len(players)),
            labelled(Phrase("Organisations that took part"), len({one.entity.key for one in there})),
        ]
    )
    taken = [pair for one in flown for pair in one.debrief.steps_of_people()]
    steps = [step for _, step in taken if step.outcome is not Outcome.NOT_YET_DUE]
    if outcomes := Counter((unit.profile, step.outcome) for unit, step in taken):
        document.heading(Phrase("Steps against the time expected"), 2)
        roles = [role for role in PLAYERS if any(unit.profile is role for unit, _ in taken)]
        document.table(
            [(Phrase("Role"), 1.0), *((outcome.value, 1.0) for outcome in Outcome)],
            ([role_in_words(role), *(str(outcomes[role, outcome]) for outcome in Outcome)] for role in roles),
        )
    if len(steps) < len(taken):
        document.caption(
            Phrase(
                "Not yet due: the exercise ended, or the aircraft left the unit's area, before the unit "
                "had had the time expected."
            )
        )
    if slow := Counter(step.action for step in steps if step.late_by):
        document.heading(Phrase("Most often late or missed"), 2)
        document.bullets(
            Phrase(
                "{step}: {count} of {total}",
                step=procedure.task_of(action).text,
                count=count,
                total=sum(step.action is action for step in steps),
            )
            for action, count in slow.most_common(_MOST_IN_THE_SUMMARY)
        )
    for kind, title in _TITLES.items():
        if noted := [one for _, one in _noted(flown, kind)]:
            shown = noted[:_MOST_IN_THE_SUMMARY]
            more = noted[len(shown) :] and Phrase(
                "(the first {count} of {total})", count=len(shown), total=len(noted)
            )
            document.heading(joined(" ", (title, more)), 2)
            document.bullets(_in_short(document.say(_with_its_unit(one))) for one in shown)


def _attendance(document: Document, flown: Sequence[Flown], attendees: Sequence[Attendee]) -> None:
    document.heading(Phrase("Attendance"))
    document.paragraph(
        Phrase("A person took part if they had a page open during an exercise, or recorded a step.")
    )
    groups: dict[str, dict[str | None, None]] = {}
    for one in flown:
        for key in one.exercise.participants:
            groups.setdefault(key, {})[one.exercise.group] = None
    document.table(
        [
            (Phrase("Name"), 3),
            (Phrase("Organisation"), 3.5),
            (Phrase("Role"), 1.8),
            (Phrase("Group"), 1.5),
            (Phrase("Took part"), 1.4),
        ],
        (
            [
                one.name,
                one.entity.name,
                role_in_words(one.entity.profile),
                joined(", ", groups.get(one.entity.key, ())),
                Phrase("Yes") if one.took_part else Phrase("No"),
            ]
            for one in attendees
        ),
    )


def _exercise(document: Document, number: int, flown: Flown) -> None:
    exercise, debrief = flown.exercise, flown.debrief
    document.heading(Phrase("Exercise {number}: {name}", number=number, name=flown.name))
    stand_ins = {
        one.entity.name: None
        for event in debrief.events
        for one in event.units
        if one.entity.is_stand_in and one.period
    }
    facts = (
        Phrase(
            "Started: {time}. Speed: {speeds}.",
            time=times.plain(exercise.started),
            speeds=exercise.speeds_in_words,
        ),
        exercise.ended and Phrase("Ended: {time}.", time=times.plain(exercise.ended)),
        stand_ins and Phrase("Played by LADR Lite: {names}.", names=joined(", ", stand_ins)),
    )
    document.paragraph(joined(" ", facts))
    if debrief.story:
        document.heading(Phrase("What happened"), 2)
        document.bullets(debrief.story)
    if flown.map_png:
        has_doubts = any(one.is_doubtful for track in debrief.tracks for one in track)
        caption = (
            Phrase(
                "The red line is what was flown, from the open circle to the full circle. Blue lines are "
                "the boundaries of flight information regions (FIRs)."
            ),
            has_doubts and Phrase("Small black circles are doubtful positions."),
            Phrase("Coasts: Natural Earth. Cities: GeoNames. Not for navigation."),
        )
        document.picture(flown.map_png, joined(" ", caption))
    if debrief.good_handling:
        document.heading(Phrase("What good handling was"), 2)
        document.bullets(debrief.good_handling)
    if rows := list(_steps(debrief)):
        document.heading(Phrase("Each unit's times"), 2)
        columns = [
            (Phrase("Unit"), 3),
            (Phrase("Step"), 4),
            (Phrase("Time taken"), 1.7),
            (Phrase("Expected"), 1.7),
            (Phrase("Result"), 1.9),
        ]
        document.table(columns, rows)
    else:
        document.paragraph(Phrase("No person had a step to do, so there are no times."))


def _steps(debrief: Debrief) -> Iterator[list[str]]:
    for number, event in enumerate(debrief.events, start=1):
        for one in (one for one in event.units if not one.entity.is_stand_in):
            name = joined(
                ", ", (one.entity.name, debrief.events[1:] and Phrase("Event {number}", number=number))
            )
            for step in (step for step in one.steps if step.is_done or step.is_owed):
                yield [
                    name,
                    joined("\n", (step.text, step.note and Phrase("({note})", note=step.note))),
                    _span(step.seconds) if step.is_done else _NOTHING,
                    _NOTHING if step.expected is None else _span(step.expected),
                    step.outcome.value if step.outcome else Phrase("Informed only"),
                ]


def _side_by_side(document: Document, flown: Sequence[Flown]) -> None:
    document.heading(Phrase("The groups side by side"))
    document.paragraph(
        Phrase(
            "Each time is in minutes and seconds, and is that of the group's slowest unit. It runs from "
            "when the "
            "unit became responsible, without the pauses. A dash means that the step was not due from any "
            "person. "
            "No standard sets the times expected: they come from the scenario or from LADR Lite."
        )
    )
    for start in range(0, len(flown), _SIDE_BY_SIDE):
        some = flown[start : start + _SIDE_BY_SIDE]
        steps = [[step for _, step in one.debrief.steps_of_people()] for one in some]
        rows = [
            [name, *(_slowest([step for step in own if step.action == action]) for own in steps)]
            for action, name in procedure.STEP_NAMES.items()
        ]
        if start:
            document.paragraph("")  # two tables that touch would become one
        document.table(
            [(Phrase("Step"), 1.0), *((one.name, 1.0) for one in some)],
            [[Phrase("Speed"), *(one.exercise.speeds_in_words for one in some)], *rows],
        )


def _slowest(steps: Sequence[Step]) -> str:
    if any(step.outcome is Outcome.MISSED for step in steps):
        return Outcome.MISSED.value
    if not (slowest := max((one for one in steps if one.is_done), key=lambda one: one.seconds, default=None)):
        return _NOTHING
    minutes, seconds = divmod(round(slowest.seconds), 60)
    return joined(" · ", (f"{minutes}:{seconds:02d}", slowest.late_by and Outcome.LATE.value))


def _observations(document: Document, flown: Sequence[Flown]) -> None:
    document.heading(Phrase("Observations"))
    kinds = [kind for kind in _TITLES if kind is not ObservationKind.ACTION and _noted(flown, kind)]
    if not kinds:
        document.paragraph(Phrase("No strength and nothing to improve was noted."))
    for kind in kinds:
        document.heading(_TITLES[kind], 2)
        document.table(
            [(Phrase("Observation"), 6), (Phrase("About"), 3), (Phrase("Noted by"), 2)],
            ([one.text, about, one.author] for about, one in _noted(flown, kind)),
        )


def _actions(document: Document, flown: Sequence[Flown]) -> None:
    document.heading(Phrase("Action plan"))
    document.paragraph(Phrase("Agree who does each action and by when, and write that here."))
    rows = [[one.text, about, "", ""] for about, one in _noted(flown, ObservationKind.ACTION)]
    document.table(
        [
            (Phrase("Action"), 5),
            (Phrase("About"), 2.5),
            (Phrase("Who does it"), 2.5),
            (Phrase("By when"), 1.5),
        ],
        rows + [["\n", "", "", ""]] * _EMPTY_ACTIONS,
    )


def _timelines(document: Document, flown: Sequence[Flown]) -> None:
    document.heading(Phrase("Timeline"))
    for number, one in enumerate(flown, start=1):
        exercise = one.exercise
        document.heading(Phrase("Exercise {number}: {name}", number=number, name=one.name), 2)
        document.table(
            [(Phrase("Elapsed"), 1.5), (Phrase("Who"), 3), (Phrase("What"), 7)],
            (
                [
                    "+" + _span(max(0, exercise.played_between(exercise.started, entry.time))),
                    entry.entity.name if entry.entity else entry.who,
                    joined("\n", (entry.what, entry.words)),
                ]
                for entry in one.debrief.timeline
            ),
            points=8,
        )


def _each_once(listed: Sequence[Attendee]) -> list[Attendee]:
    """Taking part in any exercise counts."""
    everyone = sorted(listed, key=lambda one: one.took_part)
    by_name = {one.username: one for one in everyone}
    return sorted(by_name.values(), key=lambda one: (*in_order_of_roles(one.entity), one.name))


def _noted(flown: Sequence[Flown], kind: ObservationKind) -> list[tuple[str, Observation]]:
    """Each with whom and which exercise it is about."""
    return [
        (
            joined("\n", (noted.entity and noted.entity.name, Phrase("Exercise {number}", number=number))),
            noted,
        )
        for number, one in enumerate(flown, start=1)
        for noted in one.observations
        if noted.kind is kind
    ]


def _with_its_unit(observation: Observation) -> str:
    return labelled(observation.entity.name, observation.text) if observation.entity else observation.text


def _in_short(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _LONGEST_IN_THE_SUMMARY else line[:_LONGEST_IN_THE_SUMMARY].rstrip() + "…"


def _span(seconds: float) -> str:
    return times.duration(timedelta(seconds=seconds))
