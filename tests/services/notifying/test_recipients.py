"""Access and address are checked again when a message is sent."""

import pytest

from tests.support.messages import MEXICO

AIRLINE = {"name": "Airline", "profile": "operator", "designators": ["XLD"]}
UNIT = {"name": "Unit", "profile": "ansp", "firs": ["MUFH"]}


@pytest.mark.parametrize(
    ("entity", "path", "change"),
    [
        (AIRLINE, "/users/person", {"entity": "demo-operator-other"}),
        (AIRLINE, "/entities/own", AIRLINE | {"designators": ["XLB"]}),
        (AIRLINE, "/entities/own", AIRLINE | {"accredited": False}),
        (UNIT, "/entities/own", UNIT | {"firs": ["YMMM"]}),
        # It still sees its own report, but the message tells of the whole event.
        (UNIT | {"contributor_code": "500"}, "/entities/own", UNIT | {"firs": [], "contributor_code": "500"}),
    ],
    ids=["moved", "3LD", "accreditation", "FIR", "only its own reports"],
)
def test_whoever_has_lost_access_gets_nothing_more_and_finds_nothing_in_the_inbox(
    open_ladr, mail, tmp_path, entity, path, change
):
    ladr = open_ladr(**mail.settings, aftn_spool=tmp_path / "aftn")
    ladr.must("PUT", "/entities/own", json=entity)
    ladr.add_user("person", "own", subscription={"channels": ["email", "aftn"], "aftn_address": "MUFHZQZX"})
    ladr.add("outsider", "rcc", subscription={})
    ladr.send(ago=1)
    if entity.get("contributor_code"):
        ladr.send(contributor_code="500", user="person")
    assert len(ladr.inbox("person")) == 2
    ladr.must("PUT", path, json=change)
    ladr.deliver()
    assert (mail.to("person"), list(tmp_path.glob("aftn/*")), len(mail.to("outsider"))) == ([], [], 1)
    assert ladr.metric("ladr_outbox_backlog") == 0
    if change.get("accredited", True):
        assert ladr.inbox("person") == []
        assert "N21" not in ladr.browser("person").get("/inbox").text
        assert ladr.items("/me/notifications", "person") == [] or entity.get("contributor_code")


def test_a_corrected_address_gets_what_was_queued_for_the_wrong_one(open_ladr, mail, tmp_path):
    ladr = open_ladr(**mail.settings, aftn_spool=tmp_path / "aftn")
    chosen = {"enabled": True, "channels": ["email", "aftn"]}
    ladr.add("person", "rcc", subscription=chosen | {"aftn_address": "WRONGXXX"})
    ladr.send(MEXICO)
    ladr.must(
        "PUT",
        "/me/subscription",
        "person",
        json=chosen | {"email": "right@example.org", "aftn_address": "MUFHYCYX"},
    )
    ladr.deliver()
    assert (len(mail.to("right")), mail.to("person")) == (1, [])
    (telegram,) = tmp_path.glob("aftn/*")
    assert "\nDD MUFHYCYX\n" in telegram.read_text()
    assert [(one["address"], one["status"]) for one in ladr.inbox("person")] == [
        ("MUFHYCYX", "delivered"),
        ("right@example.org", "delivered"),
    ]


def test_a_responsible_unit_whose_mail_bounces_is_missing(open_ladr, mail):
    ladr = open_ladr(**mail.settings)
    ladr.add("melbourne", "ansp", firs=["YMMM"], subscription={})
    mail.refusals["melbourne@example.org"] = "550 No such user"
    event_id = ladr.send((-30, 135))
    assert "ats_unit" not in ladr.get(f"/events/{event_id}")["missing"]
    ladr.deliver()
    assert "ats_unit" in ladr.get(f"/events/{event_id}")["missing"]
