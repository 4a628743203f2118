"""The sandbox's process. It answers a line of JSON for each that it reads, and ends when its input does.

So it also ends, and removes its folder, if the tests are killed.
"""

import json
import shutil
import sys
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ladr_lite.api.me import notification_reply
from ladr_lite.domain.errors import InvalidInput, Refusal
from ladr_lite.domain.people.accounts import DEMO_KEY
from ladr_lite.sandbox import positions
from ladr_lite.server import run
from ladr_lite.services.accounts import passwords, tokens, users
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.services.notifying import subscriptions
from ladr_lite.services.operation import backups, instance
from ladr_lite.services.paging import Paging
from ladr_lite.settings import Settings, load_settings

_CONTRIBUTOR = "contributor-001"
_READERS = ("operator", "ansp", "ansp-miami", "rcc", "rcc-north", "state")
# The sandbox reads under a name of its own, so it uses up no fault that a test has ordered.
_OWN_READER = "sandbox"
# The sandbox chooses these itself.
_ITS_OWN = ("tls_", "public_url", "instance", "admin_password", "demo_password")


def main(folder: Path) -> None:
    password = passwords.generate()
    settings = _settings(folder, json.loads(sys.stdin.readline()), password)
    listener = run.listen("127.0.0.1", 0)
    environments = instance.open_environments(settings, run.site_of(listener, settings))
    instance.prepare_accounts(environments, demo=True)
    integration, server = environments["integration"], run.Server(environments, None)
    with integration.database.write() as connection:
        users.add(integration, connection, None, _OWN_READER, f"{DEMO_KEY}rcc", demo=True)
    ready = {
        "url": integration.link(""),
        "user": _CONTRIBUTOR,
        "contributor_code": _CONTRIBUTOR.partition("-")[2],
        "password": password,
        "token": _token(integration, _CONTRIBUTOR),
        "reader_tokens": {name: _token(integration, name) for name in _READERS},
        "own_tokens": {
            "rcc": _token(integration, _OWN_READER),
            "administrator": _token(integration, instance.ADMIN),
        },
    }
    start = backups.take(integration, folder / "start")

    commands: dict[str, Callable[[Any], object]] = {
        "empty": lambda _: backups.restore_while_serving(integration, start),
        "send": partial(positions.send, integration),
        "notifications": partial(_notifications, integration),
    }

    def obey() -> None:
        try:
            print(json.dumps({"result": ready}), flush=True)
            for line in sys.stdin:
                ((name, argument),) = json.loads(line).items()
                try:
                    answer = {"result": commands[name](argument)}
                except Refusal as refusal:
                    answer = {"refusal": str(refusal)}
                print(json.dumps(answer), flush=True)
        finally:
            server.stop()

    threading.Thread(target=obey, daemon=True).start()
    server.run(listener)
    shutil.rmtree(folder, ignore_errors=True)


def _settings(folder: Path, given: dict[str, Any], password: str) -> Settings:
    if refused := [name for name in given if name not in Settings.model_fields or name.startswith(_ITS_OWN)]:
        raise InvalidInput(f"{refused[0]} is no setting that a sandbox takes.")
    chosen = {"backup_minutes": 0} | given | {"admin_password": password, "demo_password": password}
    texts = {
        name: ",".join(value) if isinstance(value, list) else str(value) for name, value in chosen.items()
    }
    return load_settings(folder, {f"LADR_{name.upper()}": text for name, text in texts.items()})


def _caller(environment: Environment, name: str) -> Caller:
    return Caller(environment.directory().users_by_name[name], "127.0.0.1")


def _token(environment: Environment, name: str) -> str:
    caller = _caller(environment, name)
    with environment.database.write() as connection:
        return tokens.issue(connection, caller, "Sandbox")[1]


def _notifications(environment: Environment, name: str) -> list[object]:
    caller, found, cursor = _caller(environment, name), list[object](), None
    while True:
        page = subscriptions.notified(environment, caller, Paging(cursor=cursor))
        found += [notification_reply(caller.user, *entry).model_dump(mode="json") for entry in page.items]
        if (cursor := page.next_cursor) is None:
            return found


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]))
    except Refusal as refusal:
        sys.exit(str(refusal))
