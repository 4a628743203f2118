"""Why a database fails, sorted from its driver's errors, and what mends each cause."""

from enum import StrEnum

from ladr_lite.domain.errors import InvalidInput, Unavailable
from ladr_lite.domain.phrase import Phrase


class Cause(StrEnum):
    DISK_FULL = "disk_full"
    DISK_ERROR = "disk_error"
    READ_ONLY = "read_only"
    DAMAGED = "damaged"
    LOST = "lost"
    BUSY = "busy"
    WRONG_ENCODING = "wrong_encoding"
    NOT_AVAILABLE = "not_available"


_RESTORE = Phrase("Stop the server. Then run 'ladr-lite doctor', which names the backup to restore.")
# What has happened, and the remedy.
_WORDS = {
    Cause.DISK_FULL: (
        Phrase("The database's disk is full."),
        Phrase("Free some space on it. No restart is needed."),
    ),
    Cause.DISK_ERROR: (
        Phrase("The database's disk refuses to read or write."),
        Phrase("Check whether the disk is full or failing, or has a quota or a limit on the size of a file."),
    ),
    Cause.READ_ONLY: (
        Phrase("The database is read-only."),
        Phrase("Give LADR Lite the right to write to it. If it is a standby, promote it or use the primary."),
    ),
    Cause.DAMAGED: (Phrase("The database is damaged."), _RESTORE),
    Cause.LOST: (Phrase("The database has been removed, emptied or replaced."), _RESTORE),
    Cause.BUSY: (
        Phrase("The database is busy."),
        Phrase("If this lasts, close the other program that is writing to it."),
    ),
    Cause.WRONG_ENCODING: (
        Phrase("The database's encoding is not UTF8."),
        Phrase(
            "Make a new one with 'createdb --encoding UTF8 --template template0', and copy any data to it "
            "with pg_dump."
        ),
    ),
    Cause.NOT_AVAILABLE: (
        Phrase("The database is not available."),
        Phrase("Check that its server is running, and that the database's URL in the settings is right."),
    ),
}
# By SQLSTATE (PostgreSQL's manual, Appendix A).
_OF_POSTGRESQL = {
    "53100": Cause.DISK_FULL,
    "58030": Cause.DISK_ERROR,
    "25006": Cause.READ_ONLY,
    "42501": Cause.READ_ONLY,  # a privilege is missing
    "XX001": Cause.DAMAGED,
    "XX002": Cause.DAMAGED,
    "42P01": Cause.LOST,  # a table is missing
    "55P03": Cause.BUSY,
}
# By their text, as not every driver gives SQLite's codes.
_OF_SQLITE = {
    "database or disk is full": Cause.DISK_FULL,
    "disk I/O error": Cause.DISK_ERROR,
    "unable to open database file": Cause.DISK_ERROR,
    "attempt to write a readonly database": Cause.READ_ONLY,
    "no such table": Cause.LOST,
    "database is locked": Cause.BUSY,
}


class Outage(Unavailable):
    """`detail` is what the database itself said."""

    def __init__(self, cause: Cause, detail: str) -> None:
        self.cause, self.detail = cause, detail
        self.words, self.remedy = _WORDS[cause]
        super().__init__(Phrase("{cause} Try again shortly. ({detail})", cause=self.words, detail=detail))

    @property
    def for_the_administrator(self) -> str:
        return f"{self.words} {self.remedy} ({self.detail})"


class Damaged(InvalidInput):
    """The verdict of a check, or of an attempt to open the database."""


def cause_of(error: Exception) -> Cause | None:
    """None if the driver's error is of no kind that is listed here."""
    if state := getattr(error, "sqlstate", None):
        return _OF_POSTGRESQL.get(state)
    return next((cause for start, cause in _OF_SQLITE.items() if str(error).startswith(start)), None)
