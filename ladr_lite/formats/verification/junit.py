"""A verification run as JUnit XML, for a contributor's own CI."""

from dataclasses import asdict

from lxml import etree

from ladr_lite.domain import times
from ladr_lite.domain.verification.run import DISCLAIMER, CheckStatus, Run
from ladr_lite.formats.fixm.names import serialize
from ladr_lite.formats.reading.xml import legal


def write_junit(run: Run) -> bytes:
    statuses = [check.status for check in run.checks]
    has_no_verdict = not run.status.is_verdict
    suite = etree.Element(
        "testsuite",
        name=f"LADR Lite verification of contributor {run.contributor_code}",
        id=run.id,
        timestamp=times.iso(run.started),
        tests=str(len(statuses) + has_no_verdict),
        failures=str(statuses.count(CheckStatus.FAILED)),
        skipped=str(statuses.count(CheckStatus.PENDING) + statuses.count(CheckStatus.SKIPPED)),
        errors=str(int(has_no_verdict)),
    )
    facts = {"kind": run.kind, "status": run.status, "minutes": run.minutes, "lacks": " ".join(run.lacks)}
    facts |= {"uploads": run.uploads, "uploads_not_judged": run.uploads_not_judged}
    facts |= asdict(run.subject) if run.subject else {}
    properties = etree.SubElement(suite, "properties")
    for name, value in (facts | {f"warning.{code}": count for code, count in run.warnings.items()}).items():
        if value:
            etree.SubElement(properties, "property", name=name, value=legal(str(value)))
    for check in run.checks:
        case = etree.SubElement(suite, "testcase", classname="ladr.verification", name=check.code)
        if check.status is not CheckStatus.PASSED:
            etree.SubElement(
                case,
                "failure" if check.status is CheckStatus.FAILED else "skipped",
                message=legal(check.detail),
            )
        etree.SubElement(case, "system-out").text = legal(
            " ".join((f"{check.title}: {check.detail}", *check.remarks))
        )
    if has_no_verdict:
        case = etree.SubElement(suite, "testcase", classname="ladr.verification", name="verdict")
        why = run.void_reason or f"The run is {run.status}, and has no verdict."
        etree.SubElement(case, "error", message=why)
    etree.SubElement(suite, "system-out").text = DISCLAIMER
    return serialize(suite)
