"""Sorting bursts into paths, one at a time in order of position time, and choosing the path to trust.

A burst joins the path that it continues best, so a false stretch stays with its own beginning, however much
time has passed since the jump. `advance` is the whole rule: `track` applies it to all of an event's bursts,
and `track_update` to the latest.
"""

from typing import NamedTuple

from ladr_lite.domain.geodesy import distance_nm
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.tracking import paths
from ladr_lite.domain.tracking.paths import CONFIRMING_BURSTS, Path, Point, Resumption, Way

_MOST_PATHS = 8
# For so long a stray may still turn out to begin a stretch.
_STRAY_KEPT_SECONDS = 180
# How fast the place where an aircraft is expected becomes uncertain.
_UNCERTAINTY_KT = 50
# What the rounding of a path's box can add to its extent.
_EXTENT_NOISE_NM = 2


class Sorting(NamedTuple):
    """How things stand after some bursts. It is stored."""

    paths: tuple[Path, ...] = ()
    trusted: int = 0
    next_number: int = 0
    seconds: float = 0  # of the latest burst
    latest: int = 0  # the path of that burst
    in_a_row: int = 0  # on that path, up to three
    leader: int | None = None  # the last path to have had three in a row
    led_at: float = 0
    contested: bool = False  # there has been more than one path and strays

    def rival(self, rules: Rules) -> Path | None:
        """The confirmed path that disagrees with the trusted path, or that lost to it a short time ago."""
        rivals = (
            path
            for path in self.paths
            if path.number != self.trusted
            and path.is_confirmed
            and (path.lost_at is None or self.seconds - path.lost_at <= rules.rival_minutes * 60)
        )
        return max(rivals, key=lambda path: (path.lost_at is None, path.end.seconds), default=None)


class Step(NamedTuple):
    """What one burst did. The path loses `drops` bursts, gains those of `absorbed`, then gains this one."""

    sorting: Sorting
    path: int
    is_jump: bool  # it continues nothing
    drops: int = 0
    absorbed: int | None = None


def advance(sorting: Sorting, point: Point, report_id: int, rules: Rules) -> Step:
    way, by_number = _best_way(sorting, point, rules), {path.number: path for path in sorting.paths}
    drops, absorbed, next_number = 0, None, sorting.next_number
    if way is None or _needs_confirming(sorting, way):
        path, next_number = Path.starting(next_number, point, report_id), next_number + 1
        if way:
            places = paths.places_with(way.places, point)
            path = path._replace(places=places, resumes=Resumption(way.path.number, way.drops))
    else:
        path, drops = way.path, way.drops
        if drops:
            path = path._replace(places=way.places, bursts=path.bursts - drops)
        path = path.extended(point, report_id)
    in_a_row = min(sorting.in_a_row + 1, CONFIRMING_BURSTS) if path.number == sorting.latest else 1
    if path.resumes and path.is_confirmed:
        absorbed, drops = by_number.pop(path.number).number, path.resumes.drops
        path = _resumed(by_number[path.resumes.path], path, drops)

    leader, led_at = sorting.leader, sorting.led_at
    if in_a_row == CONFIRMING_BURSTS:
        if leader != path.number:
            path = path._replace(leads=path.leads + 1)
        leader, led_at = path.number, point.seconds
    holder = by_number.get(sorting.trusted)
    trusted = path.number if holder is None or _beats(path, holder) else sorting.trusted
    has_won = trusted == path.number and in_a_row == CONFIRMING_BURSTS
    others = _others([one for one in by_number.values() if one.number != path.number], path, trusted, has_won)
    if (beside := tuple(one.number for one in others if one.is_confirmed)) != path.beside:
        path = path._replace(beside=beside)
    contested = sorting.contested or bool(path.resumes) or (path.is_confirmed and bool(beside))
    after = Sorting(
        (*others, path), trusted, next_number, point.seconds, path.number, in_a_row, leader, led_at, contested
    )
    return Step(after, path.number, way is None, drops, absorbed)


def _best_way(sorting: Sorting, point: Point, rules: Rules) -> Way | None:
    ways = [way for path in sorting.paths if (way := paths.way_to(path, point, rules))]
    usual = next((way for way in ways if way.path.number == sorting.trusted and not way.drops), None)
    if usual and len(ways) > 1:
        ways = [way for way in ways if way is usual or _may_take_from(usual.path, way, sorting, point, rules)]
    if len(ways) < 2:
        return next(iter(ways), None)
    return min(
        ways,
        key=lambda way: (
            paths.miss_nm(way.places, point, rules)
            + _UNCERTAINTY_KT * (point.seconds - way.places[-1].until) / 3600
        ),
    )


def _may_take_from(trusted: Path, way: Way, sorting: Sorting, point: Point, rules: Rules) -> bool:
    """An aircraft that turns is not where it was expected. That must not give its bursts to a stray."""
    if way.path.is_confirmed:
        return True
    if sorting.latest == trusted.number:
        return False
    apart = distance_nm(trusted.end.position, way.path.end.position)
    share = 0.1 if paths.is_at_its_own_speed(trusted.places, point) else 1
    return paths.miss_nm(way.places, point, rules) < share * apart


def _needs_confirming(sorting: Sorting, way: Way) -> bool:
    """One burst alone may not pass over a whole stretch."""
    is_interrupted = sorting.leader not in (None, way.path.number) and sorting.led_at > way.path.end.seconds
    return not way.is_sure or (way.path.is_confirmed and is_interrupted)


def _resumed(earlier: Path, later: Path, drops: int) -> Path:
    return later._replace(
        number=earlier.number,
        bursts=earlier.bursts - drops + later.bursts,
        earlier_extent_nm=earlier.extent_nm,
        leads=earlier.leads,
        resumes=None,
    )


def _beats(path: Path, trusted: Path) -> bool:
    """The path that has resumed more often wins. Numbers are not enough: spoofing may last for hours."""
    if path.resumes:
        return False
    if not trusted.is_confirmed:
        return (path.bursts, trusted.number) > (trusted.bursts, path.number)
    resumed, trusted_resumed = max(0, path.leads - 1), max(0, trusted.leads - 1)
    if resumed != trusted_resumed:
        return resumed > trusted_resumed
    return path.bursts > trusted.bursts and path.extent_nm >= trusted.extent_nm - _EXTENT_NOISE_NM


def _others(others: list[Path], grown: Path, trusted: int, has_won: bool) -> list[Path]:
    """What becomes of the other paths when one gains a burst. They stay in the order of their ends."""
    if grown.is_confirmed:
        recent = grown.end.seconds - _STRAY_KEPT_SECONDS
        others = [
            one for one in others if one.is_confirmed or one.number == trusted or one.end.seconds >= recent
        ]
    if len(others) >= _MOST_PATHS:
        needed = (trusted, grown.resumes and grown.resumes.path)
        others.remove(min(others, key=lambda one: (one.number in needed, one.is_confirmed)))
    unchanged, result = {one.number for one in others}, []
    for one in others:
        if one.resumes and one.resumes.path not in unchanged:
            result.append(one._replace(resumes=None))
        elif has_won and one.lost_at is None and trusted in one.beside:
            result.append(one._replace(lost_at=grown.end.seconds))
        else:
            result.append(one)
    return result
