"""A contributor's path from developmental submitter to accreditation (Doc 10150, 1.4.2 and 1.4.3)."""

from dataclasses import dataclass
from datetime import datetime

from ladr_lite.domain.contributors.monitoring import Monitoring
from ladr_lite.domain.errors import Conflict
from ladr_lite.domain.people.accounts import Profile, Standing
from ladr_lite.domain.phrase import Phrase, either

NEXT_STEPS = {
    Standing.DEVELOPMENTAL: (Standing.MONITORED, Standing.SUSPENDED),
    Standing.MONITORED: (Standing.ACCREDITED, Standing.DEVELOPMENTAL, Standing.SUSPENDED),
    Standing.ACCREDITED: (Standing.DEVELOPMENTAL, Standing.SUSPENDED),
    Standing.SUSPENDED: (Standing.DEVELOPMENTAL,),
}

# What the administrator confirms before accrediting an entity, after Table 1-2.
REQUIREMENTS = {
    Profile.OPERATOR: (
        Phrase("Its designators are in Doc 8585"),
        Phrase("ICAO has its current operational control contact"),
    ),
    Profile.ANSP: (
        Phrase("It manages at least one ATS unit"),
        Phrase("Its ATS units are in Doc 7910"),
        Phrase("ICAO has its current operational control contact"),
    ),
    Profile.RCC: (
        Phrase("It is in the Cospas-Sarsat RCC database"),
        Phrase("ICAO has its current operational control contact"),
    ),
    Profile.STATE: (Phrase("The State of the Operator has named it"),),
    Profile.CONTRIBUTOR: (Phrase("The State has said that it is approving this ADT system"),),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Sponsorship:
    """What the request named (1.4.2.1 a)."""

    state: str
    state_email: str | None
    adt_system: str
    focal_point: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Contributor:
    code: str
    standing: Standing
    since: datetime
    sponsorship: Sponsorship | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    time: datetime
    standing: Standing
    actor: str
    reason: str
    monitored: Monitoring | None = None  # on which an accreditation was granted


def require_earned(
    contributor: Contributor, wanted: Standing, *, verified: bool, needs_flight: bool = False
) -> None:
    """`verified`: a run that started during the present step has passed."""
    allowed = NEXT_STEPS[contributor.standing]
    if wanted not in allowed:
        raise Conflict(
            Phrase(
                "Contributor {code} is {standing}, and no step can be skipped. It can become {allowed}.",
                code=contributor.code,
                standing=contributor.standing,
                allowed=either(allowed),
            )
        )
    if wanted is Standing.MONITORED and not verified:
        run = Phrase("flight test") if needs_flight else Phrase("verification run")
        raise Conflict(
            Phrase(
                "Contributor {code} has not passed a {run} since it became developmental.",
                code=contributor.code,
                run=run,
            )
        )
