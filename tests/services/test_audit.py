from datetime import UTC, datetime

from ladr_lite.store.logs import uploads
from tests.support.messages import edited, report


def test_logs_are_searched_by_words_contributor_and_time(ladr):
    sent = report(registrations=("XABJH",))
    ladr.upload(sent)
    between = datetime.now(UTC).isoformat()
    ladr.upload(edited("XLD123", "xld-77"), "contributor-002"), ladr.upload(b"Plain 100% junk")

    def outcomes(log="data", user="admin", **filters):
        return [row["status"] for row in ladr.items(f"/audit/{log}", user, **filters)]

    assert outcomes(q="d0000") == outcomes(q=sent.message_id) == outcomes(until=between) == [201]
    assert (
        outcomes(q="xld-77")
        == outcomes(contributor="002")
        == outcomes("validation", "contributor-002")
        == [403]
    )
    assert (outcomes(q="100% junk"), outcomes(since=between), outcomes(q="%")) == ([400], [400, 403], [])
    assert outcomes(user="contributor-002", contributor="001") == []
    assert [row["detail"] for row in ladr.items("/audit/admin", q="DEMO-RCC:")] == [
        "demo-rcc: Demo RCC South, rcc MMFR MUFH"
    ]


def test_older_uploads_are_found_through_the_word_index(ladr, database, monkeypatch):
    monkeypatch.setattr(uploads, "RECENT_ROWS", 2)
    sent = [report(ago=number, call_sign=f"XLD{number % 2}") for number in range(6)]
    for one in sent:
        ladr.upload(one)
    if database != "postgresql":
        with ladr.environment.database.write() as connection:
            uploads.index_more(connection)
    assert [row["message_id"] for row in ladr.items("/audit/data", q="xld0")] == [
        one.message_id for one in sent[4::-2]
    ]
    assert [row["message_id"] for row in ladr.items("/audit/data", q=sent[0].message_id)] == [
        sent[0].message_id
    ]
    assert len(ladr.items("/audit/data", q="XLD0", contributor="002")) == 0
