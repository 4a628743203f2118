"""Table 1-1, route by route."""

import re
from io import BytesIO

import pytest

from ladr_lite import resources
from tests.api.route_table import ANYONE, PEOPLE, ROUTES, SIGNING_IN, UNTIL, VIEWERS
from tests.support.calls import PASSWORD
from tests.support.messages import message


def _shape(route):
    return re.sub(r"<[^>]+>", "<>", route)


def test_every_route_is_in_the_walk(ladr):
    served = {
        _shape(f"{method} {rule.rule}")
        for rule in ladr.app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
    }
    assert served == {_shape(route) for route in (*SIGNING_IN, *(row[0] for row in ROUTES))}


def _furnish(ladr):
    """Something real for each part of a path."""
    for profile in ("directory", "monitor", "peer", "facilitator", "observer"):
        ladr.add(profile, profile)
    for name in ("clerk", "spare", "spare2"):
        ladr.add_user(name, "demo-operator")
    event_id = ladr.send(call_sign="SECRET1")
    report_id = ladr.items(f"/events/{event_id}/reports")[0]["id"]
    asked = {"profile": "rcc", "organisation": "R", "state": "S", "contact": "C", "focal_point": "F"}
    asked |= {"email": "r@example.org", "username": "asker", "password": PASSWORD}
    scenario = (
        (resources.SEEDS / "scenarios" / "cancellation.toml").read_text().replace('title = "', 'title = "My ')
    )

    def made(path, user, **body):
        return ladr.must("POST", path, user, json=body)["id"]

    exercise_id = made("/exercises", "admin", scenario="caribbean")
    noted = f"/exercises/{exercise_id}/observations"
    # An exercise that has ended, for the workshop's report.
    ladr.must("DELETE", f"/exercises/{made('/exercises', 'admin', scenario='cancellation')}/events")
    return {
        "filename": "icon.svg",
        "library": "htmx",
        "script": "htmx.min.js",
        "schema": "upload",
        "layer": "firs",
        "kind": "fir",
        "amqp_body": "change",
        "log": "security",
        "own_log": "data",
        "collection": "reports",
        "code": "001",
        "key": "demo-operator",
        "spare": "spare",
        "listed": "late",
        "other_spare": "spare2",
        "scenario": "caribbean",
        "saved": ladr.must("POST", "/scenarios", data=scenario)["name"],
        "event_id": event_id,
        "report_id": report_id,
        "upload_id": ladr.items("/audit/data")[0]["id"],
        "feature_id": report_id,
        "request_id": ladr.browser().post("/request", asked).headers["HX-Redirect"].rpartition("/")[2],
        "block_id": made("/me/blocks", "rcc", aircraft="D00008", reason="Fault", until=UNTIL),
        "other_block_id": made("/me/blocks", "rcc", aircraft="D00009", reason="Fault", until=UNTIL),
        "token_id": made("/me/tokens", "rcc"),
        "other_token_id": made("/me/tokens", "rcc"),
        "feedback_id": made("/feedback", "rcc", text="Help"),
        "exercise_id": exercise_id,
        "observation_id": made(noted, "facilitator", kind="action", text="Do"),
        "other_observation_id": made(noted, "facilitator", kind="action", text="Do"),
        "run_id": made("/verification-runs", "contributor-001", kind="flight", starts_in=3600),
    }


@pytest.mark.parametrize("user", sorted(ANYONE))
def test_each_profile_reaches_its_routes_and_no_other(ladr, user):
    parts, wrong = _furnish(ladr), []
    pages = ladr.browser(user if user in PEOPLE else None)
    auth = None if user == "outsider" else (user, PASSWORD)
    for route, allowed, body in ROUTES:
        method, path = re.sub(r"<(\w+)>", lambda part: str(parts[part[1]]), route).split()
        body = message() if body == "MESSAGE" else body
        if path.startswith(("/api/", "/ogc")):
            reply = ladr.request(
                method, path, auth=auth, **{"data" if isinstance(body, bytes) else "json": body}
            )
        elif method == "GET":
            reply = pages.get(path, htmx=True)
        else:
            reply = pages.post(path, {"file": (BytesIO(body), "file")} if isinstance(body, bytes) else body)
        # A refusal must be one of access: a 400 would leave open what a better request could do.
        refused = reply.status_code in (401, 403, 404)
        leaked = user not in VIEWERS and b"SECRET1" in reply.data
        if refused == (user in allowed) or reply.status_code >= 500 or leaked:
            wrong.append(f"{route}: {reply.status_code} {reply.data[:90]}")
    assert wrong == [], "\n".join(wrong)
