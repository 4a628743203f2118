"""Training alone in the demo: one person plays one role, and stand-ins play the others."""

from dataclasses import dataclass
from secrets import choice
from typing import Literal

from ladr_lite.domain.errors import Forbidden, InvalidInput
from ladr_lite.domain.exercises import exercise as exercise_rules
from ladr_lite.domain.exercises.exercise import Exercise, ExerciseStatus
from ladr_lite.domain.exercises.scenario import Scenario
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.workshop import exercises, scenarios
from ladr_lite.store.workshop import exercises as exercise_store

SPEED = 5
# Each of these demo accounts is responsible for a part of each of these flights.
_ACCOUNTS = ("rcc", "ansp", "operator")
_SCENARIOS = ("cuba-ditching", "cuba-false-activation", "caribbean")


class Choice(fields.Form):
    role: Literal["rcc", "ansp", "operator"]
    scenario: fields.Name | None = None  # with none, it is a surprise


@dataclass(frozen=True, slots=True)
class Offer:
    accounts: list[User]
    flights: dict[str, tuple[Scenario, float]]  # by name, each with the real minutes that it takes
    under_way: Exercise | None
    has_trained: bool  # in any of these roles


def demo_accounts(environment: Environment) -> list[User]:
    named = map(environment.directory().user_named, _ACCOUNTS)
    return [one for one in named if one and one.demo and one.entity.accredited]


def accounts_for(environment: Environment, user: User) -> list[User]:
    """The demo accounts that the user may play as: it knows their password, or could set it."""
    known = environment.directory()

    def is_open(account: User) -> bool:
        hashes = {known.credentials[one.id].password_hash for one in (user, account)}
        return user.is_administrator or (user.demo and len(hashes) == 1)

    return [one for one in demo_accounts(environment) if is_open(one)]


def offer(environment: Environment, user: User) -> Offer:
    if not (accounts := accounts_for(environment, user)):
        raise Forbidden(Phrase("Only a demo account may train alone. Ask a facilitator."))
    catalogue = scenarios.catalogue(environment)
    flights = {
        name: (scenario, exercise_rules.length_of(scenario, (), environment.rules) / SPEED / 60)
        for name in _SCENARIOS
        for scenario in [catalogue[name].scenario]
    }
    under_way = (one for one in _flights_of(environment, user) if one.status is not ExerciseStatus.FINISHED)
    return Offer(
        accounts, flights, next(under_way, None), any(_flights_of(environment, one) for one in accounts)
    )


def start(environment: Environment, caller: Caller, chosen: Choice) -> tuple[User, Exercise]:
    """With the account that is to play. Its earlier flight goes, or that one's alarms would mix in."""
    offered = offer(environment, caller.user)
    if (account := next((one for one in offered.accounts if one.name == chosen.role), None)) is None:
        raise Forbidden(Phrase("That demo account has another password. Sign in with it first."))
    if chosen.scenario and chosen.scenario not in offered.flights:
        raise InvalidInput(
            Phrase(
                "scenario: there is none of that name. Choose from: {catalogue}.",
                catalogue=", ".join(_SCENARIOS),
            )
        )
    player = Caller(account, caller.source)
    for earlier in _flights_of(environment, account):
        exercises.remove(environment, player, earlier.id, debrief_too=True)
    wanted = exercises.Start(
        scenario=chosen.scenario or choice(_SCENARIOS),
        speed=SPEED,
        participants=(account.entity.key,),
        stand_ins=True,
    )
    exercise = exercises.launch(environment, player, wanted)
    if account.id != caller.user.id:
        with environment.database.write() as connection:
            audit.security(
                connection, player, "signed in", f"To train alone, from the account {caller.user.name}"
            )
    return account, exercise


def finish(environment: Environment, caller: Caller, exercise_id: str) -> None:
    with environment.database.read() as connection:
        exercise = exercises.existing(connection, exercise_id)
    if not is_own(caller.user, exercise):
        raise Forbidden(Phrase("Only the person who trains alone may end this flight."))
    if not (exercise.ended or exercise.cleared):
        exercises.steer(environment, caller, exercise_id, exercises.Control(action="end"))


def is_own(user: User, exercise: Exercise | None) -> bool:
    return (
        user.demo
        and exercise is not None
        and exercise.stand_ins
        and (exercise.started_by, exercise.participants)
        == (
            user.name,
            (user.entity.key,),
        )
    )


def _flights_of(environment: Environment, user: User) -> list[Exercise]:
    with environment.database.read() as connection:
        return [one for one in exercise_store.not_cleared(connection) if is_own(user, one)]
