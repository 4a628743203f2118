"""Opening SQLite with SpatiaLite, or saying how to get it."""

import importlib
import os
import sys
from contextlib import closing
from functools import cache
from types import ModuleType
from typing import Any

from ladr_lite.domain.errors import Unavailable

_DRIVERS = ("pysqlite3.dbapi2", "sqlean.dbapi2", "sqlite3")
_LIBRARIES = ("mod_spatialite", "/opt/homebrew/lib/mod_spatialite", "/usr/local/lib/mod_spatialite")


@cache
def driver() -> ModuleType:
    for name in _DRIVERS:
        try:
            module = importlib.import_module(name)
        except ImportError:
            continue
        if hasattr(module.Connection, "enable_load_extension"):
            return module
    raise Unavailable(
        "This Python's SQLite cannot load extensions. "
        f"Mend it with: {sys.executable} -m pip install pysqlite3"
    )


def load(connection: Any) -> None:
    chosen = os.environ.get("SPATIALITE_LIBRARY_PATH")
    connection.enable_load_extension(True)
    try:
        for library in [chosen] if chosen else _LIBRARIES:
            try:
                connection.load_extension(library)
            except driver().OperationalError:
                continue
            return
    finally:
        connection.enable_load_extension(False)
    command = (
        "brew install libspatialite"
        if sys.platform == "darwin"
        else "sudo apt-get install libsqlite3-mod-spatialite"
    )
    elsewhere = (
        f"SPATIALITE_LIBRARY_PATH names {chosen}"
        if chosen
        else "If it is elsewhere, set SPATIALITE_LIBRARY_PATH"
    )
    raise Unavailable(f"The SpatiaLite library cannot be loaded. Mend it with: {command} ({elsewhere}.)")


def version() -> str:
    with closing(driver().connect(":memory:")) as connection:
        load(connection)
        return "SpatiaLite {} on SQLite {}.".format(
            *connection.execute("SELECT spatialite_version(), sqlite_version()").fetchone()
        )
