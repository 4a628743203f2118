"""How reports become events (Doc 10150, 3.1.5.7).

A summary is the same whatever order its reports came in.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from functools import reduce
from operator import or_
from typing import NamedTuple

from ladr_lite.domain.airspace import Whereabouts
from ladr_lite.domain.reports import hex_id
from ladr_lite.domain.reports.identity import Identity, identify, names_an_operator, same_aircraft
from ladr_lite.domain.reports.report import NO_OPERATOR, Report
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking import cancellation
from ladr_lite.domain.tracking.cancellation import LastWords
from ladr_lite.domain.tracking.track import Track, TrackReport

# Each identity that the reports gave, with its first time, earliest first.
IdentityHistory = tuple[tuple[datetime, Identity], ...]


class Status(StrEnum):
    TRANSMITTING = "transmitting"
    SILENT = "silent"
    CANCELLED = "cancelled"


class Validation(StrEnum):
    GENUINE = "GENUINE"
    FALSE_ACTIVATION = "FALSE_ACTIVATION"
    UNDETERMINED = "UNDETERMINED"


class TimeMark(NamedTuple):
    """A report's place in time. A cancellation sorts after a report of the same time."""

    time: datetime
    cancels: bool


class PositionRank(NamedTuple):
    """The greatest is the last known position."""

    has_fix: bool
    in_distress: bool
    time: datetime
    sent: datetime
    latitude: float
    longitude: float
    report_id: int


@dataclass(frozen=True, slots=True)
class Aircraft:
    address: str | None
    registration: str | None
    call_sign: str | None
    selcal: str | None
    hex_ids: tuple[str, ...]

    @property
    def test_coded(self) -> bool:
        return any(beacon and beacon.test for beacon in map(hex_id.decode, self.hex_ids))

    @property
    def label(self) -> str:
        """What people call it."""
        return self.call_sign or self.registration or self.strongest_identifier

    @property
    def strongest_identifier(self) -> str:
        return next(
            name
            for name in (self.address, *self.hex_ids, self.registration, self.call_sign, self.selcal)
            if name
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Summary:
    """What is known from some reports: all of an event's, or those that one contributor sent."""

    first: TimeMark  # of a distress report, if there is one
    last: TimeMark  # the latest position time, and whether the event is cancelled
    first_received: datetime
    last_received: datetime
    last_report_id: int  # ids rise in order of receipt
    report_count: int
    last_position: PositionRank
    identities: IdentityHistory
    areas: Whereabouts
    live_areas: Whereabouts | None  # of the reports that are not historic; None if all are
    track: Track | None = None  # None until it is judged, as the sum of two summaries must be
    named_operator: str | None = None  # by an RCC or the administrator
    last_words: tuple[LastWords, ...] = ()  # none in a stored summary that has yet to be judged again

    @classmethod
    def of(
        cls,
        report_id: int,
        report: Report,
        received: datetime,
        areas: Whereabouts,
        *,
        cancels: bool,
        historic: bool,
    ) -> "Summary":
        mark = TimeMark(report.time, cancels)
        return cls(
            first=mark,
            last=mark,
            first_received=received,
            last_received=received,
            last_report_id=report_id,
            report_count=1,
            last_position=PositionRank(
                not report.at_null_island,
                not cancels,
                report.time,
                report.sent,
                report.latitude,
                report.longitude,
                report_id,
            ),
            identities=((report.time, identify(report)),),
            areas=areas,
            live_areas=None if historic else areas,
            last_words=(LastWords.of(report.contributor_code, report.time, report.sent, cancels=cancels),),
        )

    def __add__(self, other: "Summary") -> "Summary":
        mine, theirs = self.live_areas, other.live_areas
        has_words = self.last_words and other.last_words
        words = cancellation.united(self.last_words + other.last_words) if has_words else ()
        return Summary(
            first=_beginning([self.first, other.first]),
            last=TimeMark(*cancellation.ending(words)) if words else max(self.last, other.last),
            first_received=min(self.first_received, other.first_received),
            last_received=max(self.last_received, other.last_received),
            last_report_id=max(self.last_report_id, other.last_report_id),
            report_count=self.report_count + other.report_count,
            last_position=max(self.last_position, other.last_position),
            identities=_united(self.identities, other.identities),
            areas=self.areas | other.areas,
            live_areas=mine | theirs if mine and theirs else mine or theirs,
            named_operator=self.named_operator or other.named_operator,
            last_words=words,
        )

    def marked_again(self, reports: Sequence[TrackReport]) -> "Summary":
        """With the beginning and the end that today's rules find in all its reports."""
        words = last_words_of(reports)
        first = _beginning(TimeMark(one.fix.time, one.fix.cancels) for one in reports)
        return replace(self, first=first, last=TimeMark(*cancellation.ending(words)), last_words=words)

    def decoded_again(self) -> "Summary":
        """With what today's rules read from its Hex IDs."""
        identities = tuple((time, identity.decoded_again()) for time, identity in self.identities)
        return replace(self, identities=_united(identities, ()))

    @property
    def judged(self) -> Track:
        return self.track or Track()

    @property
    def operators(self) -> list[str]:
        """Those of the reports, or else the one that was named.

        Should contributors disagree, each airline is told.
        """
        return self.reported_operators or ([self.named_operator] if self.named_operator else [])

    @property
    def reported_operators(self) -> list[str]:
        """Every real 3LD that was stated, earliest first. While there is none, those in the Hex IDs."""
        stated = list(filter(names_an_operator, (identity.operator for _, identity in self.identities)))
        coded = (designator for _, identity in self.identities for designator in identity.coded_operators)
        return list(dict.fromkeys(stated or coded))

    @property
    def operator(self) -> str:
        return next(iter(self.operators), NO_OPERATOR)

    @property
    def firs_in_order(self) -> list[str]:
        """Every FIR with a report: in the order flown, then those that hold no trusted position."""
        flown = self.judged.firs_flown
        return [*flown, *sorted(self.areas.firs.difference(flown))]

    @property
    def identifiers(self) -> frozenset[str]:
        return reduce(or_, [identity.identifiers for _, identity in self.identities])

    @property
    def address(self) -> str | None:
        return _first(identity.address for _, identity in self.identities)

    @property
    def aircraft(self) -> Aircraft:
        known = [identity for _, identity in self.identities]
        return Aircraft(
            address=self.address,
            registration=_first(mark for identity in known for mark in identity.registrations),
            call_sign=_first(identity.call_sign for identity in known),
            selcal=_first(identity.selcal for identity in known),
            hex_ids=tuple(dict.fromkeys(carried for identity in known for carried in identity.hex_ids)),
        )

    def status(self, now: datetime, rules: Rules) -> Status:
        if self.last.cancels:
            return Status.CANCELLED
        recent = now - self.last.time <= timedelta(minutes=rules.transmitting_minutes)
        return Status.TRANSMITTING if recent else Status.SILENT

    def is_prominent(self, validation: Validation | None, now: datetime, rules: Rules) -> bool:
        """A crash looks like silence, so a silent event stays in front until found false or old."""
        status = self.status(now, rules)
        if status is not Status.SILENT:
            return status is Status.TRANSMITTING
        fresh = now - self.last.time < timedelta(hours=rules.prominent_hours)
        return fresh and validation is not Validation.FALSE_ACTIVATION


def events_joined(newcomer: Summary, events: Mapping[str, Summary], rules: Rules) -> list[str]:
    """The events that the newcomer belongs to. More than one means that it bridges them."""
    matching = {event_id: event for event_id, event in events.items() if _same_aircraft(newcomer, event)}
    addresses = {event.address for event in matching.values() if event.address}
    if len(addresses) > 1:
        # A weak identifier fits two aircraft. It must not merge them, so it goes with the nearer in time.
        nearest = min(
            (event for event in matching.values() if event.address),
            key=lambda event: max(
                event.first.time - newcomer.last.time, newcomer.first.time - event.last.time
            ),
        )
        matching = {key: event for key, event in matching.items() if event.address in (None, nearest.address)}

    if newcomer.first.cancels and (overtaken := _overtaken_by(newcomer, matching)):
        return [overtaken]

    chain: dict[str, Summary] = {}
    in_order = sorted(
        [("", newcomer), *matching.items()], key=lambda one: (one[1].first, one[1].last, one[0])
    )
    end = in_order[0][1].last
    for event_id, one in in_order:
        # A distress report that was sent before the cancellation is late, and no restart.
        is_late = one is newcomer and end.cancels and _was_cancelled(newcomer, chain.values())
        last = TimeMark(one.last.time, True) if is_late else one.last
        if chain and not _continues(end, last if is_late else one.first, rules):
            if "" in chain:
                break
            chain, last = {}, one.last
        chain[event_id] = one
        end = max(end, last)
    return [event_id for event_id in chain if event_id]


def last_words_of(reports: Iterable[TrackReport]) -> tuple[LastWords, ...]:
    return cancellation.united(
        LastWords.of(one.contributor_code, one.fix.time, one.sent, cancels=one.fix.cancels) for one in reports
    )


def restarts(later: Summary, earlier: Summary, rules: Rules) -> bool:
    """The two would be one event, if the earlier had not been cancelled."""
    pause = later.first.time - earlier.last.time
    return (
        earlier.last.cancels
        and earlier.first < later.first
        and pause <= timedelta(minutes=rules.event_gap_minutes)
        and _same_aircraft(earlier, later)
    )


def _overtaken_by(cancelling: Summary, events: Mapping[str, Summary]) -> str | None:
    """The latest event that began after a cancellation's old position, and that it cancels all the same."""
    found = [
        (event.first, event_id)
        for event_id, event in events.items()
        if event.first.time > cancelling.last.time
        and cancellation.overtakes(cancelling.last_words, event.last_words)
    ]
    return max(found)[1] if found else None


def _was_cancelled(newcomer: Summary, earlier: Iterable[Summary]) -> bool:
    words = [one for event in earlier for one in event.last_words]
    return cancellation.overtakes(words, newcomer.last_words)


def _beginning(marks: Iterable[TimeMark]) -> TimeMark:
    """A cancellation's position may be older than the event."""
    return min(marks, key=lambda mark: (mark.cancels, mark.time))


def _united(mine: IdentityHistory, theirs: IdentityHistory) -> IdentityHistory:
    if len(mine) == len(theirs) == 1 and mine[0][1] == theirs[0][1]:
        return mine if mine[0][0] <= theirs[0][0] else theirs
    first_seen: dict[Identity, datetime] = {}
    for time, identity in mine + theirs:
        first_seen[identity] = min(time, first_seen.get(identity, time))
    return tuple(
        sorted(
            ((time, identity) for identity, time in first_seen.items()),
            key=lambda entry: (entry[0], repr(entry[1])),
        )
    )


def _continues(end: TimeMark, start: TimeMark, rules: Rules) -> bool:
    if start <= end:
        return True
    is_restart = end.cancels and not start.cancels
    return not is_restart and start.time - end.time <= timedelta(minutes=rules.event_gap_minutes)


def _same_aircraft(one: Summary, other: Summary) -> bool:
    if one.address and other.address:
        return one.address == other.address
    return any(same_aircraft(mine, theirs) for _, mine in one.identities for _, theirs in other.identities)


def _first(values: Iterable[str | None]) -> str | None:
    return next(filter(None, values), None)
