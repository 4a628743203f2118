"""A verification run as JUnit XML, for a contributor's own CI."""

from lxml import etree

from ladr_lite.domain import times
from ladr_lite.domain.verification.run import DISCLAIMER, CheckStatus, Run
from ladr_lite.formats.fixm.names import serialize
from ladr_lite.formats.xml import legal


def write_junit(run: Run) -> bytes:
    statuses = [check.status for check in run.checks]
    suite = etree.Element(
        "testsuite",
        name=f"LADR Lite verification of contributor {run.contributor_code}",
        id=run.id,
        timestamp=times.iso(run.started),
        tests=str(len(statuses)),
        failures=str(statuses.count(CheckStatus.FAILED)),
        skipped=str(statuses.count(CheckStatus.PENDING)),
        errors="0",
    )
    for check in run.checks:
        case = etree.SubElement(suite, "testcase", classname="ladr.verification", name=check.code)
        if check.status is not CheckStatus.PASSED:
            etree.SubElement(
                case,
                "failure" if check.status is CheckStatus.FAILED else "skipped",
                message=legal(check.detail),
            )
        etree.SubElement(case, "system-out").text = legal(f"{check.title}: {check.detail}")
    etree.SubElement(suite, "system-out").text = DISCLAIMER
    return serialize(suite)
