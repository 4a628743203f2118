"""Starting, judging and finishing verification runs."""

from dataclasses import replace
from datetime import timedelta
from random import SystemRandom
from uuid import uuid4

from ladr_lite.domain.access import speaks_for_contributor
from ladr_lite.domain.accounts import Standing
from ladr_lite.domain.errors import Forbidden, NotFound
from ladr_lite.domain.findings import Outcome
from ladr_lite.domain.verification import card, checks
from ladr_lite.domain.verification.run import CheckStatus, Evidence, Fault, Run, RunStatus
from ladr_lite.formats.fixm.reader import read_upload
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.notifying import outgoing
from ladr_lite.store import reports, revisions, uploads, verification
from ladr_lite.store.database import Connection

MOST_UPLOADS = 1000


def start(environment: Environment, caller: Caller) -> Run:
    """A run that is still open is finished first."""
    code = caller.user.entity.contributor_code
    if not code:
        raise Forbidden(f"The account {caller.user.name} belongs to no contributor.")
    with environment.database.read() as connection:
        unfinished = verification.running(connection, code)
    if unfinished:
        finish(environment, caller, unfinished.id)
    with environment.database.write() as connection:
        if environment.directory(connection).contributors[code].standing is Standing.SUSPENDED:
            raise Forbidden(f"Contributor {code} is suspended. Ask the administrator.")
        run = verification.running(connection, code) or Run(
            id=str(uuid4()),
            contributor_code=code,
            status=RunStatus.RUNNING,
            started=now(),
            after_upload=revisions.current(connection).cursor,
            card=card.random_card(SystemRandom()),
        )
        verification.save(connection, run)
        revisions.mark_changed(connection, "directory")
        audit.administration(connection, caller, "verification started", run.id, code)
    return progress(environment, caller, run.id)


def progress(environment: Environment, caller: Caller | None, run_id: str) -> Run:
    with environment.database.read() as connection:
        run = verification.one(connection, run_id)
        if run is None or (caller and not speaks_for_contributor(caller.user, run.contributor_code)):
            raise NotFound("There is no such verification run that you may see.")
        if run.status is not RunStatus.RUNNING:
            return run
        evidence = _evidence(environment, connection, run)
    return replace(run, checks=checks.judge(run, evidence, environment.rules))


def finish(environment: Environment, caller: Caller | None, run_id: str) -> Run:
    # Judged before the transaction, so that no upload waits for it.
    run = progress(environment, caller, run_id)
    results = checks.concluded(run.checks)
    status = (
        RunStatus.PASSED if all(check.status is CheckStatus.PASSED for check in results) else RunStatus.FAILED
    )
    code = run.contributor_code
    with environment.database.write() as connection:
        stored = verification.one(connection, run_id) or run
        if stored.status is not RunStatus.RUNNING:
            return stored
        run = replace(run, status=status, finished=now(), checks=results)
        verification.save(connection, run)
        revisions.mark_changed(connection, "directory")
        audit.administration(connection, caller, f"verification {status}", run.id, code)
        if status is RunStatus.PASSED and environment.is_preprod:
            subject = f"Contributor {code} passed verification"
            outgoing.to_administrators(
                environment, connection, subject, f"{subject}.", f"/contributors/{code}"
            )
    return run


def finish_abandoned(environment: Environment) -> None:
    """In preprod a run quarantines its contributor, which must not last for ever."""
    for code in environment.directory().verifying:
        with environment.database.read() as connection:
            run = verification.running(connection, code)
        if run and now() - run.started > timedelta(hours=environment.rules.verification_hours):
            finish(environment, None, run.id)


def fault_for_next_message(connection: Connection, code: str) -> Fault | None:
    run = verification.running(connection, code)
    if run is None:
        return None
    verification.save(connection, replace(run, valid_messages=run.valid_messages + 1))
    return run.next_fault


def _evidence(environment: Environment, connection: Connection, run: Run) -> list[Evidence]:
    sent = uploads.sent_after(connection, run.contributor_code, run.after_upload, MOST_UPLOADS)
    # Read from the reports, because an event named in a reply may since have been merged into another.
    placed = reports.placements(connection, [record.id for record, _, _ in sent])
    return [
        Evidence(
            id=record.id,
            received=record.received,
            outcome=None if record.fault == Fault.UNAVAILABLE else Outcome(record.outcome),
            fault=Fault(record.fault) if record.fault else None,
            findings=record.findings,
            body=body,
            message_id=record.message_id,
            report=read_upload(body, environment.schema).report if record.message_id else None,
            event_id=placed[record.id][0] if record.id in placed else None,
            cancels=record.id in placed and placed[record.id][1],
        )
        for record, body, _ in sent
    ]
