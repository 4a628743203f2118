"""A drill in which an operator, two ATS units and two RCCs act in any order while the aircraft flies.

What must hold is kept here from what the players did and saw, and never worked out by the rules under test.
"""

import csv
import io
import re
from itertools import count

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    rule,
    run_state_machine_as_test,
)

from ladr_lite.domain.response.journal import Action
from ladr_lite.services.viewing import event_view
from tests.support.workshop import say

ATS, RCCS = ("ansp", "ansp-miami"), ("rcc", "rcc-north")
UNITS = (*ATS, *RCCS)
FIR_OF = dict(zip(UNITS, ("MUFH", "KZMA") * 2, strict=True))
PHASES = (None, "INCERFA", "ALERFA", "DETRESFA")
# Three miles each side of the boundary between Havana and Miami.
SIDES, FAR_AWAY = ((23.95, -80.0), (24.05, -80.0)), ((-30.0, 135.0), (40.0, -40.0), (0.0, 0.0))
IN_WORDS = {"persons_on_board": "POB", "endurance": "Endurance", "dangerous_goods": "Dangerous goods:"}
IN_AN_ALR = {
    "persons_on_board": r"\bP/(\d+)",
    "endurance": r"\bE/(\d+)",
    "dangerous_goods": r"DANGEROUS GOODS (?!NOT KNOWN)(.+)\)",
}
STATEMENTS = st.fixed_dictionaries(
    {},
    optional={
        "persons_on_board": st.sampled_from([0, 181, 183]),
        "endurance": st.sampled_from(["0305", "0140"]),
        "dangerous_goods": st.sampled_from(["Lithium batteries", "Dry ice", "None"]),
    },
)
ats_units, units = st.sampled_from(ATS), st.sampled_from(UNITS)


def neighbour(unit):
    pair = ATS if unit in ATS else RCCS
    return pair[1 - pair.index(unit)]


class Drill(RuleBasedStateMachine):
    def __init__(self, ladr, clock, number):
        super().__init__()
        self.ladr, self.clock, self.address = ladr, clock, f"D1{number:04X}"
        self.side, self.facts, self.once_responsible = 0, {}, set()
        self.phase, self.lowest_allowed = None, None
        self.late, self.has_crossed = count(), False
        self.id = self._send(SIDES[0])
        self.drafts = {unit: self._draft(unit) for unit in ATS}

    def _send(self, position, **more):
        self.clock.shift(40)
        self.has_crossed |= position == SIDES[1]
        return self.ladr.send(position, address=self.address, **more)

    def _post(self, unit, path, **body):
        """A step may be out of turn, and is then refused."""
        self.clock.shift(1)
        reply = self.ladr.call("POST", f"/events/{self.id}/{path}", unit, json=body or None)
        assert reply.status_code in (200, 201, 409), reply.text

    def _say(self, *arguments, **more):
        self.clock.shift(1)
        reply = say(self.ladr, self.id, *arguments, **more)
        assert reply.status_code == 201, reply.text
        return reply.json()["text"]

    def _user(self, name):
        return self.ladr.environment.directory().user_named(name)

    def _draft(self, unit):
        return self.ladr.get(f"/events/{self.id}/alr", unit)["text"]

    @rule()
    def cross_the_boundary(self):
        self.side = 1 - self.side
        self._send(SIDES[self.side])

    @rule(place=st.sampled_from(FAR_AWAY))
    def send_a_stray_position_between_true_ones(self, place):
        self._send(SIDES[self.side]), self._send(place)

    @rule(side=st.sampled_from(SIDES))
    def send_a_late_position(self, side):
        self._send(side, ago=1.2 + next(self.late) / 100)

    @rule(to=ats_units, stated=STATEMENTS, in_words=st.booleans())
    def report(self, to, stated, in_words):
        words = "".join(f"{IN_WORDS[name]} {value}. " for name, value in stated.items() if in_words)
        fields = None if in_words else {"contact_attempts": "HF", **stated}
        text = self._say(
            "operator", f"demo-{to}", f"{words}Called again", kind="operator_report", report=fields
        )
        assert "not known" not in text
        self.facts |= stated

    @rule(sender=st.sampled_from(("operator", *RCCS)), to=ats_units)
    def write_free_text(self, sender, to):
        self._say(sender, f"demo-{to}", "Is it POB 7? Dangerous goods: fireworks?")

    @rule(finding=st.sampled_from(["GENUINE", "UNDETERMINED", "FALSE_ACTIVATION"]))
    def find(self, finding):
        self._post("operator", "validation", finding=finding)

    @rule(unit=units)
    def acknowledge(self, unit):
        self._post(unit, "acknowledgement")

    @rule(unit=units, phase=st.sampled_from(PHASES))
    def declare(self, unit, phase):
        self._post(unit, "steps", step="declared_phase", phase=phase or "NONE")
        self.lowest_allowed = phase

    @rule(unit=ats_units, phase=st.sampled_from(PHASES[1:]), to=st.sampled_from(RCCS))
    def send_an_alr_that_was_drafted_earlier(self, unit, phase, to):
        self._say(unit, f"demo-{to}", re.sub("(?<=ALR-)[A-Z]+", phase, self.drafts[unit]), kind="alr")
        self.drafts[unit] = self._draft(unit)

    @rule(unit=units, is_accepted=st.booleans())
    def offer(self, unit, is_accepted):
        self._post(unit, "steps", step="offered_handover", to=f"demo-{neighbour(unit)}")
        if is_accepted:
            self.accept(neighbour(unit))

    @rule(unit=units)
    def accept(self, unit):
        self._post(unit, "steps", step="accepted_handover")

    @invariant()
    def nothing_false_is_told(self):
        event = self.ladr.get(f"/events/{self.id}")
        assert PHASES.index(event["phase"]) >= PHASES.index(self.lowest_allowed)
        self.phase = self.lowest_allowed = event["phase"]
        assert all(holder or role in event["missing"] for role, holder in event["responsible"].items())
        holders = {unit for unit in UNITS if f"demo-{unit}" in event["responsible"].values()}
        self.once_responsible |= holders
        aware = {
            one["entity_key"].removeprefix("demo-")
            for one in event["history"]
            if one["deed"] in ("acknowledged", "accepted_handover")
        }
        is_over = event["validation"] == "FALSE_ACTIVATION" and not self.phase
        for unit in UNITS:
            view = event_view.load(self.ladr.environment, self._user(unit), self.id)
            if unit in self.once_responsible:
                assert view.facts.values == self.facts
            elif unit in ("ansp-miami", "rcc-north") and not self.has_crossed:
                assert view.facts is None
            # If every position in its area has since been doubted, the aircraft has not left it.
            if unit in self.once_responsible - holders and FIR_OF[unit] in event["firs_flown"]:
                is_asked = any(task.action is Action.OFFERED_HANDOVER for task, _ in view.checklist)
                assert is_asked == (neighbour(unit) not in aware and not is_over)
            if unit in ATS:
                self._check_the_draft_of(unit)

    def _check_the_draft_of(self, unit):
        draft = self._draft(unit).replace("\n", " ")
        assert draft.startswith(f"(ALR-{self.phase or 'INCERFA'}/")
        given = {name: found[1] for name, form in IN_AN_ALR.items() if (found := re.search(form, draft))}
        stated = {name: str(value).upper() for name, value in self.facts.items()}
        assert given == stated if unit in self.once_responsible else given.items() <= stated.items()


def test_nothing_false_is_told_in_whatever_order_people_act(ladr, clock):
    numbers = count()
    # Shrinking a failure would take minutes.
    limits = settings(max_examples=15, stateful_step_count=25, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Drill(ladr, clock, next(numbers)), settings=limits)


def test_a_drill_with_spoofing_a_follow_up_and_hand_overs_tells_one_story_everywhere(ladr, clock):
    def fly(positions):
        for position in positions:
            clock.shift(30)
            event_id = ladr.send(position)
        return event_id

    def report(**fields):
        clock.shift(1)
        assert (
            say(
                ladr, event_id, "operator", "demo-ansp", None, kind="operator_report", report=fields
            ).status_code
            == 201
        )

    def step(unit, **body):
        assert ladr.call("POST", f"{path}/steps", unit, json=body).status_code == 201

    north = [(23.5 + number / 16, -81.0) for number in range(17)]
    event_id = fly(north[:6])
    path = f"/events/{event_id}"
    report(persons_on_board=187, dangerous_goods="Lithium batteries")
    fly((22.0, -84.0 + number / 100) for number in range(8))
    report(contact_attempts="Called again")
    step("ansp", step="declared_phase", phase="DETRESFA")
    fly(north[14:])
    for unit in ("ansp", "rcc"):
        step(unit, step="offered_handover", to=f"demo-{neighbour(unit)}")
        offer = ladr.inbox(neighbour(unit))[0]["body"]
        assert "the trusted track ends at N24°30.0'" in offer and "DETRESFA" in offer
        step(neighbour(unit), step="accepted_handover")
    report(persons_on_board=189)

    for unit in UNITS:
        event = ladr.get(path, unit)
        assert [item["event"] for item in ladr.get("/changes", unit)["items"]] == [event]
        assert (event["phase"], event["current_fir"], event["rival_position"]["latitude"]) == (
            "DETRESFA",
            "KZMA",
            22,
        )
        assert list(event["facts"].values()) == [189, None, "Lithium batteries"]
        assert list(event["responsible"].values())[1:] == ["demo-ansp-miami", "demo-rcc-north"]
        shown = ladr.browser(unit).words(path, "event-facts")
        assert "189" in shown and "187" not in shown and "Lithium batteries" in shown
    alr = ladr.get(f"{path}/alr", "ansp-miami")["text"].replace("\n", " ")
    assert alr.startswith("(ALR-DETRESFA/") and alr.endswith("DANGEROUS GOODS LITHIUM BATTERIES)")
    assert re.search(r"-P/189 .* 2430N08100W \d+ ADT TWO TRACKS DISAGREE OTHER TRACK 2200N08356W", alr)
    rows = list(csv.DictReader(io.StringIO(ladr.call("GET", f"{path}/export?format=csv").text)))
    assert [bool(row["doubt"]) for row in rows] == [False] * 6 + [True] * 8 + [False] * 3
    assert {(row["status"], row["phase"], row["disagreement"]) for row in rows} == {
        ("transmitting", "DETRESFA", "Two tracks disagree")
    }
    line = ladr.get(f"{path}/export")["features"][-1]["geometry"]["coordinates"]
    assert {longitude for longitude, _ in line} == {-81}
