"""Starting an exercise for a group: which scenarios suit it, and what to know before Start."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.errors import Conflict
from ladr_lite.domain.people.accounts import Entity, Profile
from ladr_lite.domain.phrase import Phrase, joined, labelled
from ladr_lite.domain.response.responsibility import Units
from ladr_lite.formats.reading import fields
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.workshop import exercises, groups, scenarios
from ladr_lite.services.workshop.groups import Group
from ladr_lite.services.workshop.scenarios import ScenarioFile
from ladr_lite.store.workshop import exercises as exercise_store

_WITH_AREAS = (Profile.ANSP, Profile.RCC)


@dataclass(frozen=True, slots=True)
class Suggestions:
    """Each scenario is in one of the lists."""

    group: Group
    crossing_all: list[ScenarioFile]  # of its units' areas
    crossing_some: list[ScenarioFile]
    elsewhere: list[ScenarioFile]

    @property
    def best(self) -> ScenarioFile:
        return (self.crossing_all + self.crossing_some + self.elsewhere)[0]


class StartAll(fields.Form):
    scenario: fields.Name | None = None  # with none, each flies the first that is suggested for it
    speed: exercises.Speed = 1
    stand_ins: bool = False


def waiting(environment: Environment, caller: Caller) -> list[Suggestions]:
    """For each group that is not in an exercise. One that it has flown already is suggested last."""
    everyone = groups.listed(environment, caller)
    with environment.database.read() as connection:
        earlier = exercise_store.newest(connection, 10 * len(everyone))
    busy = {one.group for one in earlier if not (one.ended or one.cleared)}
    if not (idle := [one for one in everyone if one.name not in busy]):
        return []
    # The workshop's own scenarios were made for it, so they come first.
    files = sorted(
        scenarios.listed(environment, caller),
        key=lambda one: (one.built_in, one.name != exercises.FIRST_FLIGHT),
    )
    crossed = {one.name: scenarios.areas_crossed(environment, one.scenario) for one in files}

    def suggestions(group: Group) -> Suggestions:
        flown, units = (
            {one.name for one in earlier if one.group == group.name},
            len(_with_an_area(group.members)),
        )
        missed = {name: len(_never_responsible(environment, group, areas)) for name, areas in crossed.items()}
        ranked = sorted(files, key=lambda one: (one.name in flown, missed[one.name]))
        return Suggestions(
            group,
            [one for one in ranked if not missed[one.name]],
            [one for one in ranked if 0 < missed[one.name] < units],
            [one for one in ranked if 0 < missed[one.name] == units],
        )

    return [suggestions(group) for group in idle]


def for_all(environment: Environment, caller: Caller, wanted: StartAll) -> list[exercises.Start]:
    starts = [
        exercises.Start(
            scenario=wanted.scenario or one.best.name,
            speed=wanted.speed,
            stand_ins=wanted.stand_ins,
            group=one.group.name,
        )
        for one in waiting(environment, caller)
    ]
    if not starts:
        raise Conflict(Phrase("Every group is in an exercise. End one first."))
    return starts


def warnings(environment: Environment, caller: Caller, wanted: Iterable[exercises.Start]) -> list[str]:
    """Who would have nothing to do."""
    caller.require_exercise_control()
    found: list[str] = []
    for group, scenario in (exercises.plan(environment, one) for one in wanted):
        if not group.members:
            continue
        reached = scenarios.coverage(environment, scenario).entities
        left_out = [one for one in group.members if one not in reached]
        crossed = scenarios.areas_crossed(environment, scenario)
        informed = [one for one in _never_responsible(environment, group, crossed) if one in reached]
        said = [
            left_out
            and Phrase(
                "The flight does not come near the area or the airlines of {names}. They get no alarm.",
                names=joined(", ", (one.name for one in left_out)),
            ),
            informed
            and Phrase(
                "The flight does not enter the area of {names}. They are informed, and only acknowledge.",
                names=joined(", ", (one.name for one in informed)),
            ),
        ]
        found += [
            labelled(Phrase("Group {name}", name=group.name), one) if group.name else one
            for one in said
            if one
        ]
    return found


def _with_an_area(members: Sequence[Entity]) -> list[Entity]:
    return [one for one in members if one.profile in _WITH_AREAS and (one.firs or one.srrs)]


def _never_responsible(
    environment: Environment, group: Group, crossed: Sequence[Whereabouts]
) -> list[Entity]:
    units = Units(group.members, not environment.airspace().firs_stand_in_for_srrs, in_group=True)
    holders = {one.key for here in crossed for profile in _WITH_AREAS for one in units.holding(profile, here)}
    return [one for one in _with_an_area(group.members) if one.key not in holders]
