"""Judging every stored event again, after the areas, the limits or the rules themselves have changed.

Nobody is notified by it.
"""

from dataclasses import replace
from functools import reduce
from operator import or_

from ladr_lite.domain.airspace import Airspace, Whereabouts
from ladr_lite.domain.tracking.records import WHOLE
from ladr_lite.services.environment import Environment
from ladr_lite.services.judgement import flags, tracks
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.tracking import events, reports
from ladr_lite.store.tracking.events import Summaries
from ladr_lite.store.tracking.tracks import doubts_of, reports_of

# Its value is the stamp of the areas, then what else the judgement depends on.
_DONE_FOR = "events matched to areas"
# Raise this with any change to the rules that gives a stored event another track, identity, flag or phase.
_RULES_EDITION = 3


def bring_up_to_date(environment: Environment) -> None:
    """One event at a time, so uploads go on. The next call finishes what a crash cut short."""
    database, rules = environment.database, environment.rules
    with database.read() as connection:
        revision = revisions.current(connection)
        limits = (rules.max_plausible_speed_kt, rules.position_repeat_seconds, rules.rival_minutes)
        wanted = f"{revision.areas} {_RULES_EDITION} {' '.join(f'{limit:g}' for limit in limits)}"
        if (done := revisions.get_value(connection, _DONE_FOR) or "") == wanted:
            return
        airspace, event_ids = environment.airspace(connection, revision), events.all_ids(connection)
    has_new_areas = done.partition(" ")[0] != revision.areas

    def judge(
        connection: Connection, event_id: str, before: Summaries
    ) -> tuple[Summaries, dict[str, tracks.Judged]]:
        after = _located(connection, airspace, event_id, before) if has_new_areas and before else before
        judge = tracks.Judge(connection, airspace, rules)
        summaries, judged = {}, {}
        for source, summary in after.items():
            stored = reports_of(connection, event_id, source)
            judged[source] = judge.of_reports(stored, [summary])
            summaries[source] = replace(
                summary.decoded_again().marked_again(stored), track=judged[source].track
            )
        return summaries, judged

    for event_id in reversed(event_ids):
        database.priority.give_way()
        with database.read() as connection:
            read = events.summaries_of(connection, event_id)
            after, judged = judge(connection, event_id, read)
        database.priority.give_way()
        with database.write() as connection:
            if revisions.current(connection).areas != revision.areas:
                return
            if (before := events.summaries_of(connection, event_id)) != read:
                after, judged = judge(connection, event_id, before)
            if after != before or any(
                view.doubts != doubts_of(connection, event_id, source) for source, view in judged.items()
            ):
                events.save(connection, event_id, before, after, revisions.advance(connection).cursor)
                tracks.save(connection, event_id, judged)
            if before:
                events.renew_tags(connection, event_id, after)
                flags.refresh_findings(connection, event_id)
    with database.write() as connection:
        revisions.set_value(connection, _DONE_FOR, wanted)


def _located(connection: Connection, airspace: Airspace, event_id: str, summaries: Summaries) -> Summaries:
    found: dict[str, Whereabouts] = {}
    for position, code in reports.positions(connection, event_id):
        found[code] = found.get(code, Whereabouts()) | airspace.locate(position)
    found[WHOLE] = reduce(or_, found.values(), Whereabouts())
    # Only a live report can make an area notify, so nothing is added to what live reports have reached.
    return {
        source: replace(
            one, areas=found[source], live_areas=one.live_areas and one.live_areas & found[source]
        )
        for source, one in summaries.items()
    }
