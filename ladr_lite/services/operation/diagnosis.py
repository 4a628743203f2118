"""One line of what `ladr-lite doctor` says."""

from collections.abc import Callable
from dataclasses import dataclass

from ladr_lite.domain.errors import Refusal


@dataclass(frozen=True, slots=True)
class Diagnosis:
    subject: str
    level: str  # ok, note or FAILED
    text: str


def tried(subject: str, check: Callable[[], str], mend: str) -> Diagnosis:
    try:
        return Diagnosis(subject, "ok", check())
    except Refusal as failure:
        return Diagnosis(subject, "FAILED", f"{str(failure).rstrip('.')}. {mend}".strip())
