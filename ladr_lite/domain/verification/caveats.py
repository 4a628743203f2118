"""What a reader of a run's report must know beside its checks, above all for a run of an earlier release."""

from ladr_lite.domain.findings import Code
from ladr_lite.domain.phrase import both
from ladr_lite.domain.verification.message_checks import HEX_ID_ALONE
from ladr_lite.domain.verification.run import Run, RunStatus
from ladr_lite.domain.verification.truth import truth_of


def _not_recorded(run: Run) -> list[str]:
    missing = [] if run.limits else ["the limits in force", "the name and version of the system"]
    if run.subject is None:
        missing += ["the organisation", "the version of LADR Lite", "the number of uploads that were judged"]
    return missing


def caveats(run: Run) -> list[str]:
    found = []
    if missing := _not_recorded(run):
        found.append(
            "An earlier release of LADR Lite made this run, with the checks that it had. "
            f"It did not record {both(missing)}."
        )
    if (
        run.warnings.get(Code.HEX_ID_ONLY)
        and run.status is RunStatus.PASSED
        and HEX_ID_ALONE not in run.remarks
    ):
        found.append(HEX_ID_ALONE)
    if run.flight:
        truth = truth_of(run.flight)
        found += [
            f"The flight had no {part} part, so a lost sign of the {angle} could not show."
            for part, angle in (("southern", "latitude"), ("western", "longitude"))
            if all(getattr(point, angle) >= 0 for point in truth)
        ]
    return found
