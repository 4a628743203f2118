"""Storing many reports quickly, and checking the judgement that was stored with them."""

from datetime import UTC, datetime

from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.services.judgement.tracks import Judge
from ladr_lite.services.uploads import ingest
from ladr_lite.services.uploads.types import Sender, Upload
from ladr_lite.store.tracking import events, tracks


def store(ladr, sent):
    """Without HTTP, which would take most of the time."""
    sender = Sender(name="test", source="", contributor_code=sent.contributor_code)
    upload = Upload(body=(body := write_upload(sent)), length=len(body), received=datetime.now(UTC))
    return ingest.receive_together(ladr.environment, [ingest.examine(ladr.environment, sender, upload)])[0]


def assert_as_if_judged_afresh(ladr, event_id):
    environment = ladr.environment
    with environment.database.read() as connection:
        judge = Judge(connection, environment.airspace(connection), environment.rules)
        for source, summary in events.summaries_of(connection, event_id).items():
            afresh = judge.afresh({event_id: summary}, source)
            assert (summary.track, tracks.doubts_of(connection, event_id, source)) == afresh[:2]
