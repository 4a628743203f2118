"""`python -m tests.upgrade.keep` fills a small database in the present format, and keeps it beside this file.

Run it once for each new format. What is kept is never changed afterwards.
"""

import json
import lzma
import tempfile
from pathlib import Path

from ladr_lite import resources
from ladr_lite.services.operation import backups, instance, service_levels
from ladr_lite.services.workshop import playback
from ladr_lite.store.upkeep import upgrade
from tests.api.route_table import UNTIL
from tests.support.calls import PASSWORD
from tests.support.in_process import InProcess
from tests.support.messages import CANCELS, MEXICO, full_report


def fill(ladr):
    """Returns what the API said, as [user, path, reply], for later releases to match."""
    instance.prepare_accounts(ladr.environments, demo=True)
    ladr.add("centre", "rcc", subscription={"channels": ["email", "aftn"], "aftn_address": "MUFHYCYX"})
    ladr.must("POST", "/me/blocks", "centre", json={"aircraft": "D00077", "reason": "Fault", "until": UNTIL})
    event = ladr.upload(full_report(ago=2, other_communication="Téléphone")).json()["event_id"]
    ladr.upload(full_report(ago=1, activation_code=CANCELS))
    ladr.send(MEXICO, contributor_code="224")
    ladr.upload(b"\xff not XML")
    ladr.must("POST", f"/events/{event}/validation", "operator", json={"finding": "GENUINE", "note": "Kept"})
    ladr.must("POST", f"/events/{event}/acknowledgement", "centre")
    ladr.must("POST", "/feedback", "centre", json={"text": "Kept"})
    codes = [{"data_source": "ADT", "code": "000001", "meaning": "Own", "cancels": False}]
    ladr.must("PUT", "/contributors/002/activation-codes", json=codes)
    run = ladr.verify("contributor-002")["id"]
    scenario = (resources.SEEDS / "scenarios" / "cancellation.toml").read_text()
    ladr.must("POST", "/scenarios", data=scenario.replace('title = "', 'title = "Kept '))
    exercise, ended = (
        ladr.must("POST", "/exercises", json={"scenario": "caribbean"})["id"] for _ in range(2)
    )
    playback.play(ladr.environment)
    ladr.must("POST", f"/exercises/{ended}/observations", json={"kind": "action", "text": "Kept"})
    ladr.must("DELETE", f"/exercises/{ended}/events")
    ladr.must("POST", f"/exercises/{exercise}/control", json={"action": "pause"})
    asked = {"profile": "rcc", "organisation": "R", "state": "S", "contact": "C", "focal_point": "F"}
    ladr.browser().post("/request", asked | {"email": "r@example.org", "username": "r", "password": PASSWORD})
    service_levels.take_sample(ladr.environment)
    ladr.token("centre")
    paths = {
        "admin": [
            *(f"/events/{event}", f"/events/{event}/reports", "/audit/data", "/audit/admin"),
            *(f"/verification-runs/{run}", "/contributors/002/activation-codes", f"/exercises/{exercise}"),
            *(f"/exercises/{ended}/debrief", f"/exercises/{ended}/observations"),
        ],
        "centre": ["/me", "/me/subscription", "/me/notifications", "/me/inbox", "/me/tokens"],
    }
    return [[user, path, ladr.get(path, user)] for user in paths for path in paths[user]]


def main():
    kept = Path(__file__).with_name(upgrade.HEAD)
    with tempfile.TemporaryDirectory() as folder:
        ladr = InProcess(Path(folder), admin_password=PASSWORD, demo_password=PASSWORD)
        replies = fill(ladr)
        counts = {table: len(rows) for table, rows in ladr.rows().items()}
        kept.mkdir()
        copy = backups.take(ladr.environment, Path(folder))
        (kept / "integration.sqlite.xz").write_bytes(lzma.compress(copy.read_bytes()))
        (kept / "expected.json").write_text(json.dumps({"rows": counts, "replies": replies}) + "\n")
        ladr.close()


if __name__ == "__main__":
    main()
