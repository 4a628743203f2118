"""Every route, who may use it, and a sound request for it. What removes things comes last."""

from datetime import UTC, datetime, timedelta

from ladr_lite import resources
from tests.support.calls import PASSWORD

ADMIN = {"admin"}
CONTRIBUTORS = {"contributor-001", "contributor-002"}
OWN_CONTRIBUTOR = ADMIN | {"contributor-001"}
# The event is an XLD flight in MUFH, sent by contributor 001. "clerk" is a plain user of its operator.
OPERATOR = {"operator", "clerk"}
STAKEHOLDERS = ADMIN | OPERATOR | {"ansp", "rcc", "state"}
VIEWERS = STAKEHOLDERS | {"contributor-001"}
CONTROL = ADMIN | {"facilitator"}
WATCHERS = CONTROL | {"observer"}
PEOPLE = VIEWERS | CONTRIBUTORS | WATCHERS | {"operator-other", "ansp-miami"}
ACCOUNTS = PEOPLE | {"directory", "monitor", "peer"}
ANYONE = ACCOUNTS | {"outsider"}
MANAGERS = ADMIN | {"operator"}
DEMO = PEOPLE - WATCHERS - {"clerk"}

UNTIL = (datetime.now(UTC) + timedelta(days=1)).isoformat()
_SCENARIO = (resources.SEEDS / "scenarios" / "caribbean.toml").read_bytes()
_ENTITY = {"name": "Demo Airways", "profile": "operator", "designators": "XLD"}
_SKETCH = {
    "title": "Mine",
    "operator": "XLD",
    "address": "D00005",
    "ending": "silence",
    "waypoints": "21, -80\n22, -80",
}
_RECORDING = b"time,lat,lon\n09:00:00,21,-80\n09:01:00,21.1,-80"
_BLOCK = {"aircraft": "D00077", "reason": "Fault", "until": UNTIL}
_ITEMS = "GET /ogc/collections/<collection>/items"


def _alike(allowed, *routes):
    return [(route, allowed, None) for route in routes]


ROUTES = [
    *_alike(ANYONE, "GET /static/<filename>", "GET /vendor/<library>/<script>", "GET /map.js"),
    *_alike(ANYONE, "GET /schemas/fixm42/<schema>.xsd", "GET /api-docs", "GET /api/v1/openapi.json"),
    *_alike(ANYONE, "GET /schemas/export.xsd", "GET /api/v1/schemas/amqp/<amqp_body>.json"),
    *_alike(CONTROL, "GET /roster/progress"),
    *_alike(ANYONE, "GET /login", "GET /request", "POST /request", "GET /request/<request_id>"),
    *_alike(ANYONE, "GET /password-reset", "POST /password-reset", "GET /help"),
    *_alike(ACCOUNTS, "GET /api/v1/me"),
    ("PATCH /api/v1/me", ACCOUNTS, {"language": "en"}),
    ("POST /account/language", PEOPLE, {"language": "en"}),
    *_alike(CONTRIBUTORS | {"peer"}, "POST /api/v1/heartbeat"),
    ("POST /api/v1/messages", {"contributor-001", "peer"}, "MESSAGE"),
    *_alike(PEOPLE, "GET /api/v1/events", "GET /api/v1/changes", "GET /api/v1/export", _ITEMS),
    *_alike(ACCOUNTS, "GET /ogc", "GET /ogc/conformance", "GET /ogc/collections"),
    *_alike(ACCOUNTS, "GET /ogc/collections/<collection>", "GET /ogc/api"),
    *_alike(ACCOUNTS, "GET /ogc/collections/<collection>/schema"),
    *_alike(ANYONE, "GET /ogc/collections/<collection>/schema.xsd"),
    *_alike(VIEWERS, f"{_ITEMS}/<feature_id>", "GET /api/v1/events/<event_id>"),
    *_alike(VIEWERS, "GET /api/v1/events/<event_id>/reports", "GET /api/v1/events/<event_id>/export"),
    *_alike(VIEWERS, "GET /events/<event_id>", "GET /events/<event_id>/panel"),
    *_alike(VIEWERS, "GET /events/<event_id>/reports", "GET /events/<event_id>/reports/<report_id>"),
    *(
        (f"{method} {root}/events/<event_id>/{action}", allowed, body)
        for root in ("/api/v1", "")
        for method, action, allowed, body in (
            ("POST", "acknowledgement", VIEWERS, None),
            ("POST", "validation", VIEWERS, {"finding": "GENUINE"}),
            ("PATCH" if root else "POST", "annotations", VIEWERS, {"note": "Noted"}),
            ("POST", "steps", OPERATOR, {"step": "informed_ats"}),
        )
    ),
    *_alike(VIEWERS, "GET /api/v1/events/<event_id>/messages", "POST /events/<event_id>/messages/read"),
    *(
        (
            f"POST {root}/events/<event_id>/messages",
            STAKEHOLDERS - ADMIN,
            {"to": "demo-rcc-north", "text": "Hi"},
        )
        for root in ("/api/v1", "")
    ),
    *_alike(
        {"ansp"},
        "GET /api/v1/events/<event_id>/alr",
        "GET /events/<event_id>/alr",
        "POST /events/<event_id>/alr",
    ),
    *_alike(PEOPLE, "POST /injects/<event_id>/seen", "GET /debriefs"),
    *_alike(PEOPLE, "GET /", "GET /live", "GET /tracks", "POST /seen", "GET /layers/<layer>"),
    *_alike(PEOPLE, "GET /sit185", "POST /sit185", "GET /try", "POST /try", "POST /report-fields"),
    *_alike(PEOPLE, "GET /settings", "POST /settings", "POST /settings/test", "GET /settings/results"),
    *_alike(PEOPLE, "GET /inbox", "GET /account", "POST /account/tokens"),
    *_alike(PEOPLE, "POST /api/v1/me/subscription/test"),
    *_alike(PEOPLE, "GET /api/v1/me/notifications", "GET /api/v1/me/inbox", "GET /api/v1/me/blocks"),
    *_alike(ACCOUNTS, "GET /api/v1/me/subscription", "GET /api/v1/me/tokens"),
    ("PUT /api/v1/me/subscription", PEOPLE, {"enabled": True}),
    ("POST /api/v1/me/tokens", ACCOUNTS, {}),
    *((route, PEOPLE, _BLOCK) for route in ("POST /api/v1/me/blocks", "POST /blocks")),
    *((route, PEOPLE, {"text": "Help"}) for route in ("POST /api/v1/feedback", "POST /feedback")),
    # These blocks and tokens are the RCC user's.
    *_alike({"rcc"}, "DELETE /api/v1/me/blocks/<block_id>", "POST /blocks/<other_block_id>/lift"),
    *_alike({"rcc"}, "DELETE /api/v1/me/tokens/<token_id>", "POST /account/tokens/<other_token_id>/revoke"),
    *_alike(OWN_CONTRIBUTOR, "GET /api/v1/contributors/<code>", "GET /contributors/<code>"),
    *_alike(OWN_CONTRIBUTOR, "GET /api/v1/contributors/<code>/intrusions"),
    *_alike(OWN_CONTRIBUTOR, "GET /api/v1/contributors/<code>/activation-codes"),
    *_alike(OWN_CONTRIBUTOR, "GET /contributors/<code>/certificate"),
    ("PUT /api/v1/contributors/<code>/activation-codes", OWN_CONTRIBUTOR, []),
    ("POST /contributors/<code>/activation-codes", OWN_CONTRIBUTOR, b"[]"),
    *_alike(OWN_CONTRIBUTOR, "GET /api/v1/verification-runs/<run_id>", "GET /runs/<run_id>"),
    *_alike(OWN_CONTRIBUTOR, "GET /api/v1/verification-runs/<run_id>/junit.xml"),
    *_alike(OWN_CONTRIBUTOR, "GET /api/v1/verification-runs/<run_id>/evidence.zip"),
    *_alike(
        OWN_CONTRIBUTOR,
        *(f"GET /api/v1/verification-runs/<run_id>/truth.{kind}" for kind in ("csv", "gpx", "nmea")),
    ),
    *_alike(ADMIN | CONTRIBUTORS, "GET /api/v1/verification-runs"),
    *_alike(OWN_CONTRIBUTOR, "DELETE /api/v1/verification-runs/<run_id>", "POST /runs/<run_id>/abandon"),
    *_alike(OWN_CONTRIBUTOR, "POST /api/v1/verification-runs/<run_id>/finish", "POST /runs/<run_id>/finish"),
    *_alike(ACCOUNTS, "GET /api/v1/me/faults", "DELETE /api/v1/me/faults"),
    *_alike(CONTRIBUTORS, "POST /faults/end"),
    *((route, CONTRIBUTORS, {"kind": "slow"}) for route in ("PUT /api/v1/me/faults", "POST /faults")),
    *_alike(CONTRIBUTORS, "POST /api/v1/verification-runs", "POST /runs"),
    *_alike(ADMIN | CONTRIBUTORS, "GET /api/v1/audit/<own_log>", "GET /audit/<own_log>"),
    *_alike(ADMIN, "GET /api/v1/audit/<log>", "GET /audit/<log>"),
    *_alike(OWN_CONTRIBUTOR, "GET /api/v1/audit/data/<upload_id>", "GET /audit/data/<upload_id>"),
    *_alike(OWN_CONTRIBUTOR, "GET /api/v1/audit/data/<upload_id>/body"),
    *_alike(ADMIN | {"monitor"}, "GET /api/v1/metrics"),
    *_alike(MANAGERS, "GET /entities/<key>"),
    ("PUT /api/v1/entities/<key>/options", MANAGERS, {"channels": ["email"]}),
    ("POST /entities/<key>/options", MANAGERS, {"channels": "email"}),
    ("PUT /api/v1/users/<spare>", MANAGERS | {"directory"}, {"entity": "demo-operator"}),
    ("POST /entities/<key>/users", MANAGERS, {"name": "added", "password": PASSWORD}),
    *_alike(MANAGERS | {"directory"}, "DELETE /api/v1/users/<spare>"),
    *_alike(MANAGERS, "POST /entities/<key>/users/<other_spare>/remove"),
    ("PUT /api/v1/entities/<key>", ADMIN, _ENTITY),
    ("POST /entities/<key>", ADMIN, _ENTITY),
    ("POST /entities", ADMIN, _ENTITY),
    *_alike(ADMIN, "GET /entities", "GET /admin", "GET /admin/areas", "GET /admin/service"),
    ("POST /admin/requests/<request_id>", ADMIN, {"approve": "false", "reason": "No"}),
    *_alike(ADMIN, "POST /admin/feedback/<feedback_id>/close"),
    *_alike(CONTROL, "GET /api/v1/scenarios", "GET /scenarios/new", "GET /scenarios/<scenario>.toml"),
    *((f"POST /scenarios/{path}", CONTROL, _SKETCH) for path in ("reach", "new", "waypoints")),
    *_alike(CONTROL, "POST /scenarios/<saved>/delete"),
    *((route, CONTROL, _SCENARIO) for route in ("POST /api/v1/scenarios", "POST /scenarios")),
    *((route, CONTROL, {"scenario": "caribbean"}) for route in ("POST /api/v1/exercises", "POST /exercises")),
    *_alike(DEMO | CONTROL, "POST /first-flight"),
    *_alike(PEOPLE, "GET /start", "GET /connect"),
    *_alike(DEMO | ADMIN, "GET /train"),
    *_alike(set(), "POST /train/<exercise_id>/finish"),  # it is nobody's training flight
    *_alike(WATCHERS, "GET /api/v1/exercises", "GET /api/v1/exercises/<exercise_id>", "GET /board"),
    *_alike(CONTROL, "GET /exercises", "GET /workshop", "GET /groups", "GET /scenarios/import"),
    *((f"POST {root}/scenarios/import", CONTROL, _RECORDING) for root in ("/api/v1", "")),
    ("POST /groups", CONTROL, {"name": "A", "participants": "demo-rcc"}),
    ("POST /groups/remove", CONTROL, {"name": "A"}),
    *_alike(CONTROL, "POST /exercises/start-all"),
    *(
        (f"{method} {root}/exercises/<exercise_id>/observations", WATCHERS, body)
        for root in ("/api/v1", "")
        for method, body in (("GET", None), ("POST", {"kind": "strength", "text": "Calm"}))
    ),
    # These observations are the facilitator's.
    *_alike(CONTROL, "DELETE /api/v1/exercises/<exercise_id>/observations/<observation_id>"),
    *_alike(CONTROL, "POST /exercises/<exercise_id>/observations/<other_observation_id>/remove"),
    *_alike(CONTROL, "GET /api/v1/exercises/<exercise_id>/report"),  # it has not finished
    *(
        (f"{method} {root}/exercises/<exercise_id>/{action}", CONTROL, body)
        for root in ("/api/v1", "")
        for method, action, body in (
            ("GET", "debrief", None),  # it has not finished
            ("POST", "injects", {"to": "rcc", "text": "Hi"}),
            ("POST", "control", {"action": "pause"}),
        )
    ),
    *_alike(CONTROL, "POST /exercises/end"),
    *_alike(WATCHERS, "GET /api/v1/workshop/report"),
    *_alike(CONTROL, "DELETE /api/v1/exercises/<exercise_id>/events", "POST /exercises/<exercise_id>/clear"),
    *_alike(CONTROL, "DELETE /api/v1/exercises", "POST /exercises/clear"),
    *_alike(CONTROL, "DELETE /api/v1/exercises/<exercise_id>/report"),
    *_alike(CONTROL, "POST /exercises/<exercise_id>/report/delete"),
    *_alike(CONTROL, "GET /roster", "GET /roster/example.csv"),
    *(
        (route, CONTROL, b"user,entity,role\nlate,Late,rcc")
        for route in ("POST /roster", "POST /api/v1/roster")
    ),
    *_alike(CONTROL, "POST /roster/people/<listed>/card", "POST /roster/cards"),
    *(
        (route, ADMIN, (resources.SEEDS / "schematic-firs.geojson").read_bytes())
        for route in ("PUT /api/v1/areas/<kind>", "POST /admin/areas")
    ),
    *(
        (f"POST {root}/contributors/<code>/{action}", allowed, body)
        for action, allowed, body in (
            ("changes", OWN_CONTRIBUTOR, {"description": "New software"}),
            ("status", ADMIN, {"status": "suspended", "reason": "Test"}),
        )
        for root in ("/api/v1", "")
    ),
    *_alike(ADMIN, "POST /admin/reset"),
    ("POST /account/password", PEOPLE, {"current": PASSWORD, "password": "short"}),
    ("POST /train", DEMO | ADMIN, {"role": "rcc"}),  # it signs in as that account
    *_alike(ANYONE, "POST /logout"),
]

# Each proves who the caller is, so who is signed in already does not matter. They have tests of their own.
SIGNING_IN = {
    "POST /login",
    "GET /login/oidc",
    "GET /login/oidc/callback",
    "GET /password-reset/<key>",
    "POST /password-reset/<key>",
    "POST /api/v1/oauth/token",
}
