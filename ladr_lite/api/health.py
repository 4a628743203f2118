"""`GET /health`, at the server's root. It needs no credentials, so it names no host and no folder."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor

from flask import Response, jsonify

from ladr_lite.services.environment import Environment
from ladr_lite.services.operation import health


def answer(environments: Mapping[str, Environment]) -> tuple[Response, int, dict[str, str]]:
    # Side by side, or two silent databases would take twice the time.
    with ThreadPoolExecutor() as threads:
        found = dict(zip(environments, threads.map(health.problems, environments.values()), strict=True))
    states = {name: "ok" if health.takes_uploads(own) else "unavailable" for name, own in found.items()}
    problems = [
        {"environment": name, "code": one.code, "cause": one.cause, "remedy": one.remedy}
        for name, own in found.items()
        for one in own
    ]
    told = states | {"problems": problems} if problems else states
    if "unavailable" in states.values():
        return jsonify(status="unavailable", **told), 503, {"Retry-After": "5"}
    return jsonify(status="ok", **told), 200, {}
