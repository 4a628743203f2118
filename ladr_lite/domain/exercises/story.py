"""An exercise's flight in words: what happened to it, and what good handling of that was."""

from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta

from ladr_lite.domain import times
from ladr_lite.domain.exercises import simulator
from ladr_lite.domain.exercises.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.exercises.scenario import Ending
from ladr_lite.domain.geodesy import Position
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.domain.tracking.events import Validation

_NO_ANSWER = (
    Phrase(
        "The ATS unit tries to reach the operator, but does not wait for it. It declares a phase from what "
        "it knows, and alerts the RCC."
    ),
    Phrase(
        "The ALR says which facts come only from the flight plan. The RCC prepares for a SAR operation as "
        "if the distress is genuine."
    ),
)
_SPOOFED = (
    Phrase(
        "Nobody takes the jump for the aircraft's real movement. The units compare both tracks with radar "
        "and with the flight plan."
    ),
    Phrase(
        "Each unit says which position it uses, and why. The search is planned from the last position that "
        "the aircraft could have reached."
    ),
)
_NOT_IN_THE_LADR = (
    Phrase(
        "The RCC looks for the event. When it finds none, it still treats the SIT 185 as a distress alert: "
        "an empty LADR does not make it false."
    ),
    Phrase(
        "The RCC notes the position in the SIT 185. It telephones the ATS unit and the operator, and asks "
        "its mission control centre for the later positions."
    ),
)
_FALSE_ACTIVATION = (
    Phrase(
        "The activation was false. Each unit treats it as genuine until the operator has reached the crew."
    ),
    Phrase(
        "The operator records its verdict and tells the ATS unit. The ATS unit ends any phase, and tells "
        "each RCC that it has alerted."
    ),
)


def what_happened(
    exercise: Exercise, firs: Sequence[str], place_in_words: Callable[[Position], str]
) -> Iterator[str]:
    """`firs` are those flown through. The scenario's own description is told only once it has come true."""
    scenario, flown = exercise.scenario, exercise.flown()
    if not flown:
        return
    turns = [turn for turn in simulator.turns(scenario, exercise.forced) if turn[0] <= exercise.elapsed]
    if turns and not exercise.forced and scenario.description:
        yield Phrase(scenario.description)
    yield Phrase("Where the beacon started: {place}.", place=place_in_words(flown[0]))
    if firs:
        yield Phrase("FIRs flown in: {firs}.", firs=", ".join(firs))
    for start, end in scenario.spoofed_minutes:
        if start * 60 < exercise.elapsed and not (turns and turns[0][0] < start * 60):
            yield Phrase(
                "From minute {start:.0f} to minute {end:.0f}, spoofing made the beacon give a false "
                "position.",
                start=start,
                end=min(end, exercise.elapsed / 60),
            )
    for turn in turns:
        is_forced = turn in exercise.forced
        yield joined(" ", (_ending(*turn), is_forced and Phrase("Exercise control forced that.")))
    if not turns and exercise.status is ExerciseStatus.FINISHED:
        yield Phrase(
            "The exercise ended after {span} of flight, before the scenario's end.",
            span=_span(exercise.elapsed),
        )
    if flown[1:]:
        yield Phrase("Where the beacon last sent from: {place}.", place=place_in_words(flown[-1]))
    if not scenario.relays:
        yield Phrase("No position reached the LADR, so there was no event on which to record steps.")
    if not scenario.operator_answers:
        yield Phrase("The operator's part was not to answer.")


def good_handling(exercise: Exercise) -> Iterator[str]:
    scenario = exercise.scenario
    if not scenario.operator_answers:
        yield from _NO_ANSWER
    elif scenario.operator_finds is Validation.FALSE_ACTIVATION:
        yield from _FALSE_ACTIVATION
    if any(exercise.bursts_between(start * 60, exercise.elapsed) for start, _ in scenario.spoofed_minutes):
        yield from _SPOOFED
    if not scenario.relays:
        yield from _NOT_IN_THE_LADR


def _ending(seconds: float, ending: Ending) -> str:
    span = _span(seconds)
    return {
        Ending.SILENCE: Phrase("After {span} of flight, the beacon stopped.", span=span),
        Ending.CRASH: Phrase("After {span} of flight, the aircraft crashed. Its beacon went on.", span=span),
        Ending.CANCELLATION: Phrase("After {span} of flight, the beacon cancelled.", span=span),
    }[ending]


def _span(seconds: float) -> str:
    return times.duration(timedelta(seconds=seconds))
