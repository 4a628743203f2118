"""A client that a stock generator has made from the OpenAPI document."""

import json
import re
import subprocess
import sys
from importlib import import_module
from io import BytesIO
from pathlib import Path

from ladr_lite import resources
from ladr_lite.api.routing import OPERATIONS
from tests.support.calls import eventually
from tests.support.messages import message


def test_it_has_every_route_and_uploads_follows_exports_and_runs_an_exercise(server, tmp_path, monkeypatch):
    (tmp_path / "config.json").write_text(json.dumps({"post_hooks": []}))
    arguments = ["--url", f"{server.url}/api/v1/openapi.json", "--meta", "none", "--config", "config.json"]
    generator = Path(sys.executable).with_name("openapi-python-client")
    made = subprocess.run(
        [generator, "generate", *arguments, "--output-path", "made"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert made.returncode == 0, made.stderr
    warnings = re.findall(r"^WARNING.*\n+(.*)", made.stdout + made.stderr, re.MULTILINE)
    assert [one for one in warnings if not one.startswith("Unsupported content type")] == []
    monkeypatch.syspath_prepend(tmp_path)
    routes = {one.name: import_module(f"made.api.{one.group}.{one.name}") for one in OPERATIONS.values()}
    models, file = import_module("made.models"), import_module("made.types").File
    contributor, rcc, admin = (
        import_module("made").AuthenticatedClient(
            server.url, server.token(name), raise_on_unexpected_status=True
        )
        for name in ("contributor-001", "rcc", "admin")
    )

    def call(name, client, *parts, **options):
        return routes[name].sync(*parts, client=client, **options)

    def upload(client, body):
        return call("upload_message", client, body=file(BytesIO(body)))

    verdict = upload(contributor, message(call_sign="XLD1"))
    assert (verdict.outcome, upload(contributor, b"<").outcome) == ("accepted", "rejected")
    assert upload(rcc, message()).outcome == "rejected"
    assert upload(import_module("made").AuthenticatedClient(server.url, "wrong"), message()).status == 401

    page = call("list_changes", rcc)
    assert [(item.event_id, item.event.aircraft.call_sign) for item in page.items] == [
        (verdict.event_id, "XLD1")
    ]
    assert call("list_changes", rcc, after=page.cursor).items == []
    assert call("list_changes", rcc, after="nonsense").status == 400
    assert len(call("list_events", rcc, bbox=[-81, 21, -79, 22]).items) == 1

    for chosen in models.ExportEventFormat:
        assert call("export_event", rcc, verdict.event_id, format_=chosen).payload.read()
    assert b"XLD1" in call("export_events", rcc, format_=models.ExportEventsFormat.CSV).payload.read()

    text = (
        (resources.SEEDS / "scenarios" / "cancellation.toml")
        .read_bytes()
        .replace(b'title = "', b'title = "My ')
    )
    scenario = call("add_scenario", admin, body=file(BytesIO(text)))
    exercise = call("start_exercise", admin, body=models.ExerciseRequest(scenario=scenario.name, speed=600))
    eventually(lambda: call("get_exercise", admin, exercise.id).status == "finished")
    assert call("get_debrief", admin, exercise.id).timeline
    assert [item.event.status for item in call("list_changes", rcc, after=page.cursor).items] == ["cancelled"]
