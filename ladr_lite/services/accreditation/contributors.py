"""A contributor's step on the path to accreditation (1.4.2, 1.4.3), and its heartbeat (3.1.1.4)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated

from ladr_lite.domain.contributors.accreditation import Contributor, Sponsorship, Step, require_earned
from ladr_lite.domain.errors import Conflict, Forbidden, NotFound
from ladr_lite.domain.people.access import speaks_for_contributor
from ladr_lite.domain.people.accounts import Entity, Standing
from ladr_lite.domain.people.outgoing_message import Topic
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.domain.verification.caveats import caveats
from ladr_lite.domain.verification.run import DISCLAIMER, Run, Subject
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.accreditation import evidence, monitored_period
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.notifying import outgoing
from ladr_lite.store.accreditation import heartbeats, verification
from ladr_lite.store.accreditation.heartbeats import Heartbeat
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.people import directory
from ladr_lite.store.people.directory import Directory

_RUNS_SHOWN = 20


class StatusChange(fields.Form):
    status: Annotated[Standing, fields.AnyCase]
    reason: fields.Note = ""


class DeclaredChange(fields.Form):
    description: fields.Statement


@dataclass(frozen=True, slots=True)
class ContributorDetails:
    contributor: Contributor
    entity: Entity | None
    steps: tuple[Step, ...]
    runs: list[Run]
    heard: Heartbeat
    passed: Sequence[Run] = ()  # since it last became developmental, newest first
    needs_flight: bool = False
    has_more_runs: bool = False
    failed_since: int = (
        0  # runs that failed after the one that its step rests on, and before any accreditation
    )

    @property
    def passed_run(self) -> Run | None:
        """The one that its step rests on: a flight test if there is one, and none after an accreditation."""
        is_accredited = self.contributor.standing is Standing.ACCREDITED
        since = self.contributor.since
        counted = [
            run for run in self.passed if not (is_accredited and (run.finished or run.started) > since)
        ]
        return max(counted, key=lambda run: run.flight is not None, default=None)

    @property
    def verified(self) -> bool:
        """It has passed what monitoring asks for."""
        return self.passed_run is not None and not (self.needs_flight and self.passed_run.flight is None)


def require_own(caller: Caller, known: Directory, code: str) -> Contributor:
    if not speaks_for_contributor(caller.user, code):
        raise Forbidden(Phrase("Only contributor {code} and the administrator may do this.", code=code))
    if code not in known.contributors:
        raise NotFound(Phrase("There is no contributor {code}.", code=code))
    return known.contributors[code]


def details(environment: Environment, caller: Caller, code: str) -> ContributorDetails:
    with environment.database.read() as connection:
        return _details(environment, connection, caller, code)


def overview(environment: Environment, caller: Caller) -> list[tuple[Contributor, Entity, Heartbeat]]:
    caller.require_administrator()
    with environment.database.read() as connection:
        known, heard = environment.directory(connection), heartbeats.latest(connection, now())
    holders = ((contributor, known.holder_of(code)) for code, contributor in known.contributors.items())
    return [(contributor, entity, heard[contributor.code]) for contributor, entity in holders if entity]


def certified(environment: Environment, caller: Caller, code: str) -> ContributorDetails:
    found = details(environment, caller, code)
    if found.contributor.standing is not Standing.ACCREDITED:
        raise NotFound(
            Phrase(
                "Contributor {code} is {standing}, so it has no certificate.",
                code=code,
                standing=found.contributor.standing,
            )
        )
    return found


def enrol(connection: Connection, code: str, actor: str, sponsorship: Sponsorship | None = None) -> None:
    contributor = Contributor(
        code=code, standing=Standing.DEVELOPMENTAL, since=now(), sponsorship=sponsorship
    )
    step = Step(time=contributor.since, standing=contributor.standing, actor=actor, reason=Phrase("Enrolled"))
    directory.save_contributor(connection, contributor, step)
    directory.save_activation_codes(connection, code, [])


def change_status(environment: Environment, caller: Caller, code: str, change: StatusChange) -> Contributor:
    caller.require_administrator()
    if change.status is Standing.ACCREDITED:
        # A run of an earlier release has no evidence yet, and the notice to the State names it.
        evidence.checksum_of(environment, details(environment, caller, code).passed_run)
    with environment.database.write() as connection:
        found = _details(environment, connection, caller, code)
        if change.status is found.contributor.standing:
            return found.contributor
        require_earned(
            found.contributor, change.status, verified=found.verified, needs_flight=found.needs_flight
        )
        return _step(environment, connection, caller, found, change.status, change.reason)


def declare_change(
    environment: Environment, caller: Caller, code: str, change: DeclaredChange
) -> Contributor:
    """A change to the ADT system sends the contributor back for verification (1.4.3)."""
    with environment.database.write() as connection:
        found = _details(environment, connection, caller, code)
        if found.contributor.standing is Standing.SUSPENDED:
            raise Conflict(Phrase("A suspension is lifted only by the administrator."))
        reason = f"Change declared: {change.description}"
        outgoing.to_administrators(
            environment,
            connection,
            Phrase("Contributor {code} declared a change", code=code),
            reason,
            f"/contributors/{code}",
        )
        return _step(environment, connection, caller, found, Standing.DEVELOPMENTAL, reason)


def heartbeat(environment: Environment, caller: Caller) -> datetime:
    entity, time = caller.user.entity, now()
    if entity.contributor_code:
        with environment.database.write() as connection:
            heartbeats.record(connection, entity.contributor_code, time)
            if run := verification.running(connection, entity.contributor_code):
                verification.save(connection, replace(run, heartbeats=run.heartbeats + 1))
    elif not entity.uploads:
        raise Forbidden(Phrase("The account {name} belongs to no contributor.", name=caller.user.name))
    return time


def _details(
    environment: Environment, connection: Connection, caller: Caller, code: str
) -> ContributorDetails:
    known = environment.directory(connection)
    contributor, steps = require_own(caller, known, code), directory.steps(connection, code)
    began = max(
        (one.time for one in steps if one.standing is Standing.DEVELOPMENTAL), default=contributor.since
    )
    runs = verification.of_contributor(connection, code, _RUNS_SHOWN + 1)
    found = ContributorDetails(
        contributor,
        known.holder_of(code),
        steps,
        runs[:_RUNS_SHOWN],
        heartbeats.latest(connection, now())[code],
        passed=verification.passed_since(connection, code, began),
        needs_flight=environment.settings.require_flight_test,
        has_more_runs=len(runs) > _RUNS_SHOWN,
    )
    if found.passed_run is None:
        return found
    until = contributor.since if contributor.standing is Standing.ACCREDITED else now()
    return replace(
        found,
        failed_since=verification.count_failed_between(connection, code, found.passed_run.started, until),
    )


def _step(
    environment: Environment,
    connection: Connection,
    caller: Caller,
    found: ContributorDetails,
    standing: Standing,
    reason: str,
) -> Contributor:
    contributor = replace(found.contributor, standing=standing, since=now())
    code = contributor.code
    is_accredited = standing is Standing.ACCREDITED
    figures = monitored_period.figures(environment, connection, found.contributor) if is_accredited else None
    step = Step(
        time=contributor.since, standing=standing, actor=caller.user.name, reason=reason, monitored=figures
    )
    directory.save_contributor(connection, contributor, step)
    audit.administration(connection, caller, f"contributor {standing}", reason, code)
    news = Phrase("Contributor {code} is now {standing}", code=code, standing=standing)
    content = outgoing.OutgoingMessage(
        topic=Topic.NOTICE,
        subject=news,
        text=joined(". ", (news, reason)),
        link=environment.link(f"/contributors/{code}"),
    )
    if found.entity:
        outgoing.to_super_users(environment, connection, found.entity.key, content)
    if is_accredited:
        name = found.entity.name if found.entity else code
        _tell_state(environment, connection, contributor, name, found)
    return contributor


def _system_tested(tested: Subject) -> str:
    """The State may get only this notice, so it too must say if the reference contributor played the run."""
    return (
        f"The system that was tested, as the contributor states it: {tested.system_name or 'not stated'}. "
        f"Its version: {tested.system_version or 'not stated'}."
    )


def _tell_state(
    environment: Environment,
    connection: Connection,
    contributor: Contributor,
    name: str,
    found: ContributorDetails,
) -> None:
    """1.4.2.1 e. The administrator gets a copy, to pass on where there is no address or no mail server."""
    sponsor, run = contributor.sponsorship, found.passed_run
    subject = f"Notice to {sponsor.state if sponsor else 'the State'}: {name} is accredited"
    system = f"its ADT system, {sponsor.adt_system}," if sponsor else "its ADT system"
    lacks = f" It is declared to lack: {run.lacks_in_words}." if run and run.lacks else ""
    if found.failed_since:
        lacks += f" Later runs that it failed: {found.failed_since}."
    remarks = " ".join((*run.remarks, *caveats(run))) if run else ""
    paragraphs = (
        f"{name} has passed {f'a {run.kind.in_words}' if run else 'verification'}, and {system} is suitable "
        f"for contributor code {contributor.code}.{lacks}",
        _system_tested(run.subject) if run and run.subject else None,
        remarks and f"Remarks: {remarks}",
        evidence.in_words(connection, run) if run else None,
        DISCLAIMER,
    )
    text = "\n\n".join(filter(None, paragraphs))
    if sponsor and sponsor.state_email:
        outgoing.to_address(
            environment,
            connection,
            sponsor.state_email,
            outgoing.OutgoingMessage(topic=Topic.NOTICE, subject=subject, text=text),
        )
    outgoing.to_administrators(
        environment, connection, subject, text, f"/contributors/{contributor.code}/certificate"
    )
