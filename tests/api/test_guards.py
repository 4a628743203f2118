"""What every request passes through."""

import re

import pytest

from tests.support.calls import PASSWORD
from tests.support.messages import message


def test_a_change_needs_the_pages_csrf_token(ladr):
    event_id, pages = ladr.send(), ladr.browser("rcc")
    pages.csrf = ladr.browser("operator").csrf
    assert pages.post(f"/events/{event_id}/acknowledgement").status_code == 400
    by_cookie = ladr.request("POST", f"/api/v1/events/{event_id}/acknowledgement", client=pages.client)
    by_another_site = ladr.call(
        "POST", f"/events/{event_id}/acknowledgement", "rcc", headers={"Sec-Fetch-Site": "cross-site"}
    )
    assert (by_cookie.status_code, by_another_site.status_code) == (401, 403)
    assert ladr.items("/me/notifications", "rcc")[0]["acknowledged"] is None


def test_following_a_notifications_link_acknowledges_nothing(ladr):
    event_id = ladr.send()
    assert f"/events/{event_id}\n" in ladr.inbox("rcc")[0]["body"] + "\n"
    assert ladr.browser().get(f"/events/{event_id}").status_code == 302
    assert ladr.browser("rcc").get(f"/events/{event_id}").status_code == 200
    assert ladr.items("/me/notifications", "rcc")[0]["acknowledged"] is None


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [
        ("/inbox", "/inbox"),
        *((away, "/start") for away in ("//example.org", "/\\example.org", "https://example.org")),
    ],
)
def test_signing_in_leads_only_to_this_environment(ladr, wanted, reached):
    reply = ladr.browser().post(
        f"/login?next={wanted}", {"username": "rcc", "password": PASSWORD}, htmx=False
    )
    assert reply.location == reached


def test_pages_carry_a_strict_policy(ladr):
    policy = ladr.browser("rcc").get("/").headers["Content-Security-Policy"]
    assert "script-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


def test_a_client_over_its_limit_is_told_when_to_retry_and_starves_nobody(open_ladr):
    ladr = open_ladr(contributor_requests_per_minute=3, anonymous_requests_per_minute=2)
    flood = [ladr.upload(message()) for _ in range(5)]
    assert [reply.status_code for reply in flood] == [201, 201, 201, 429, 429]
    assert 1 <= int(flood[-1].headers["Retry-After"]) <= 20
    assert [ladr.request("GET", "/login").status_code for _ in range(3)] == [200, 200, 429]
    assert ladr.request("GET", "/login", source="192.0.2.1").status_code == 200
    assert ladr.send(contributor_code="002")


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"{", 400, "JSON"),
        (b"[" * 100_000, 400, "nests"),
        (b" " * 300_000 + b"{}", 413, "limit"),
        (b'{"name": "A", "profile": "pilot"}', 400, "profile"),
    ],
    ids=["broken", "deep", "large", "wrong"],
)
def test_bad_json_is_refused_with_its_cause(ladr, body, status, cause):
    reply = ladr.call("PUT", "/entities/new", data=body, content_type="application/json")
    assert (reply.status_code, reply.content_type) == (status, "application/problem+json")
    assert cause in reply.json()["detail"]


def test_an_idle_update_is_empty(ladr):
    ladr.send()
    pages = ladr.browser("rcc")
    first = pages.get("/live?listed=1", htmx=True).text
    cursor, epoch = re.search(r'"cursor":(\d+),"epoch":"(\w+)"', first).groups()
    idle = pages.get(f"/live?listed=1&cursor={cursor}&epoch={epoch}", htmx=True)
    assert idle.status_code == 204
    assert len(str(idle.headers)) < 1024


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "http://localhost"}, 200),
        ({"Origin": "http://localhost:8080"}, 400),
        ({"Origin": "null"}, 400),
        ({"Sec-Fetch-Site": "same-site", "Origin": "http://localhost"}, 400),
    ],
)
def test_without_a_token_only_the_browsers_word_for_this_very_site_will_do(ladr, headers, status):
    path = f"/events/{ladr.send()}/acknowledgement"
    assert (
        ladr.request("POST", path, client=ladr.browser("rcc").client, headers=headers).status_code == status
    )


def test_a_pages_token_outlives_signing_out_and_in(ladr):
    pages = ladr.browser("rcc")
    pages.post("/logout")
    pages.post("/login", {"username": "rcc", "password": PASSWORD}, htmx=False)
    assert pages.post("/seen", {"ids": ladr.send()}).status_code == 204


@pytest.mark.parametrize("before", ["https://example.org//example.org", "/\\example.org", "http://[", ""])
def test_a_plain_form_leads_back_only_into_this_environment(ladr, before):
    form = {"text": "Hello", "page_user": "", "page_before": before}
    assert ladr.browser("rcc").post("/feedback", form, htmx=False).location == "/"
