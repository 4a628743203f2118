"""Working out the figures of a contributor's monitored period (1.4.2.1 d)."""

from datetime import timedelta

from ladr_lite.domain.contributors.accreditation import Contributor
from ladr_lite.domain.contributors.monitoring import Monitoring, delays_of, gap_seconds
from ladr_lite.services import audit
from ladr_lite.services.environment import Environment, now
from ladr_lite.store.accreditation import monitoring, verification
from ladr_lite.store.engine.database import Connection

_MOST_POSITIONS = 50_000
# SQLite takes 1,000 conditions in a query.
_MOST_RUNS = 900


def figures(environment: Environment, connection: Connection, contributor: Contributor) -> Monitoring:
    code, since, until, rules = contributor.code, contributor.since, now(), environment.rules
    # A run may have been open when the monitoring began.
    earliest = since - timedelta(hours=max(3, rules.verification_hours))
    runs = [
        (run.started, run.finished or until)
        for run in verification.started_since(connection, code, earliest, _MOST_RUNS)
    ]
    found = monitoring.arrivals(connection, code, since, runs, _MOST_POSITIONS + 1)
    arrivals, outcomes = found[:_MOST_POSITIONS], monitoring.outcomes(connection, code, since, runs)
    gaps = gap_seconds(arrivals, rules)
    return Monitoring(
        since=since,
        until=until,
        uploads=outcomes,
        uploads_in_runs=sum(monitoring.outcomes(connection, code, since).values()) - sum(outcomes.values()),
        positions=sum(not one.cancels for one in arrivals),
        has_more_positions=len(found) > len(arrivals),
        delays=delays_of(arrivals),
        gaps=len(gaps),
        longest_gap_seconds=max(gaps, default=None),
        heartbeat_outages=monitoring.count_logged(connection, code, since, audit.HEARTBEAT_STOPPED),
    )
