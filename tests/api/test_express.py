"""The way round Flask answers as the route does, or leaves the upload to it."""

import re
from datetime import UTC, datetime

import pytest
from werkzeug.test import EnvironBuilder

from ladr_lite.api import express
from ladr_lite.domain.errors import Throttled
from ladr_lite.http.context import RECEIVED
from tests.support.calls import PASSWORD
from tests.support.messages import edited, message

JSON = {"Accept": "application/json"}


def environ(body, auth=("contributor-001", PASSWORD), **options):
    built = EnvironBuilder(method="POST", data=body, auth=auth, **options).get_environ()
    return built | {"REMOTE_ADDR": "127.0.0.1", RECEIVED: datetime.now(UTC)}


def unstamped(reply):
    """Without the reply's own identifier and times."""
    return re.sub(rb"<ladr:identifier .*|[-\d]{10}T[:.\d]+Z", b"", reply)


@pytest.mark.parametrize("headers", [{}, JSON], ids=["xml", "json"])
def test_its_answer_is_the_routes(ladr, headers):
    cases = [
        (message(), "dry_run=true"),
        (message(), "historic=perhaps"),
        (message((91, 0)), ""),
        (message(contributor_code="002"), ""),
        (message(address=None), ""),
    ]
    routed = [
        ladr.call("POST", f"/messages?{query}", "contributor-001", data=body, headers=headers)
        for body, query in cases
    ]
    answers = express.answer(
        ladr.environment, [environ(body, query_string=query, headers=headers) for body, query in cases]
    )
    assert [answer.status for answer in answers] == [200, 400, 400, 403, 422]
    for answer, reply in zip(answers, routed, strict=True):
        # The XML holds times, which may differ in length. Flask adds Vary to what nobody may cache anyway.
        own = dict(answer.headers) | {"Content-Length": str(len(reply.data)), "Vary": "Cookie"}
        assert (answer.status, own) == (reply.status_code, dict(reply.headers))
        assert unstamped(answer.body) == unstamped(reply.data)
    logged = [(row["outcome"], row["user_name"], row["source"]) for row in ladr.items("/audit/data")]
    assert logged[:5] == logged[5:]


def test_only_a_sender_who_is_already_proven_and_still_accredited_is_taken(ladr):
    ladr.add("fresh", "contributor", contributor_code="500")
    ladr.send()
    withdrawn, revoked = (
        ladr.token("contributor-002"),
        ladr.must("POST", "/me/tokens", "contributor-001", json={}),
    )
    ladr.must("DELETE", f"/me/tokens/{revoked['id']}", "contributor-001")
    entity = {"name": "Gone", "profile": "contributor", "contributor_code": "002", "accredited": False}
    ladr.must("PUT", "/entities/demo-contributor-002", json=entity)
    left = [
        None,
        ("contributor-001", "wrong"),
        ("contributor-001", revoked["token"]),
        ("contributor-001", ladr.token("contributor-224")),
        ("contributor-002", withdrawn),
        ("rcc", ladr.token("rcc")),
        ("fresh", PASSWORD),
    ]
    requests = [environ(message(), auth) for auth in (*left, ("contributor-001", PASSWORD))]
    *untouched, taken = express.answer(ladr.environment, requests)
    assert (untouched, taken.status) == ([None] * len(left), 201)
    assert len(ladr.items("/audit/data")) == 2


def test_what_could_be_slow_or_forged_is_left_to_the_route(open_ladr):
    plain, scanned = open_ladr().environment, open_ladr(clamd_address="/none").environment
    assert express.is_suitable(plain, environ(message()))
    assert not express.is_suitable(scanned, environ(message()))
    assert not express.is_suitable(plain, environ(message() + b" " * 20_000))
    assert not express.is_suitable(plain, environ(message(), headers={"Sec-Fetch-Site": "cross-site"}))


def test_a_breach_of_the_schema_is_left_to_the_route_and_not_counted_twice(open_ladr):
    ladr, broken = open_ladr(contributor_requests_per_minute=2), edited(">XLD<", ">X1<")
    ladr.send()
    assert express.answer(ladr.environment, [environ(broken)]) == [None]
    assert ladr.upload(broken).status_code == 400


def test_a_sender_over_its_limit_spoils_nothing_for_the_others(open_ladr):
    ladr = open_ladr(contributor_requests_per_minute=2)
    ladr.send(), ladr.send(contributor_code="002")
    other = environ(message(contributor_code="002"), ("contributor-002", PASSWORD))
    first, second, third = express.answer(ladr.environment, [environ(message()), environ(message()), other])
    assert (first.status, type(second), third.status) == (201, Throttled, 201)


def test_one_uploads_fault_stores_none_of_the_batch_and_fails_no_other(ladr):
    ladr.send(address="D00009")
    with ladr.environment.database.write() as connection:
        connection.exec_driver_sql(
            "CREATE TRIGGER fault BEFORE INSERT ON reports WHEN new.address = 'D00002' "
            "BEGIN SELECT raise(ABORT, 'put on'); END"
        )
    bodies = [message(address=f"D0000{number}") for number in (1, 2, 3)]
    assert express.answer(ladr.environment, [environ(body) for body in bodies]) == [None] * 3
    assert [ladr.upload(body).status_code for body in bodies] == [201, 500, 201]
    assert len(ladr.notified("rcc")) == 3
