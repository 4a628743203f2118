"""The one function that answers uploads, whatever the client and however many come at once."""

import gzip
import json
import re
import time
import zlib
from base64 import b64encode

import pytest
from werkzeug.test import EnvironBuilder

from ladr_lite.api.uploads import answer_uploads
from ladr_lite.http.environ import DEADLINE
from ladr_lite.services.operation import admin_alerts
from ladr_lite.services.uploads import upload_log
from tests.support.calls import PASSWORD, codes
from tests.support.messages import box, collection, edited, message

JSON = {"Accept": "application/json"}


def environ(body, auth=("contributor-001", PASSWORD), **options):
    built = EnvironBuilder(method="POST", data=body, auth=auth, **options).get_environ()
    return built | {"REMOTE_ADDR": "127.0.0.1"}


def post(ladr, body, **headers):
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    return ladr.call("POST", "/messages", "contributor-001", data=body, headers=JSON | named)


def logged(ladr):
    return [(row["user_name"], row["outcome"], row["status"]) for row in reversed(ladr.items("/audit/data"))]


def withdraw(ladr):
    entity = {"name": "Gone", "profile": "contributor", "contributor_code": "002", "accredited": False}
    ladr.must("PUT", "/entities/demo-contributor-002", json=entity)


def test_uploads_handed_over_together_get_the_answers_they_would_get_alone(ladr):
    withdraw(ladr)
    dry = {"query_string": "dry_run=true", "headers": JSON}
    cases = [
        (message(), dry),
        (message(), {"query_string": "historic=perhaps", "headers": JSON}),
        (edited(">XLD<", ">X1<"), dry),
        (message(contributor_code="002"), dry),
        (message(address=None), dry),
        (b" " * 300_000, dry),
        (message(), {"auth": None}),
        (message(), {"auth": ("contributor-001", "wrong")}),
        (message(), {"auth": ("rcc", PASSWORD), "headers": JSON}),
        (message(), {"auth": ("contributor-002", PASSWORD)}),
        (message(), {"headers": {"Sec-Fetch-Site": "cross-site"}}),
    ]
    alone = [answer_uploads(ladr.environment, [environ(body, **more)])[0] for body, more in cases]
    together = answer_uploads(ladr.environment, [environ(body, **more) for body, more in cases])
    assert [answer.status for answer in together] == [200, 400, 400, 403, 422, 413, 401, 401, 403, 403, 403]
    assert together == alone
    rows = logged(ladr)
    assert rows[:8] == rows[8:]
    assert rows[-1] == ("contributor-002", "forbidden", 403)
    counted = {"accepted": 2, "rejected": 10, "incomplete": 2, "unauthenticated": 4, "forbidden": 4}
    assert {name: ladr.metric(f'ladr_uploads_total{{outcome="{name}"}}') for name in counted} == counted
    assert ladr.metric('ladr_requests_total{status="403"}') == 8


def test_one_uploads_fault_fails_no_other_and_is_logged(ladr):
    with ladr.environment.database.write() as connection:
        connection.exec_driver_sql(
            "CREATE TRIGGER fault BEFORE INSERT ON reports WHEN new.address = 'D00002' "
            "BEGIN SELECT raise(ABORT, 'a test'); END"
        )
    bodies = [message(address=f"D0000{number}") for number in (1, 2, 3)]
    answers = answer_uploads(ladr.environment, [environ(body) for body in bodies])
    assert [answer.status for answer in answers] == [201, 500, 201]
    assert len(ladr.notified("rcc")) == 2
    failed = ladr.items("/audit/data")[0]
    assert (failed["outcome"], failed["message_id"] in bodies[1].decode()) == ("failed", True)
    assert ladr.call("GET", f"/audit/data/{failed['id']}/body").content == bodies[1]


def test_a_flood_of_429s_has_its_first_row_at_once_and_the_rest_summed_up(open_ladr):
    ladr = open_ladr(contributor_requests_per_minute=1)
    other = environ(message(contributor_code="002"), ("contributor-002", PASSWORD))
    answers = answer_uploads(ladr.environment, [*(environ(message()) for _ in range(30)), other])
    assert [answer.status for answer in answers] == [201, *[429] * 29, 201]
    assert logged(ladr)[2:] == [("contributor-001", "throttled", 429)]
    upload_log.write_refusals(ladr.environment, sums_too=True)
    (summed,) = ladr.items("/audit/data")[0]["findings"]
    assert "the first of 28 uploads" in summed["message"]
    assert len(logged(ladr)) == 4
    assert ladr.metric('ladr_uploads_total{outcome="throttled"}') == 29


def test_an_overdue_upload_is_told_to_retry_and_is_logged_with_the_next(ladr):
    body = message()
    (late,) = answer_uploads(ladr.environment, [environ(body) | {DEADLINE: time.monotonic() - 1}])
    assert (late.status, dict(late.headers)["Retry-After"]) == (503, "5")
    assert ladr.upload(body).status_code == 201
    assert sorted(status for _, _, status in logged(ladr)) == [201, 503]
    assert ladr.metric('ladr_requests_total{status="503"}') == 1


def test_an_upload_without_a_verdict_is_no_validation_failure_and_fails_no_verification(ladr):
    run = ladr.must("POST", "/verification-runs", "contributor-001")
    answer_uploads(ladr.environment, [environ(message()) | {DEADLINE: 0}])
    upload_log.write_refusals(ladr.environment)
    admin_alerts.digest_failures(ladr.environment)
    assert logged(ladr) == [("contributor-001", "unavailable", 503)]
    assert (ladr.items("/audit/validation"), ladr.inbox("admin")) == ([], [])
    assert {one["status"] for one in ladr.get(f"/verification-runs/{run['id']}")["checks"]} == {"pending"}
    page = ladr.browser("contributor-001").get(f"/audit/data/{ladr.items('/audit/data')[0]['id']}")
    assert "The server is busy" in page.text


@pytest.mark.parametrize(
    ("accept", "given"),
    [
        ("application/json;charset=UTF-8", "json"),
        ("Application/JSON; charset=utf-8; q=0.9, application/xml; q=0.5", "json"),
        ("application/json, text/plain, */*", "json"),
        ("application/xml;charset=UTF-8, application/json;q=0.9", "xml"),
        ("text/xml, application/json;q=0.5", "xml"),
        ("application/json;q=0, */*", "xml"),
        ("text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2", "xml"),
        ("*/*", "xml"),
        (";;,", "xml"),
    ],
)
def test_accept_chooses_the_reply_whatever_its_parameters(ladr, accept, given):
    assert post(ladr, message(), Accept=accept).content_type == f"application/{given}"


def bare_deflate(data):
    return zlib.compress(data, wbits=-15)


def in_two_members(data):
    return gzip.compress(data[:500]) + gzip.compress(data[500:])


@pytest.mark.parametrize(
    ("coding", "pack"),
    [
        ("gzip", gzip.compress),
        ("X-GZIP", in_two_members),
        ("deflate", zlib.compress),
        ("deflate", bare_deflate),
        ("UTF-8", bytes),
    ],
)
def test_a_compressed_upload_is_read_and_logged_unpacked(ladr, coding, pack):
    body = message()
    assert post(ladr, pack(body), Content_Encoding=coding).status_code == 201
    assert ladr.call("GET", f"/audit/data/{ladr.items('/audit/data')[0]['id']}/body").content == body


@pytest.mark.parametrize(
    ("coding", "body", "status", "code", "cause"),
    [
        ("gzip", gzip.compress(b" " * 100_000_000), 413, "too_large", "Once unpacked"),
        ("deflate", zlib.compress(b" " * 262_145), 413, "too_large", "Once unpacked"),
        ("gzip", gzip.compress(b"<a/>" * 99)[:-9], 400, "bad_content_encoding", "cut short"),
        ("deflate", zlib.compress(b"<a/>" * 99)[:-6], 400, "bad_content_encoding", "cut short"),
        ("gzip", b"<a/>", 400, "bad_content_encoding", "not valid gzip"),
        ("br", b"<a/>", 400, "bad_content_encoding", "Use gzip"),
        ("", gzip.compress(b"<a/>"), 400, "not_xml", "Content-Encoding: gzip"),
    ],
    ids=range(7),
)
def test_a_body_that_cannot_be_unpacked_gets_its_cause(ladr, coding, body, status, code, cause):
    reply = post(ladr, body, Content_Encoding=coding)
    assert (reply.status_code, codes(reply)) == (status, [code])
    assert cause in reply.json()["findings"][0]["message"]
    assert logged(ladr) == [("contributor-001", "rejected", status)]


def test_every_other_body_may_be_compressed_too(ladr):
    packed = {"Content-Encoding": "gzip"}
    entity = json.dumps({"name": "Packed", "profile": "rcc"}).encode()
    assert (
        ladr.must("PUT", "/entities/packed", data=gzip.compress(entity), headers=packed)["name"] == "Packed"
    )
    assert (
        ladr.call("PUT", "/entities/x", data=gzip.compress(b" " * 10**6), headers=packed).status_code == 413
    )
    form = {"data": gzip.compress(b"grant_type=client_credentials"), "headers": packed}
    form["content_type"] = "application/x-www-form-urlencoded"
    assert ladr.must("POST", "/oauth/token", "rcc", password=ladr.token("rcc"), **form)["access_token"]


@pytest.mark.parametrize(("method", "path"), [("POST", "/api/v1/messages"), ("GET", "/api/v1/events")])
def test_a_401_names_the_environment_and_what_came_and_offers_bearer(open_ladr, method, path):
    ladr, preprod = open_ladr(), open_ladr("preprod")
    basic, bearer = 'Basic realm="LADR Lite preprod", charset="UTF-8"', 'Bearer realm="LADR Lite preprod"'
    invalid = [f'{bearer}, error="invalid_token"']
    for authorization, words, challenges in [
        (None, "No credentials came", [basic, bearer]),
        ("Bearer wrong", "A bearer token came", invalid),
        (f"bearer {ladr.token('contributor-001')}", "made in the other environment", invalid),
        (f"Basic {b64encode(b'rcc:wrong').decode()}", "came with a password or token", [basic, bearer]),
        ("Basic rcc:not-base64", "cannot read it", [basic, bearer]),
        ("Token abc", "cannot read it", [basic, bearer]),
    ]:
        reply = preprod.request(
            method, path, headers={"Authorization": authorization} if authorization else {}
        )
        assert (reply.status_code, reply.headers.getlist("WWW-Authenticate")) == (401, challenges)
        assert words in reply.json()["detail"]
        assert re.search("the preprod environment", reply.json()["detail"])


@pytest.mark.parametrize("charset", ["utf-8", "latin-1"])
def test_an_accented_password_passes_in_either_charset(ladr, charset):
    ladr.must("PUT", "/users/contributor-001", json={"password": "contraseña: sí"})
    header = f"Basic {b64encode('contributor-001:contraseña: sí'.encode(charset)).decode()}"
    assert (
        ladr.call("POST", "/messages", None, data=message(), headers={"Authorization": header}).status_code
        == 201
    )


def test_the_upload_address_takes_a_trailing_slash_and_names_its_method(ladr):
    assert ladr.call("POST", "/messages/", "contributor-001", data=message()).status_code == 201
    refused = ladr.call("GET", "/messages", "contributor-001")
    assert (refused.status_code, refused.headers["Allow"]) == (405, "OPTIONS, POST")


def test_a_switch_with_no_value_is_on_and_an_empty_one_is_warned_of(ladr):
    bare, empty = (
        ladr.call("POST", f"/messages?{query}", "contributor-001", data=message(), headers=JSON)
        for query in ("dry_run", "dry_run=")
    )
    assert [(reply.status_code, codes(reply)) for reply in (bare, empty)] == [
        (200, []),
        (201, ["value_ignored"]),
    ]
    ladr.must("PUT", "/areas/fir?dry_run", json=collection(box("XXXX", 0, 0, 1, 1)))
    assert ladr.get(f"/events/{ladr.send()}")["current_fir"] == "MUFH"


def test_the_token_route_needs_no_content_type_and_says_what_to_mend(ladr):
    def ask(body, secret):
        return ladr.call("POST", "/oauth/token", "rcc", secret, data=body).json()

    assert ask(b"grant_type=client_credentials", ladr.token("rcc"))["access_token"]
    assert "A password will not do" in ask(b"grant_type=client_credentials", PASSWORD)["error_description"]
    assert "grant_type=client_credentials" in ask(b"", ladr.token("rcc"))["error_description"]
