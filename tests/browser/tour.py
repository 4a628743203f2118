"""A server with something on every page, and the list of those pages."""

from tests.support.calls import eventually
from tests.support.messages import CANCELS, MEXICO


def fill(server):
    """Returns the paths that each user should open."""
    run = server.verify("contributor-002", "swapped-position")["id"]
    flight = server.must("POST", "/verification-runs", "contributor-002", json={"kind": "flight"})["id"]
    server.upload(b"<not-fixm/>")
    server.send(MEXICO, ago=9, address="D00009", call_sign="XLD9")
    server.send(MEXICO, ago=8, address="D00009", call_sign="XLD9", activation_code=CANCELS)
    exercise = server.must("POST", "/exercises", json={"scenario": "caribbean", "speed": 600})["id"]
    eventually(lambda: server.get(f"/exercises/{exercise}")["status"] == "finished", 120)
    (event,) = (found["id"] for found in server.items("/events", aircraft="XLD101"))
    server.must("POST", f"/events/{event}/acknowledgement", "operator")
    server.must("POST", f"/events/{event}/validation", "operator", json={"finding": "GENUINE"})
    server.must(
        "POST", f"/events/{event}/messages", "operator", json={"to": "demo-rcc", "text": "174 on board"}
    )
    noted = {"kind": "action", "text": "174 on board"}
    server.must("POST", f"/exercises/{exercise}/observations", json=noted)
    upload = server.items("/audit/validation")[0]["id"]
    return {
        None: ["/../", "/login", "/request", "/password-reset", "/api-docs", "/help"],
        "rcc": [
            "/",
            f"/events/{event}",
            f"/events/{event}/reports",
            "/inbox",
            "/settings",
            *("/sit185", "/start", "/train", "/connect"),
            "/help",
            "/events/x",
        ],
        "operator": [f"/events/{event}"],
        "ansp": [f"/events/{event}"],
        "contributor-002": ["/contributors/002", f"/runs/{run}", f"/runs/{flight}", "/try", "/account"],
        "contributor-001": ["/contributors/001", "/contributors/001/certificate"],
        "admin": [
            *("/admin", "/admin/areas", "/admin/service", "/entities", "/entities/demo-ansp"),
            *("/audit/data", f"/audit/data/{upload}", "/audit/security"),
            *("/exercises", f"/exercises/{exercise}/debrief", "/scenarios/new", "/roster"),
            *("/board", "/debriefs", "/workshop", "/groups", "/scenarios/import"),
            f"/exercises/{exercise}/observations",
        ],
    }
