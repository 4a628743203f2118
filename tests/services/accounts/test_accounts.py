import re
from datetime import UTC, datetime, timedelta

import time_machine

from ladr_lite.services.operation import admin_alerts
from tests.support.calls import PASSWORD
from tests.support.messages import message

APPLICATION = {
    "organisation": "Acme Tracking", "state": "Utopia",
    "adt_system": "Acme ADT", "focal_point": "Lead engineer",
    "email": "lead@example.org", "username": "acme", "password": PASSWORD,
}  # fmt: skip


def status(ladr, user, password=PASSWORD, **options):
    return ladr.call("GET", "/me", user, password, **options).status_code


def test_a_super_user_manages_only_its_own_users(ladr):
    ladr.must("PUT", "/users/duty", "rcc", json={"entity": "demo-rcc", "password": PASSWORD})
    refused = [
        ladr.call("PUT", "/users/spy", "rcc", json={"entity": "administrator"}),
        ladr.call("PUT", "/users/operator", "rcc", json={"entity": "demo-rcc", "password": "taken over"}),
        ladr.call("PUT", "/users/ADMIN", "rcc", json={"entity": "demo-rcc"}),
        ladr.call("PUT", "/users/duty", "rcc", json={"entity": "demo-rcc", "oidc_subject": "stranger"}),
        ladr.call("PUT", "/users/duty", "duty", json={"entity": "demo-rcc", "super_user": True}),
        ladr.call("PUT", "/entities/demo-rcc", "rcc", json={"name": "Mine", "profile": "administrator"}),
        ladr.call("DELETE", "/users/operator", "rcc"),
    ]
    assert [reply.status_code for reply in refused] == [403] * 6 + [404]
    ladr.must("DELETE", "/users/duty", "rcc")
    assert (status(ladr, "duty"), status(ladr, "operator")) == (401, 200)


def test_an_entity_always_keeps_a_super_user(ladr):
    for method, body in (
        ("DELETE", None),
        ("PUT", {"entity": "demo-rcc", "super_user": False}),
        ("PUT", {"entity": "demo-state"}),
    ):
        assert ladr.call(method, "/users/rcc", json=body).status_code == 409
    ladr.add_user("deputy", "demo-rcc", super_user=True)
    assert ladr.call("DELETE", "/users/rcc").status_code == 204


def test_the_directory_writes_users_and_reads_nothing(ladr):
    ladr.add("ops-ctrl", "directory")
    event_id = ladr.send()
    assert ladr.must("PUT", "/users/duty", "ops-ctrl", json={"entity": "demo-rcc", "password": PASSWORD}) == {
        "name": "duty",
        "entity": "demo-rcc",
    }
    assert status(ladr, "duty") == 200
    assert (
        ladr.call(
            "PUT", "/users/admin", "ops-ctrl", json={"entity": "administrator", "password": "taken over"}
        ).status_code
        == 403
    )
    assert [
        ladr.call("GET", path, "ops-ctrl").status_code
        for path in ("/events", f"/events/{event_id}", "/audit/admin", "/users")
    ] == [403, 404, 403, 404]
    assert ladr.browser().post("/login", {"username": "ops-ctrl", "password": PASSWORD}).status_code == 403


def test_a_contributor_code_has_one_holder(ladr):
    reply = ladr.call(
        "PUT", "/entities/other", json={"name": "Other", "profile": "contributor", "contributor_code": "001"}
    )
    assert reply.status_code == 409 and "Demo contributor 001" in reply.text


def test_a_token_works_as_basic_and_bearer_until_it_is_revoked(ladr):
    made = ladr.must("POST", "/me/tokens", "contributor-001", json={"label": "Uplink"})
    bearer = {"Authorization": f"Bearer {made['token']}"}
    assert (
        status(ladr, "contributor-001", made["token"]),
        status(ladr, None, headers=bearer),
        status(ladr, "rcc", made["token"]),
    ) == (200, 200, 401)
    assert "token" not in ladr.items("/me/tokens", "contributor-001")[0]
    ladr.must("DELETE", f"/me/tokens/{made['id']}", "contributor-001")
    assert (status(ladr, "contributor-001", made["token"]), status(ladr, None, headers=bearer)) == (401, 401)


def test_oauth_client_credentials_give_a_short_lived_bearer_token(ladr):
    secret, grant = ladr.token("rcc"), {"grant_type": "client_credentials"}
    assert ladr.call("POST", "/oauth/token", "rcc", PASSWORD, data=grant).json()["error"] == "invalid_client"
    issued = ladr.call(
        "POST", "/oauth/token", None, data=grant | {"client_id": "rcc", "client_secret": secret}
    ).json()
    bearer = {"Authorization": f"Bearer {issued['access_token']}"}
    assert ladr.call("GET", "/me", None, headers=bearer).json()["name"] == "rcc"
    with time_machine.travel(datetime.now(UTC) + timedelta(seconds=issued["expires_in"] + 5)):
        assert status(ladr, None, headers=bearer) == 401
    ladr.must("DELETE", f"/me/tokens/{ladr.items('/me/tokens', 'rcc')[0]['id']}", "rcc")
    assert status(ladr, None, headers=bearer) == 401


def test_changing_a_password_ends_the_old_one_and_other_sessions(ladr):
    here, elsewhere = ladr.browser("rcc"), ladr.browser("rcc")
    assert status(ladr, "rcc") == 200
    assert (
        here.post(
            "/account/password", {"current_password": "wrong", "password": "a new password"}
        ).status_code
        == 400
    )
    assert (
        here.post(
            "/account/password", {"current_password": PASSWORD, "password": "a new password"}
        ).status_code
        == 204
    )
    assert (status(ladr, "rcc"), status(ladr, "rcc", "a new password")) == (401, 200)
    assert (here.get("/").status_code, elsewhere.get("/").status_code) == (200, 302)


def test_a_reset_link_comes_by_mail_only_and_works_once(open_ladr, mail):
    ladr = open_ladr(**mail.settings)
    ladr.add("rescue", "rcc")
    visitor = ladr.browser()
    assert (
        len(
            {
                visitor.post("/password-reset", {"username": name}).text
                for name in ("rescue", "rescue", "nobody")
            }
        )
        == 1
    )
    ladr.deliver()
    (content,) = mail.to("rescue")
    path = re.search(r"/password-reset/\S+", content.get_content())[0]
    assert ladr.inbox("rescue") == [] and visitor.get(path).status_code == 200
    assert [visitor.post(path, {"password": "a new password"}).status_code for _ in range(2)] == [204, 404]
    assert status(ladr, "rescue", "a new password") == 200


def test_with_no_mail_a_reset_is_asked_of_the_super_user(ladr):
    ladr.add_user("duty", "demo-rcc")
    ladr.browser().post("/password-reset", {"username": "duty"})
    assert "duty asks for a new password" in ladr.inbox("rcc")[0]["subject"]


def test_failed_sign_ins_throttle_their_source_and_never_the_contributor(ladr):
    token, attacker = ladr.token("contributor-001"), "127.0.0.9"
    assert status(ladr, "contributor-001", source=attacker) == 200
    guesses = [ladr.call("GET", "/me", "contributor-001", f"guess {n}", source=attacker) for n in range(14)]
    assert [reply.status_code for reply in guesses] == [401] * 10 + [429] * 4 and guesses[-1].headers[
        "Retry-After"
    ] == "300"
    # From elsewhere, and even from the attacker's own address.
    assert ladr.upload(message()).status_code == 201
    assert (
        status(ladr, "contributor-001", token, source=attacker)
        == status(ladr, "contributor-001", source=attacker)
        == 200
    )

    assert [
        attacker in item["subject"] for user in ("admin", "contributor-001") for item in ladr.inbox(user)
    ] == [True, True]
    report = ladr.items("/contributors/001/intrusions", "contributor-001")
    assert [row["action"] for row in report] == ["source throttled"] + ["sign-in failed"] * 10
    assert ladr.items("/contributors/002/intrusions", "contributor-002") == []
    with time_machine.travel(datetime.now(UTC) + timedelta(minutes=6)):
        assert status(ladr, "contributor-001", "guess", source=attacker) == 401


def test_a_throttled_source_cannot_confirm_a_guess(ladr):
    assert status(ladr, "rcc") == 200
    assert [status(ladr, f"user{n}", "guess") for n in range(21)] == [401] * 20 + [429]
    assert status(ladr, "rcc") == status(ladr, "state") == 429


def test_no_secret_reaches_a_log_or_the_database(ladr, caplog):
    token = ladr.token("rcc")
    ladr.add_user("duty", "demo-rcc", password="hunter2-secret")
    (
        status(ladr, "typed-in-the-wrong-field", "x"),
        status(ladr, "rcc", "wrong-secret"),
        status(ladr, "state", token),
    )
    status(ladr, None, headers={"Authorization": "Bearer stolen-secret"})
    ladr.browser().post("/login", {"username": "rcc", "password": "form-secret"})
    assert len(ladr.items("/audit/security", q="sign-in failed")) == 5
    everything = str(ladr.rows()) + caplog.text
    assert "duty" in everything and "$argon2id$" in everything
    assert [secret for secret in ("-secret", "wrong-field", token, PASSWORD) if secret in everything] == []


def test_an_entity_is_accredited_against_table_1_2(ladr):
    asked = APPLICATION | {"profile": "ansp", "firs": "mufh", "contact": "Supervisor", "designators": "XLD"}
    visitor, admin = ladr.browser(), ladr.browser("admin")
    assert "needs firs" in visitor.post("/request", asked | {"firs": ""}).text
    link = visitor.post("/request", asked).headers["HX-Redirect"]
    decide = link.replace("/request/", "/admin/requests/")
    assert status(ladr, "acme") == 401 and "waiting" in visitor.get(link).text
    assert "Doc 7910" in admin.post(decide, {"approve": "true", "confirmed": ["0", "2"]}).text
    admin.post(decide, {"approve": "true", "confirmed": ["0", "1", "2"]})
    me = ladr.get("/me", "acme")
    assert (me["super_user"], me["entity"]["firs"], me["entity"]["designators"]) == (True, ["MUFH"], [])


def test_enrolment_is_at_once_only_where_it_is_open(open_ladr):
    for name, chosen, expected in (
        ("integration", {}, 401),
        ("preprod", {"open_enrolment": True}, 401),
        ("integration", {"open_enrolment": True}, 200),
    ):
        ladr, username = open_ladr(name, **chosen), f"acme-{name}-{expected}"
        assert ladr.browser().post("/request", APPLICATION | {"username": username}).status_code == 204
        assert status(ladr, username) == expected
    assert ladr.get("/contributors/800", username)["status"] == "developmental"


def test_a_reset_empties_integration_and_keeps_a_backup(open_ladr):
    ladr = open_ladr()
    ladr.add("new", "contributor", contributor_code="500")
    sent = message()
    ladr.upload(sent)
    assert open_ladr("preprod").browser("admin").post("/admin/reset").status_code == 403
    ladr.browser("admin").post("/admin/reset", {"accounts": "on"})
    assert (ladr.items("/events"), ladr.items("/audit/data"), ladr.notified("rcc"), status(ladr, "new")) == (
        [],
        [],
        [],
        401,
    )
    assert (
        ladr.items("/audit/admin")[0]["action"] == "environment reset"
        and ladr.upload(sent).status_code == 201
    )
    assert len(list((ladr.folder / "backups" / "before-reset").glob("*.sqlite"))) == 1


def test_what_a_change_to_a_user_leaves_out_stays(ladr):
    ladr.add_user("clerk", "demo-operator", super_user=True)
    assert ladr.must("PUT", "/users/clerk", "operator", json={"password": "a new password"}) == {
        "name": "clerk",
        "entity": "demo-operator",
    }
    kept = ladr.must("GET", "/me", "clerk", password="a new password")
    assert (kept["entity"]["key"], kept["super_user"]) == ("demo-operator", True)
    assert ladr.call("PUT", "/users/clerk", "rcc", json={"password": PASSWORD}).status_code == 403
    nobody = ladr.call("PUT", "/users/nobody", json={"password": PASSWORD})
    assert (nobody.status_code, "a new user needs an entity" in nobody.text) == (400, True)


def test_the_administrator_is_told_at_once_of_a_misused_contributor_code(ladr):
    for _ in range(2):
        assert ladr.upload(message(contributor_code="002"), "contributor-001").status_code == 403
        admin_alerts.report_misused_codes(ladr.environment)
    (notice,) = ladr.inbox("admin")
    assert "contributor-001 has uploaded under a contributor code that is not its own" in notice["subject"]
