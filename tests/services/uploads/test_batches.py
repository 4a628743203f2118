"""Uploads that share a transaction come out as if each had had its own."""

import random
from dataclasses import replace
from datetime import UTC, datetime
from uuid import uuid4

import pytest

from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.services.uploads import ingest
from ladr_lite.services.uploads.types import Sender, Upload
from tests.support.messages import CANCELS, HAVANA, MEXICO, MIAMI, report


def mixed_reports(seed):
    """Few aircraft, named now one way and now another, with gaps, cancellations, repeats and mistakes."""
    chance, made, now = random.Random(seed), [], datetime.now(UTC)
    for _ in range(50):
        number = chance.randrange(5)
        names = {"address": f"D0001{number}", "call_sign": f"XLD{number}", "registrations": (f"R{number}",)}
        used = chance.sample(sorted(names), chance.choice([1, 1, 2]))
        sent = report(
            chance.choice([HAVANA, MEXICO, MIAMI]),
            at=now,
            ago=chance.randrange(0, 50, 7),
            contributor_code=chance.choice(["001", "002"]),
            activation_code=chance.choice(["100003"] * 5 + [CANCELS]),
            **{"address": None} | {name: names[name] for name in used},
        )
        twists = [replace(sent, latitude=91), replace(sent, message_id=str(uuid4())), sent]
        twists.append(replace(sent, address="D00009", call_sign=None, registrations=()))
        made += [sent, *chance.sample(twists, chance.choice([0, 0, 0, 1]))]
    return made


def validated(ladr, sent):
    sender = Sender(name="test", source="127.0.0.1", contributor_code=sent.contributor_code)
    upload = Upload(body=(body := write_upload(sent)), length=len(body), received=datetime.now(UTC))
    return ingest.examine(ladr.environment, sender, upload)


def outcome_of(ladr, batches):
    """The verdicts, the events and the notifications, with each event named by its earliest upload."""
    results = []
    for batch in batches:
        results += ingest.receive_together(ladr.environment, [validated(ladr, one) for one in batch])
    first = {result.verdict.event_id: place for place, result in reversed(list(enumerate(results)))}
    return (
        [(r.status, first[r.verdict.event_id], [one.code for one in r.verdict.findings]) for r in results],
        {
            first[event["id"]]: (event["report_count"], event["status"], event["aircraft"], event["firs"])
            for event in ladr.items("/events")
        },
        sorted((first[one["event_id"]], one["fir"]) for one in ladr.items("/me/notifications", "rcc")),
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_batch_gives_what_one_upload_after_another_gives(ladr, seed):
    reports = mixed_reports(seed)
    one_by_one = outcome_of(ladr, [[one] for one in reports])
    ladr.browser("admin").post("/admin/reset")
    assert outcome_of(ladr, [reports[:20], reports[20:]]) == one_by_one
    assert {status for status, _, _ in one_by_one[0]} == {201, 400, 409}


def test_two_that_name_one_event_differently_both_count(ladr):
    event_id = ladr.send(ago=3, call_sign="XLD1")
    outcome_of(ladr, [[report(ago=2), report(ago=1, address=None, call_sign="XLD1")]])
    assert ladr.get(f"/events/{event_id}")["report_count"] == 3
