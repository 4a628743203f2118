"""The upload (3.1.1, 3.1.3): validate, store and notify in one durable transaction, then reply."""

from collections.abc import Callable, Iterable, Sequence

from ladr_lite.domain.errors import Unavailable
from ladr_lite.domain.findings import Outcome, Verdict, has_errors
from ladr_lite.domain.records import StoredReport
from ladr_lite.domain.report import Report
from ladr_lite.domain.verification.run import Fault
from ladr_lite.formats.fixm.reader import Reading
from ladr_lite.formats.fixm.reply import json_reply, xml_reply
from ladr_lite.services import admission, examination, forwarding, notify, placement, upload_log, verification
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.intake import Arrival, Case, Receipt, Sender, Sitting, Upload
from ladr_lite.services.serials import new_id
from ladr_lite.store import reports, revisions
from ladr_lite.store.database import Connection

_Step = Callable[[Sitting, Case, Report], None]


class ActedFailure(Unavailable):
    """The 503 that a verification run puts on."""

    def __init__(self) -> None:
        super().__init__("The upload could not be processed. Send it again under the same identifier.", 1)


def receive(environment: Environment, caller: Caller, upload: Upload) -> Receipt:
    sender, threats = Sender.of(caller), examination.virus_findings(upload.body, environment.settings)
    is_clean = not has_errors(threats)
    arrival = examine(environment, sender, upload) if is_clean else Arrival(sender, upload, Reading())
    arrival.reading.findings += threats
    (receipt,) = receive_together(environment, [arrival])
    if receipt.fault:
        raise ActedFailure
    return receipt


def examine(environment: Environment, sender: Sender, upload: Upload, *, hurried: bool = False) -> Arrival:
    """In a hurry, a breach of the schema raises NeedsExplaining."""
    reading = examination.examine(
        upload.body, upload.length, upload.received, environment.schema, environment.rules, hurried=hurried
    )
    reading.findings += upload.faults
    return Arrival(sender, upload, reading)


def receive_together(environment: Environment, arrivals: Sequence[Arrival]) -> list[Receipt]:
    """As if one after another, but with one commit. If this raises, none of them is stored."""
    with environment.database.write() as connection:
        receipts = record(environment, connection, arrivals)
    for arrival, receipt in zip(arrivals, receipts, strict=True):
        if not receipt.fault:
            seconds = (now() - arrival.upload.received).total_seconds()
            environment.meter.upload(receipt.verdict.outcome, seconds)
    return receipts


def record(environment: Environment, connection: Connection, arrivals: Sequence[Arrival]) -> list[Receipt]:
    """The steps that need the database, in order.

    Uploads that have nothing to do with each other take each step together, which keeps its code in the
    processor's cache. The result is that of taking them one by one.
    """
    revision = revisions.advance(connection, len(arrivals))
    sitting = Sitting.of(environment, connection, revision)
    numbered = list(enumerate(arrivals, start=revision.cursor - len(arrivals) + 1))
    decided: list[Case] = []
    while waiting := numbered[len(decided) :]:
        cases = _unrelated(admission.open_case(sitting, *each) for each in waiting)
        _take(sitting, cases, admission.STEPS)
        # Two that name an aircraft differently may have turned out to meet in one event.
        cases = _unrelated(cases)
        _take(sitting, cases, (_hold_back, _join_event, _store, _notify, _forward))
        decided += cases
    receipts = [_answer(case) for case in decided]
    for arrival, receipt in zip(arrivals, receipts, strict=True):
        upload_log.write(connection, arrival, receipt, environment.rules)
    return receipts


def _unrelated(cases: Iterable[Case]) -> list[Case]:
    """The first cases, up to one whose result could depend on an earlier one's."""
    taken: list[Case] = []
    names: set[str] = set()
    for case in cases:
        if not names.isdisjoint(own := case.names):
            break
        names |= own
        taken.append(case)
    return taken


def _take(sitting: Sitting, cases: list[Case], steps: Iterable[_Step]) -> None:
    for step in steps:
        for case in cases:
            if case.report:
                step(sitting, case, case.report)


def _hold_back(sitting: Sitting, case: Case, report: Report) -> None:
    """A dry run goes no further, nor does an upload that a verification run is to fail."""
    sender, upload, _ = case.arrival
    code = report.contributor_code
    if code in sitting.directory.verifying and not (upload.dry_run or sender.simulated or sender.is_peer):
        case.fault = verification.fault_for_next_message(sitting.connection, code)
    if upload.dry_run or case.fault is Fault.UNAVAILABLE:
        case.report = None


def _join_event(sitting: Sitting, case: Case, report: Report) -> None:
    assert case.plan
    case.event_id, case.summaries = placement.apply(sitting.connection, case.plan, case.id)


def _store(sitting: Sitting, case: Case, report: Report) -> None:
    assert case.event_id
    case.stored = StoredReport(
        id=case.id,
        event_id=case.event_id,
        report=report,
        received=case.arrival.upload.received,
        cancels=case.cancels,
        activation_meaning=case.activation.meaning if case.activation else None,
        historic=case.historic,
        flight_seconds=case.arrival.sender.flight_seconds,
    )
    reports.add(sitting.connection, case.stored)


def _notify(sitting: Sitting, case: Case, report: Report) -> None:
    assert case.plan and case.stored
    if not case.historic:
        notify.notify(sitting, case.plan.realm, case.stored, case.summaries, case.here)


def _forward(sitting: Sitting, case: Case, report: Report) -> None:
    assert case.plan and case.stored
    # What a peer sent is never passed on, so two instances that point at each other make no loop.
    if case.plan.realm.is_open and not case.arrival.sender.is_peer:
        forwarding.forward(sitting.environment, sitting.connection, case.stored)


def _answer(case: Case) -> Receipt:
    _, upload, reading = case.arrival
    findings = reading.located(case.findings)
    verdict = Verdict(findings, reading.message_id, case.event_id, reading.contributor_code)
    if case.fault:
        status, reply = 503, b"503 Service Unavailable, acted out for a verification run."
    else:
        # A dry run creates nothing, so it does not say 201.
        status = 200 if upload.dry_run and verdict.outcome is Outcome.ACCEPTED else verdict.http_status
        reply = (
            json_reply(verdict) if upload.wants_json else xml_reply(verdict, new_id(), upload.received, now())
        )
    return Receipt(case.id, verdict, status, reply, case.stored, case.fault)
