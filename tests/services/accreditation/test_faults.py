"""Faults on demand."""

import pytest

from tests.support.messages import message, report

USER = "contributor-001"


def order(ladr, user=USER, **fault):
    return ladr.call("PUT", "/me/faults", user, json=fault)


@pytest.mark.parametrize(
    ("kind", "statuses"),
    [("unavailable", [503, 503, 201]), ("throttled", [429, 429, 201]), ("lost_reply", [503, 503, 409])],
)
def test_the_next_uploads_of_the_caller_alone_get_the_fault(ladr, kind, statuses):
    ladr.add_user("colleague", "demo-contributor-001")
    order(ladr, kind=kind, count=2, seconds=2.5)
    others = [
        ladr.upload(message(address="D00002"), "colleague"),
        ladr.upload(report(contributor_code="002")),
    ]
    assert [reply.status_code for reply in (*others, ladr.upload(message(), dry_run="true"))] == [
        201,
        201,
        200,
    ]
    body = message(address="D00003")
    replies = [ladr.upload(body) for _ in range(3)]
    assert [reply.status_code for reply in replies] == statuses and replies[0].headers["Retry-After"] == "3"
    assert [row["status"] for row in ladr.items("/audit/data", USER, limit=3)] == statuses[::-1]
    assert ladr.get("/me/faults", USER)["count"] == 0


def test_an_order_is_made_on_the_page_outlives_a_restart_and_can_be_ended(open_ladr):
    pages = open_ladr().browser(USER)
    pages.post("/faults", {"kind": "unavailable", "count": "5", "seconds": "1"})
    ladr = open_ladr()
    assert ladr.upload(message()).status_code == 503
    assert "will still get it: 4" in pages.get("/contributors/001").text
    ladr.must("DELETE", "/me/faults", USER)
    assert ladr.upload(message()).status_code == 201


def test_no_order_holds_in_preprod_or_during_a_run(open_ladr):
    assert order(open_ladr("preprod"), kind="slow").status_code == 403
    ladr = open_ladr()
    assert [order(ladr, kind="rejected").status_code, order(ladr, kind="slow", count=0).status_code] == [
        400,
        400,
    ]
    order(ladr, kind="unavailable", count=100)
    run = ladr.must("POST", "/verification-runs", USER)
    assert order(ladr, kind="slow").status_code == 409
    ladr.must("DELETE", f"/verification-runs/{run['id']}", USER)
    assert ladr.upload(message()).status_code == 201
