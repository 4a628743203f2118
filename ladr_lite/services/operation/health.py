"""Whether an upload would be stored. `/health`, `doctor`, the metrics and the pages all ask here."""

import logging
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ladr_lite.domain.errors import Unavailable
from ladr_lite.domain.phrase import Phrase
from ladr_lite.services.environment import Environment
from ladr_lite.services.notifying import outgoing
from ladr_lite.services.operation import backups
from ladr_lite.services.uploads import validate
from ladr_lite.store.engine.database import Database
from ladr_lite.store.engine.engines import WAIT_SECONDS
from ladr_lite.store.engine.outages import Cause, Outage
from ladr_lite.store.upkeep import trial_write

_DISK_LOW, _SCANNER_DOWN = "disk_low", "scanner_down"
CODES = (*Cause, _SCANNER_DOWN, _DISK_LOW)
# Above what the next backup needs, so that the warning comes before backups stop.
_WARNING_BYTES = 200 * 10**6
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Problem:
    code: str
    cause: str
    remedy: str
    detail: str = ""  # it may name a host or a folder, so it is only for the administrator

    @property
    def stops_uploads(self) -> bool:
        return self.code != _DISK_LOW

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy} ({self.detail})"


def problems(environment: Environment) -> list[Problem]:
    """As of now. Those who ask at the same moment share one trial, so asking cannot crowd out uploads."""
    try:
        return environment.health_trials.run(partial(_tried, environment), 2 * WAIT_SECONDS)
    except TimeoutError:
        return [_of_outage(Outage(Cause.BUSY, "a trial write has not ended"))]


def takes_uploads(found: list[Problem]) -> bool:
    return not any(problem.stops_uploads for problem in found)


def failed_write(environment: Environment, trial: Callable[[Database], None]) -> Problem | None:
    try:
        trial(environment.database)
    except Outage as outage:
        return _of_outage(outage)
    return None


def low_disk(environment: Environment) -> Problem | None:
    """The disk of a PostgreSQL server cannot be seen from here."""
    file = environment.database.file
    for folder in dict.fromkeys([environment.settings.instance, *([file.parent] if file else [])]):
        try:
            free, wanted = (
                shutil.disk_usage(folder).free,
                _WARNING_BYTES + backups.expected_bytes(environment),
            )
        except OSError:
            continue  # the trial write tells of a folder that has gone
        if free < wanted:
            return Problem(
                _DISK_LOW,
                Phrase("The disk is nearly full."),
                Phrase("Free some space, or move old backups and archives to another disk."),
                Phrase("{megabytes:,} MB are free in {folder}", megabytes=free // 10**6, folder=str(folder)),
            )
    return None


class Watch:
    """Tells the administrators of each problem once. One that stops writing can be told only afterwards."""

    def __init__(self, environment: Environment) -> None:
        self._environment = environment
        self._lasting: set[str] = set()
        self._untold: dict[str, Problem] = {}

    def look(self) -> None:
        environment = self._environment
        # A moment's wait for the turn to write is no news.
        found = {one.code: one for one in problems(environment) if one.code != Cause.BUSY}
        for code in found.keys() - self._lasting:
            self._untold[code] = found[code]
            if code not in tuple(Cause):  # the database logs its own
                _log.warning("%s: %s", environment.name, found[code])
        self._lasting = set(found)
        if self._untold and environment.database.outage is None:
            with environment.database.write() as connection:
                for code, problem in self._untold.items():
                    subject, text = _message(problem, has_ended=code not in found)
                    outgoing.to_administrators(environment, connection, subject, text, "/admin/service")
            self._untold.clear()


def _message(problem: Problem, *, has_ended: bool) -> tuple[str, str]:
    if has_ended and problem.stops_uploads:
        return Phrase("Uploads were refused for a time"), Phrase(
            "This was the cause: {cause} ({detail})", cause=problem.cause, detail=problem.detail
        )
    return problem.cause, Phrase("{remedy} ({detail})", remedy=problem.remedy, detail=problem.detail)


def _tried(environment: Environment) -> list[Problem]:
    return list(
        filter(
            None,
            (failed_write(environment, trial_write.commit), _failed_scan(environment), low_disk(environment)),
        )
    )


def _of_outage(outage: Outage) -> Problem:
    return Problem(outage.cause, outage.words, outage.remedy, outage.detail)


def _failed_scan(environment: Environment) -> Problem | None:
    try:
        if environment.settings.clamd_required:
            validate.virus_findings(b"test", environment.settings)
    except Unavailable as failure:
        return Problem(
            _SCANNER_DOWN,
            Phrase("The virus scanner is required, and does not answer."),
            Phrase("Start clamd, or check the setting clamd_address."),
            str(failure),
        )
    return None
