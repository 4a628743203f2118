"""The evidence of a run, for the State that approves the system."""

from ladr_lite.domain.verification.run import Run, RunStatus
from ladr_lite.formats.verification.evidence import Exchange, checksum, write_evidence
from ladr_lite.services.environment import Environment
from ladr_lite.store.accreditation import evidence
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.logs import uploads

# More than the longest flight test judges.
MOST_UPLOADS = 20_000


def of_run(environment: Environment, run: Run) -> bytes:
    """That of a passed run is made once and kept, because a certificate may give its checksum.

    Made again, it would differ after an upgrade, or once its messages had gone to the archive.
    """
    with environment.database.read() as connection:
        if kept := evidence.of_run(connection, run.id):
            return kept
        exchanges, missing = _exchanges(connection, run)
    made = write_evidence(run, exchanges, environment.title, missing)
    if run.status is not RunStatus.PASSED:
        return made
    with environment.database.write() as connection:
        if kept := evidence.of_run(connection, run.id):
            return kept
        evidence.save(connection, run.id, made)
    return made


def checksum_of(environment: Environment, run: Run | None) -> str | None:
    """Only a passed run's never changes."""
    return checksum(of_run(environment, run)) if run and run.status is RunStatus.PASSED else None


def in_words(connection: Connection, run: Run) -> str | None:
    kept = evidence.of_run(connection, run.id)
    return f"The evidence is {run.evidence_file}. Its SHA-256 checksum is {checksum(kept)}." if kept else None


def _exchanges(connection: Connection, run: Run) -> tuple[list[Exchange], list[str]]:
    found, total = uploads.of_run(connection, run, MOST_UPLOADS)
    judged = uploads.judged_in(connection, run)
    exchanges = [
        Exchange(
            id=record.id,
            received=record.received,
            message_id=record.message_id,
            status=record.status,
            outcome=record.outcome,
            findings=list(dict.fromkeys(finding.code for finding in record.findings)),
            fault=record.fault,
            dry_run=record.dry_run,
            judged=record.id in judged if run.subject else None,
            length=record.length,
            message=body,
            reply=reply,
        )
        for record, body, reply in found
    ]
    missing = []
    if total > len(found):
        missing.append(f"Only the first {len(found):,} of the run's {total:,} uploads are here.")
    cited = {upload_id for check in run.checks for upload_id in check.evidence}
    gone = run.uploads - len(judged) if run.subject else len(cited - {one.id for one in exchanges})
    if gone > 0:
        missing.append(
            f"At least {gone:,} of the run's uploads are not here. They had gone to the archive, which the "
            "LADR administrator keeps."
        )
    return exchanges, missing
