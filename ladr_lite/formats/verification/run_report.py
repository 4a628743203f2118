"""A verification run as JSON, the same from the API and in the evidence."""

from dataclasses import asdict, fields
from typing import Any

from ladr_lite.domain.verification.caveats import caveats
from ladr_lite.domain.verification.run import DISCLAIMER, Run, Subject
from ladr_lite.domain.verification.truth import truth_of

_AS_THEY_ARE = (
    "id", "kind", "status", "contributor_code", "started", "finished", "minutes", "lacks", "void_reason",
    "uploads", "uploads_not_judged", "warnings",
)  # fmt: skip
_AIRCRAFT = ("address", "registration", "operator", "hex_id")


def report_of(run: Run) -> dict[str, Any]:
    """Its times are still `datetime`s."""
    return {
        **{name: getattr(run, name) for name in _AS_THEY_ARE},
        **{field.name: run.subject and getattr(run.subject, field.name) for field in fields(Subject)},
        "disclaimer": DISCLAIMER,
        "caveats": caveats(run),
        "checks": [asdict(check) for check in run.checks],
        "limits": run.limits or None,
        "position_card": [point._asdict() for point in run.card],
        "aircraft": run.flight and {name: getattr(run.flight, name) for name in _AIRCRAFT},
        "truth": run.flight and [point._asdict() for point in truth_of(run.flight)],
    }
