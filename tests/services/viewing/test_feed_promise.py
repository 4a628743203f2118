"""Whatever happens, a program that applies every item of the feed holds what the LADR would show it."""

import os
import random
from datetime import UTC, datetime, timedelta

import pytest

from ladr_lite.domain.people.access import EVERYTHING, scope_of, tags_of
from ladr_lite.domain.tracking.events import Status
from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.services.operation import archives
from ladr_lite.services.viewing import events, passing_time
from ladr_lite.services.workshop import playback
from ladr_lite.store.tracking import events as event_store
from ladr_lite.store.tracking import search
from ladr_lite.store.tracking.search import Criteria
from tests.support.messages import CANCELS, HAVANA, MEXICO, MIAMI, OPEN_SEA, report
from tests.support.mirror import Mirror, picture
from tests.support.workshop import GROUP, control

PLAYERS = ["operator", "operator-other", "ansp", "ansp-miami", "rcc", "rcc-north", "state", "relay"]
READERS = [*PLAYERS, "contributor-001", "admin", "facilitator"]
RIGHTS = {
    "demo-state": lambda pick: {
        "profile": "state",
        "designators": ["XLD"],
        "limited_to": pick([{}, {"firs": ["MUFH"]}, {"aircraft": ["D00001"]}]),
    },
    "demo-ansp-miami": lambda pick: {"profile": "ansp", "firs": [pick(["KZMA", "MUFH"])]},
    "demo-rcc-north": lambda pick: {"profile": "rcc", "firs": ["KZMA"], "accredited": pick([True, False])},
    "newcomer": lambda pick: {"profile": "rcc", "firs": [pick(["MUFH", "MMFR"])], "contact": pick("AB")},
}
SEEDS = range(100) if os.environ.get("HYPOTHESIS_PROFILE") == "long" else [10150]
STEPS = 160


class Story:
    """Each action may be refused, as a person's may. The promise holds all the same."""

    def __init__(self, ladr, clock, seed):
        self.ladr, self.clock, self.random = ladr, clock, random.Random(seed)
        self.pick = self.random.choice
        self.watch = passing_time.Watch(ladr.environment)
        self.watch.look()
        self.exercises = []

    def act(self):
        actions = {
            self.upload: 9, self.record: 6, self.wait: 3, self.subscribe: 1, self.block: 1,
            self.change_rights: 1, self.exercise: 2, self.merge: 1, self.archive: 0.3,
        }  # fmt: skip
        self.random.choices(list(actions), list(actions.values()))[0]()

    def upload(self, **chosen):
        number, code = self.pick([1, 1, 2, 3]), self.pick(["001", "001", "002", "555"])
        values = {
            "ago": self.pick([0, 0, 0, 1, 2.9, 10, 20, 40]),
            "contributor_code": code,
            "address": f"D0000{number}",
            "operator": self.pick(["XLD", "XLD", "ZGA"] if number < 3 else ["ZGA", "ZGA", "ZGA", "XLB"]),
            "activation_code": self.pick(["100003"] * 4 + [CANCELS]),
        }
        place = self.pick([HAVANA] * 4 + [MEXICO, MIAMI, OPEN_SEA, (0, 0)])
        self.clock.shift(1)
        self.ladr.upload(report(place, **values | chosen), "relay" if code == "555" else None)

    def merge(self):
        address = f"E{self.random.randrange(16**5):05X}"
        for ago in (20, 0, 10):
            self.upload(address=address, ago=ago, activation_code="100003")

    def record(self):
        user = self.pick([*PLAYERS, "contributor-001"])
        if not self.is_accredited(user) or not (seen := self.ladr.items("/events", user)):
            return
        to = self.pick(["demo-rcc", "demo-rcc-north", "demo-ansp", "demo-ansp-miami", "demo-state"])
        facts = {"persons_on_board": self.pick([176, 181])}
        method, path, body = self.pick(
            [
                ("POST", "validation", {"finding": self.pick(["GENUINE", "FALSE_ACTIVATION"])}),
                ("POST", "acknowledgement", None),
                ("PATCH", "annotations", {"note": self.pick("AB")}),
                ("PATCH", "annotations", {"operator": self.pick(["XLD", "XLB", None])}),
                ("POST", "steps", {"step": "declared_phase", "phase": self.pick(["ALERFA", "NONE"])}),
                ("POST", "steps", {"step": "offered_handover", "to": to}),
                ("POST", "steps", {"step": "accepted_handover"}),
                ("POST", "messages", {"to": to, "text": "Hello"}),
                ("POST", "messages", {"to": "demo-ansp", "kind": "operator_report", "report": facts}),
                ("GET", "messages", None),
            ]
        )
        self.ladr.call(method, f"/events/{self.pick(seen)['id']}/{path}", user, json=body)

    def wait(self):
        self.clock.shift(self.pick([2, 10, 100, 200, 200, -100, 25 * 3600]))

    def subscribe(self):
        filters = self.pick([{}, {"firs": ["MUFH"]}, {"firs": ["KZMA"]}])
        choice = {"enabled": self.pick([True, False]), "filters": filters}
        self.ladr.call("PUT", "/me/subscription", self.pick(READERS), json=choice)

    def block(self):
        until = (datetime.now(UTC) + timedelta(seconds=150)).isoformat()
        block = {"aircraft": "D00001", "reason": "Fault", "until": until}
        self.ladr.call("POST", "/me/blocks", self.pick(READERS), json=block)

    def change_rights(self):
        key = self.pick(list(RIGHTS))
        self.ladr.must("PUT", f"/entities/{key}", json={"name": key, **RIGHTS[key](self.pick)})

    def exercise(self):
        if not self.exercises:
            wanted = {"scenario": "caribbean", "speed": 30, "participants": self.pick([[], GROUP])}
            wanted["stand_ins"] = self.pick([True, False])
            self.exercises.append(self.ladr.must("POST", "/exercises", json=wanted)["id"])
            return
        (one,) = self.exercises
        match self.pick(["inject", "add", "silence", "stop", "clear"]):
            case "inject":
                self.ladr.call("POST", f"/exercises/{one}/injects", json={"to": "rcc", "text": "News"})
            case "clear":
                self.ladr.must("DELETE", f"/exercises/{self.exercises.pop()}/events")
            case action:
                control(self.ladr, one, action, participants=["demo-state"])

    def archive(self):
        self.clock.shift(timedelta(days=self.ladr.environment.settings.retention_days + 1))
        self.upload()
        archives.archive_batch(self.ladr.environment)

    def is_accredited(self, user):
        return self.ladr.environment.directory().user_named(user).entity.accredited

    def work_in_the_background(self):
        playback.play(self.ladr.environment)
        self.watch.look()


def views_by_the_rules(connection, entity):
    """For each event that the entity sees, the source of its summary. SQL has no part in deciding it."""
    scope, views = scope_of(entity), {}
    for event_id in event_store.all_ids(connection):
        event = search.event(connection, EVERYTHING, event_id)
        kind = {"exercise": event.exercise_id is not None, "participants": event.participants}
        if scope.sees_whole(tags_of(event.summary), quarantined=event.quarantined, **kind):
            views[event_id] = WHOLE
        elif scope.sees_own(**kind) and scope.contributor_code in event_store.summaries_of(
            connection, event_id
        ):
            views[event_id] = scope.contributor_code
    return views


def assert_the_rules_equal_their_sql(ladr, user):
    entity = ladr.environment.directory().user_named(user).entity
    with ladr.environment.database.read() as connection:
        clocks = events.clocks(ladr.environment, connection)

        def found(**criteria):
            return search.find(connection, scope_of(entity), Criteria(**criteria), clocks, 1000)

        seen = found()
        assert {event.id: event.source for event in seen} == views_by_the_rules(connection, entity)
        for status in Status:
            assert found(status=status) == [one for one in seen if clocks.status(one) is status]
        for wanted in (True, False):
            assert found(prominent=wanted) == [one for one in seen if clocks.is_prominent(one) is wanted]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_mirror_ends_equal_to_the_list_of_events(open_ladr, clock, database, seed):
    # Only pre-production has a quarantine, into which the relay's reports go.
    ladr = open_ladr("preprod" if database == "plain" else "integration", user_requests_per_minute=10**6)
    ladr.add("facilitator", "facilitator")
    ladr.add("relay", "operator", designators=["XLB"], contributor_code="555")
    story = Story(ladr, clock, f"{seed} {database}")
    mirrors = [Mirror(ladr, user) for user in READERS]
    for _ in range(STEPS):
        story.act()
        story.work_in_the_background()
        mirror = story.pick([one for one in mirrors if story.is_accredited(one.user)])
        mirror.read(story.pick([1, 2, 3]))
        if story.random.random() < 0.3:
            mirror.catch_up(story.pick([1, 2, 100]))
            assert (mirror.events, mirror.reports) == picture(ladr, mirror.user), mirror.user
            assert_the_rules_equal_their_sql(ladr, mirror.user)
    ladr.must("PUT", "/entities/demo-rcc-north", json={"name": "Back", "profile": "rcc", "accredited": True})
    for mirror in mirrors:
        mirror.catch_up(2)
        assert (mirror.events, mirror.reports) == picture(ladr, mirror.user), mirror.user
    assert sum(len(mirror.events) for mirror in mirrors) > len(mirrors)
    assert {mirror.user for mirror in mirrors if mirror.restarts} <= {"state", "ansp-miami"}
