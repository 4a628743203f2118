"""Starting, judging and ending verification runs."""

from dataclasses import asdict, replace
from datetime import timedelta
from importlib.metadata import version
from random import SystemRandom
from typing import Annotated, Any, Self
from uuid import uuid4

from pydantic import Field, model_validator

from ladr_lite.domain.errors import Conflict, Forbidden, NotFound
from ladr_lite.domain.findings import Outcome
from ladr_lite.domain.people.access import speaks_for_contributor
from ladr_lite.domain.people.accounts import Standing
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.tracking.events import Status
from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.domain.verification import card, checks, truth
from ladr_lite.domain.verification.run import (
    CheckStatus,
    Evidence,
    Fault,
    Lack,
    Run,
    RunKind,
    RunStatus,
    Subject,
)
from ladr_lite.formats.fixm.reader import read_upload
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.accreditation import absences, activation_codes, evidence
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.notifying import outgoing
from ladr_lite.services.paging import Page, Paging
from ladr_lite.store import revisions
from ladr_lite.store.accreditation import monitoring, verification
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.logs import uploads
from ladr_lite.store.tracking import events, reports

MOST_UPLOADS = 1000
_MORE_FOR_A_SECOND_OF_FLIGHT = 3
FLIGHT_OPTIONS = ("minutes", "starts_in")


class RunOptions(fields.Form):
    kind: Annotated[RunKind, fields.AnyCase] = RunKind.QUICK
    minutes: float = Field(10, ge=3, le=60, description="The length of the flight.")
    starts_in: float = Field(60, ge=0, le=3600, description="Seconds until it starts.")
    lacks: Annotated[tuple[Annotated[Lack, fields.AnyCase], ...], fields.Listed] = Field(
        (), description="What the system never sends."
    )
    system_name: fields.Name | None = Field(None, description="Of the system that is tested.")
    system_version: fields.Name | None = Field(None, description="Of the system that is tested.")

    @model_validator(mode="after")
    def _only_a_flight_has_times(self) -> Self:
        if self.kind is RunKind.QUICK and (given := self.model_fields_set.intersection(FLIGHT_OPTIONS)):
            raise ValueError(Phrase("{given} is for a flight test: add the kind flight", given=min(given)))
        return self


class RunQuery(Paging):
    contributor: fields.ContributorCode | None = None


def start(environment: Environment, caller: Caller, options: RunOptions | None = None) -> Run:
    """A run that is still open is finished first."""
    entity, options = caller.user.entity, options or RunOptions.model_validate({})
    if not (code := entity.contributor_code):
        raise Forbidden(Phrase("The account {name} belongs to no contributor.", name=caller.user.name))
    with environment.database.read() as connection:
        unfinished = verification.running(connection, code)
    if unfinished:
        finish(environment, caller, unfinished.id)
    with environment.database.write() as connection:
        known = environment.directory(connection)
        if known.contributors[code].standing is Standing.SUSPENDED:
            raise Forbidden(Phrase("Contributor {code} is suspended. Ask the administrator.", code=code))
        sponsor = known.contributors[code].sponsorship
        subject = Subject(
            organisation=entity.name,
            state=sponsor.state if sponsor else None,
            adt_system=sponsor.adt_system if sponsor else None,
            ladr_lite_version=version("ladr-lite"),
            system_name=options.system_name,
            system_version=options.system_version,
        )
        run = verification.running(connection, code) or _new_run(
            environment, connection, code, subject, options
        )
        verification.save(connection, run)
        for user in known.users_of(entity.key):
            verification.save_ordered_fault(connection, user.id, None)
        revisions.mark_changed(connection, "directory")
        audit.administration(connection, caller, "verification started", run.id, code)
    return progress(environment, caller, run.id)


def listed(environment: Environment, caller: Caller, paging: RunQuery) -> Page[Run]:
    """The caller's runs, or for the administrator all. An open one has no checks here."""
    code = paging.contributor or caller.user.entity.contributor_code
    if not (code and code == caller.user.entity.contributor_code):
        caller.require_administrator()
    start, limit = paging.cursor or 0, paging.limit
    with environment.database.read() as connection:
        found = verification.of_contributor(connection, code, limit + 1, start)
    return Page(found[:limit], start + limit if found[limit:] else None)


def stored(environment: Environment, caller: Caller | None, run_id: str) -> Run:
    """An open one has no checks here."""
    with environment.database.read() as connection:
        run = verification.one(connection, run_id)
    if run is None or (caller and not speaks_for_contributor(caller.user, run.contributor_code)):
        raise NotFound(Phrase("There is no such verification run that you may see."))
    return run


def progress(environment: Environment, caller: Caller | None, run_id: str) -> Run:
    run = stored(environment, caller, run_id)
    return _assessed(environment, run) if run.status is RunStatus.RUNNING else run


def finish(environment: Environment, caller: Caller | None, run_id: str) -> Run:
    run = stored(environment, caller, run_id)
    if run.status is not RunStatus.RUNNING:
        return run
    # Judged before the transaction, so that no upload waits for it.
    run = _assessed(environment, replace(run, finished=now()))
    if run.spoilt_by:
        return _close(
            environment, caller, replace(run, status=RunStatus.VOID, checks=checks.voided(run.checks))
        )
    results = checks.concluded(run.checks)
    has_failed = any(check.status is CheckStatus.FAILED for check in results)
    status = RunStatus.FAILED if has_failed else RunStatus.PASSED
    run = _close(environment, caller, replace(run, status=status, checks=results))
    if run.status is RunStatus.PASSED:
        # Now, before its messages can go to the archive.
        evidence.of_run(environment, run)
    return run


def abandon(environment: Environment, caller: Caller, run_id: str) -> Run:
    """Its checks stay as they stood, and it has no verdict."""
    run = progress(environment, caller, run_id)
    if run.status is RunStatus.RUNNING:
        run = _close(environment, caller, replace(run, status=RunStatus.CANCELLED, finished=now()))
    if run.status.is_verdict:
        raise Conflict(
            Phrase(
                "This run has a result ({status}), and stays on record. Only an open one can be abandoned.",
                status=run.status,
            )
        )
    return run


def finish_expired(environment: Environment) -> None:
    """In preprod a run quarantines its contributor, which must not last for ever."""
    for code in environment.directory().verifying:
        with environment.database.read() as connection:
            run = verification.running(connection, code)
        if run and now() > run.deadline(environment.rules):
            finish(environment, None, run.id)


def _new_run(
    environment: Environment, connection: Connection, code: str, subject: Subject, options: RunOptions
) -> Run:
    started, random, flight = now(), SystemRandom(), None
    if options.kind is RunKind.FLIGHT:
        take_off = (started + timedelta(seconds=options.starts_in + 0.999999)).replace(microsecond=0)
        flight = truth.random_flight(random, take_off, round(options.minutes * 60), environment.rules)
    return Run(
        id=str(uuid4()),
        contributor_code=code,
        status=RunStatus.RUNNING,
        started=started,
        after_upload=revisions.current(connection).cursor,
        card=() if flight else card.random_card(random),
        flight=flight,
        lacks=tuple(lack for lack in Lack if lack in options.lacks),
        subject=subject,
        limits=asdict(environment.rules),
    )


def _close(environment: Environment, caller: Caller | None, run: Run) -> Run:
    code = run.contributor_code
    with environment.database.write() as connection:
        present = verification.one(connection, run.id)
        if present and present.status is not RunStatus.RUNNING:
            return present
        verification.save(connection, run)
        revisions.mark_changed(connection, "directory")
        audit.administration(connection, caller, f"verification {run.status}", run.id, code)
        if run.status is RunStatus.PASSED and environment.is_preprod:
            subject = Phrase("Contributor {code} passed verification", code=code)
            text = Phrase("Contributor {code} passed a {run}.", code=code, run=run.kind.in_words)
            outgoing.to_administrators(environment, connection, subject, text, f"/contributors/{code}")
    return run


def _assessed(environment: Environment, run: Run) -> Run:
    code = run.contributor_code
    most = MOST_UPLOADS + (_MORE_FOR_A_SECOND_OF_FLIGHT * run.flight.seconds if run.flight else 0)
    with environment.database.read() as connection:
        # Read again, so that its record of the outage is as new as the uploads.
        run = replace(verification.one(connection, run.id) or run, finished=run.finished)
        run = replace(run, last_upload=revisions.current(connection).cursor)
        run = run.after(absences.unnoted(connection), environment.rules)
        sent = uploads.sent_after(connection, code, run.after_upload, most)
        total = uploads.count_sent_after(connection, code, run.after_upload)
        codes = environment.directory(connection).activation_codes.get(code, {})
        stored_as = _as_stored(environment, connection, run, [record.id for record, _, _ in sent])
    seen = [
        replace(_evidence(environment, record, body, codes), **stored_as.get(record.id, {}))
        for record, body, _ in sent
    ]
    judged = checks.assessed(run, seen, environment.rules, now())
    return replace(judged, uploads_not_judged=total - len(sent))


def _as_stored(
    environment: Environment, connection: Connection, run: Run, upload_ids: list[int]
) -> dict[int, dict[str, Any]]:
    """What an RCC sees of each stored upload. Since its reply, events may have merged or codes changed."""
    historic = monitoring.historic_after(connection, run.contributor_code, run.after_upload)
    placements = reports.placements(connection, upload_ids)
    cancelled = {
        event_id
        for event_id in {event_id for event_id, cancels in placements.values() if cancels}
        if events.summaries_of(connection, event_id)[WHOLE].status(now(), environment.rules)
        is Status.CANCELLED
    }
    return {
        upload_id: {
            "event_id": event_id,
            "event_is_open": event_id not in cancelled,
            "cancels": cancels,
            "historic": upload_id in historic,
        }
        for upload_id, (event_id, cancels) in placements.items()
    }


def _evidence(
    environment: Environment, record: uploads.UploadRecord, body: bytes, codes: activation_codes.Table
) -> Evidence:
    report = read_upload(body, environment.schema).report if record.message_id else None
    activation = activation_codes.look_up(codes, report) if report else None
    return Evidence(
        id=record.id,
        received=record.received,
        outcome=Outcome(record.outcome) if record.outcome in tuple(Outcome) else None,
        fault=Fault(record.fault) if record.fault else None,
        findings=record.findings,
        body=body,
        message_id=record.message_id,
        report=report,
        event_id=record.event_id,
        cancels=activation is not None and activation.cancels,
    )
