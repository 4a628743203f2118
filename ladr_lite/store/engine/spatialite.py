"""Choosing SQLite's driver, and loading SpatiaLite into it or saying how to get that."""

import importlib
import os
import shutil
import sys
from contextlib import closing, suppress
from functools import cache
from types import ModuleType
from typing import Any

from ladr_lite.domain.errors import Unavailable
from ladr_lite.settings import SpatialiteUse

_DRIVERS = ("pysqlite3.dbapi2", "sqlean.dbapi2", "sqlite3")
_OLDEST = (3, 43)  # the word index needs FTS5's contentless_delete
_LIBRARIES = ("mod_spatialite", "/opt/homebrew/lib/mod_spatialite", "/usr/local/lib/mod_spatialite")
_INSTALLERS = {
    "brew": "brew install libspatialite",
    "apt-get": "sudo apt-get install libsqlite3-mod-spatialite",
    "dnf": "sudo dnf install libspatialite",
}


@cache
def driver() -> ModuleType:
    """One without the WAL-reset fault comes first, and then one that can load extensions."""
    found = []
    for name in _DRIVERS:
        with suppress(ImportError):
            found.append(module := importlib.import_module(name))
            if _merits(module) == (True, True, True):
                break
    best = max(found, key=_merits)
    if best.sqlite_version_info < _OLDEST:
        raise Unavailable(
            f"This Python has SQLite {best.sqlite_version}, and LADR Lite needs 3.43 or later. "
            f"Mend it with a newer Python, or: {sys.executable} -m pip install pysqlite3"
        )
    return best


def has_wal_reset_fault(version: tuple[int, ...]) -> bool:
    """Two connections that write or checkpoint at one instant can lose a commit (SQLite's WAL page, 11)."""
    first_mended = {(3, 44): (3, 44, 6), (3, 50): (3, 50, 7)}.get((version[0], version[1]), (3, 51, 3))
    return version < first_mended


def is_used(use: SpatialiteUse) -> bool:
    """Raises if it is required and does not load."""
    if use == "off":
        return False
    try:
        version()
    except Unavailable:
        if use == "required":
            raise
        return False
    return True


def load(connection: Any) -> None:
    chosen = os.environ.get("SPATIALITE_LIBRARY_PATH")
    if not hasattr(connection, "enable_load_extension"):
        raise Unavailable(
            "This Python's SQLite cannot load extensions. "
            f"Mend it with: {sys.executable} -m pip install pysqlite3"
        )
    connection.enable_load_extension(True)
    try:
        for library in [chosen] if chosen else _LIBRARIES:
            with suppress(driver().OperationalError):
                connection.load_extension(library)
                return
    finally:
        connection.enable_load_extension(False)
    command = next((command for tool, command in _INSTALLERS.items() if shutil.which(tool)), None)
    advice = [
        "The SpatiaLite library cannot be loaded.",
        f"Mend it with: {command}" if command else "",
        f"(SPATIALITE_LIBRARY_PATH names {chosen}.)"
        if chosen
        else "(If it is elsewhere, set SPATIALITE_LIBRARY_PATH.)",
        "With the setting spatialite at auto, LADR Lite runs whole without it.",
    ]
    raise Unavailable(" ".join(filter(None, advice)))


def version() -> str:
    with closing(driver().connect(":memory:")) as connection:
        load(connection)
        return "SpatiaLite {} on SQLite {}.".format(
            *connection.execute("SELECT spatialite_version(), sqlite_version()").fetchone()
        )


def _merits(module: ModuleType) -> tuple[bool, bool, bool]:
    number = module.sqlite_version_info
    loads = hasattr(module.Connection, "enable_load_extension")
    return number >= _OLDEST, not has_wal_reset_fault(number), loads
