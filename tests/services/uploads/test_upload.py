from dataclasses import replace
from datetime import UTC, datetime
from uuid import uuid4

from lxml import etree

from ladr_lite import resources
from ladr_lite.formats.fixm.writer import write_upload
from tests.support.calls import codes
from tests.support.messages import HAVANA, MIAMI, edited, full_report, message, report

REPLY_SCHEMA = etree.XMLSchema(file=str(resources.SCHEMAS / "reply.xsd"))


def xml_upload(ladr, body):
    reply = ladr.call(
        "POST", "/messages", "contributor-001", data=body, content_type="application/x-www-form-urlencoded"
    )
    root = etree.fromstring(reply.content)
    REPLY_SCHEMA.assertValid(root)
    return reply, root


def test_every_element_of_both_appendices_is_stored_and_decoded(ladr):
    sent = full_report(at=datetime.now(UTC).replace(microsecond=250000))
    reply = ladr.upload(sent)
    assert (reply.status_code, reply.json()["outcome"], codes(reply)) == (201, "accepted", [])
    event = ladr.get(f"/events/{reply.json()['event_id']}", "rcc")
    assert event["aircraft"] == {
        "address": "41E077",
        "registration": "XABJH",
        "call_sign": "XLD123",
        "selcal": "ABCD",
        "hex_ids": ["1D1220F03BBFDFF"],
    }
    expected = {
        "latitude": 21.5, "longitude": -80, "time": f"{sent.time:%FT%T}.250Z", "altitude_ft": 32808.399,
        "altitude_source": "GNSS", "ground_speed_kt": 500, "heading": 90, "accuracy_m": 926,
        "contributor_code": "001", "data_source": "ELT_DT", "activation_code": "100003",
    }  # fmt: skip
    last = event["last_position"]
    assert {name: last[name] for name in expected} == expected
    assert "avionics" in last["activation_meaning"] and last["beacons"][0]["country"] == 232


def test_the_xml_reply_is_schema_valid_and_carries_findings_as_comments(ladr):
    sent = report()
    reply, root = xml_upload(ladr, write_upload(sent))
    assert (reply.status_code, reply.headers["LADR-Outcome"], root.findtext(".//{*}validationStatus")) == (
        201,
        "accepted",
        "VALID",
    )
    assert root.findtext(".//{*}referencedMessageIdentifier") == sent.message_id
    assert root.findtext("{*}distressEvent/{*}identifier") == ladr.items("/events")[0]["id"]

    reply, root = xml_upload(ladr, b"--> not XML --")
    assert (reply.status_code, reply.headers["LADR-Outcome"], root.findtext(".//{*}validationStatus")) == (
        400,
        "rejected",
        "NOT_VALID",
    )
    assert root.findtext(".//{*}referencedMessageIdentifier") == "00000000-0000-4000-8000-000000000000"
    assert "error not_xml" in root.xpath("comment()")[0].text


def test_every_upload_is_logged_with_its_bytes_and_reply_and_refusals_twice(ladr):
    bodies = [message(), b"\xff\x00 junk", message(address=None)]
    replies = [ladr.upload(body) for body in bodies]
    logged = ladr.items("/audit/data")[::-1]
    assert [(row["outcome"], row["status"]) for row in logged] == [
        ("accepted", 201),
        ("rejected", 400),
        ("incomplete", 422),
    ]
    assert [ladr.call("GET", f"/audit/data/{row['id']}/body").content for row in logged] == bodies
    assert [ladr.get(f"/audit/data/{row['id']}")["reply"] for row in logged] == [
        reply.text for reply in replies
    ]
    assert ladr.items("/audit/validation")[::-1] == logged[1:]


def test_an_oversized_upload_is_refused_and_its_start_is_kept(ladr):
    body = message() + b" " * 300_000
    reply = ladr.upload(body)
    assert (reply.status_code, codes(reply)) == (413, ["too_large"])
    (row,) = ladr.items("/audit/data")
    assert (row["length"], ladr.call("GET", f"/audit/data/{row['id']}/body").content) == (
        len(body),
        body[:4096],
    )


def test_only_a_contributor_in_good_standing_may_send_and_only_under_its_own_code(ladr):
    ladr.must("POST", "/contributors/224/status", json={"status": "suspended", "reason": "Test"})
    attempts = {"contributor-002": "001", "rcc": "001", "contributor-224": "224"}
    replies = [ladr.upload(message(contributor_code=code), user) for user, code in attempts.items()]
    assert [(reply.status_code, *codes(reply)) for reply in replies] == [
        (403, "wrong_contributor_code"),
        (403, "not_a_contributor"),
        (403, "contributor_suspended"),
    ]
    assert ladr.call("POST", "/messages", None, data=message()).status_code == 401
    assert ladr.items("/events") == []


def test_a_duplicate_names_its_event_and_stores_nothing(ladr):
    sent = report()
    event_id = ladr.upload(sent).json()["event_id"]
    again = [
        sent,
        replace(sent, message_id=sent.message_id.upper()),
        replace(sent, latitude=22),
        replace(sent, message_id=str(uuid4())),
    ]
    replies = [ladr.upload(one) for one in again]
    assert {(reply.status_code, reply.json()["outcome"], reply.json()["event_id"]) for reply in replies} == {
        (409, "duplicate", event_id)
    }
    assert "needs a new UUID" in replies[2].text and codes(replies[3]) == ["duplicate_content"]
    assert ladr.upload(replace(sent, contributor_code="002")).status_code == 201
    assert ladr.get(f"/events/{event_id}")["report_count"] == 2


def test_a_refused_message_may_be_mended_under_the_same_identifier(ladr):
    body = write_upload(full_report())
    assert [ladr.upload(one).status_code for one in (edited("XABJH", "XA-BJH", body), body)] == [400, 201]


def test_a_report_years_ahead_is_refused_and_the_next_is_current(ladr):
    reply = ladr.upload(message(ago=-732.5 * 1440))
    assert (reply.status_code, codes(reply)) == (400, ["position_in_future"]) and "732 days" in reply.text
    assert ladr.get(f"/events/{ladr.send()}")["status"] == "transmitting"
    assert ladr.upload(message(ago=-4.9)).status_code == 201


def test_doubts_that_need_the_track_are_warnings(ladr):
    first = report(ago=1)
    ladr.upload(first)
    relayed = replace(first, message_id=str(uuid4()), sent=datetime.now(UTC))
    assert codes(ladr.upload(relayed)) == ["repeated_position"]
    jump = ladr.upload(message(HAVANA[::-1]))
    assert (jump.status_code, codes(jump)) == (201, ["implausible_speed"]) and "look swapped" in jump.text
    assert codes(ladr.upload(message(ago=25 * 60, activation_code="123456"))) == [
        "unknown_activation_code",
        "historic_position",
    ]


def test_a_warning_tells_nothing_of_another_contributors_report(ladr):
    theirs = report(ago=1, contributor_code="002")
    ladr.upload(theirs)
    reply = ladr.upload(message(MIAMI))
    assert codes(reply) == ["implausible_speed"] and f"{theirs.time:%T}" not in reply.text


def test_a_dry_run_gives_the_verdict_and_stores_only_the_audit_row(ladr):
    body = message()
    reply = ladr.upload(body, dry_run="true")
    assert (reply.status_code, reply.json()["outcome"], ladr.items("/events"), ladr.notified("rcc")) == (
        200,
        "accepted",
        [],
        [],
    )
    assert ladr.items("/audit/data")[0]["dry_run"] is True
    assert codes(ladr.upload(body, historic="perhaps")) == ["bad_parameter"]
    assert codes(ladr.upload(body, dryrun="true")) == ["value_ignored"]


def test_activation_codes_are_read_through_the_senders_own_table(ladr):
    table = "data_source,code,meaning,cancels\nACME,555000,All clear,yes\n"
    ladr.must(
        "PUT", "/contributors/001/activation-codes", "contributor-001", data=table, content_type="text/csv"
    )
    assert (
        ladr.call(
            "PUT", "/contributors/001/activation-codes", "contributor-001", json=[{"code": "x"}]
        ).status_code
        == 400
    )
    own = ladr.get(f"/events/{ladr.send(data_source='ACME', activation_code='555000')}")
    theirs = ladr.send(data_source="ACME", activation_code="555000", contributor_code="002", address="D00002")
    other = ladr.get(f"/events/{theirs}")
    assert [(event["status"], event["last_position"]["activation_meaning"]) for event in (own, other)] == [
        ("cancelled", "All clear"),
        ("transmitting", None),
    ]
    assert (
        ladr.get(f"/events/{ladr.send(data_source='GCP_01', activation_code='401300', address='D00003')}")[
            "status"
        ]
        == "cancelled"
    )
