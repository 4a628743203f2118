"""Filling a database with finished events far faster than uploads could, but with the same rows."""

from dataclasses import replace
from functools import reduce
from operator import add
from pathlib import Path

from benchmarks import world
from ladr_lite.domain.tracking.events import Summary
from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.services.judgement import tracks
from ladr_lite.services.operation import instance
from ladr_lite.services.uploads import ingest
from ladr_lite.services.uploads.types import Sender, Upload
from ladr_lite.settings import load_settings
from ladr_lite.store import tables
from ladr_lite.store.logs import uploads
from ladr_lite.store.tracking import events, reports


def fill(folder: Path, aircraft: list[world.Aircraft], reports_each: int) -> None:
    """Each event's first report is a real upload; its audit row is the pattern for the rest."""
    environment = instance.open_environments(load_settings(folder, {}))["integration"]
    sender = Sender(name="contributor-001", source="127.0.0.1", contributor_code="001")
    for one in aircraft:
        first, *rest = world.flying([one], reports_each)
        body = write_upload(first)
        upload = Upload(body=body, length=len(body), received=first.time, historic=True)
        with environment.database.write() as connection:
            validated = ingest.examine(environment, sender, upload)
            opened = ingest.record(environment, connection, [validated])[0].stored
            assert opened is not None
            pattern = dict(
                connection.execute(tables.uploads.select().where(tables.uploads.c.id == opened.id))
                .mappings()
                .one()
            )
            stored = [
                replace(opened, id=opened.id + n, report=sent, received=sent.time)
                for n, sent in enumerate(rest, start=1)
            ]
            logged = [
                pattern
                | {"id": s.id, "received": s.received, "message_id": s.report.message_id}
                | {
                    "search": pattern["search"].replace(
                        first.message_id.replace("-", " "), s.report.message_id.replace("-", " ")
                    )
                }
                for s in stored
            ]
            connection.execute(tables.uploads.insert(), logged)
            reports.add(connection, *stored)
            connection.execute(tables.revisions.update().values(cursor=stored[-1].id))

            airspace, before = (
                environment.airspace(connection),
                events.summaries_of(connection, opened.event_id),
            )
            sampled = [
                Summary.of(
                    s.id, s.report, s.received, airspace.locate(s.position), cancels=False, historic=False
                )
                for s in stored[::-20]
            ]
            whole = replace(reduce(add, sampled, before[WHOLE]), report_count=reports_each)
            judge = tracks.Judge(connection, airspace, environment.rules)
            whole = replace(whole, track=judge.afresh({opened.event_id: whole}, WHOLE).track)
            events.save(connection, opened.event_id, before, dict.fromkeys(before, whole), stored[-1].id)
            if uploads.has_unindexed(connection):
                uploads.index_more(connection)
    environment.database.close()
