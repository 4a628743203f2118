"""One standalone environment (3.1.10.2-3): its database, and what is worth keeping in memory."""

import hashlib
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Generic, TypeVar

from itsdangerous import URLSafeTimedSerializer

from ladr_lite.domain.airspace import Airspace, AreaKind
from ladr_lite.domain.errors import Forbidden
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.fixm.schema import UploadSchema
from ladr_lite.services.metrics import Metrics
from ladr_lite.services.rate_limits import RateLimits
from ladr_lite.services.shared_calls import SharedCalls
from ladr_lite.services.signatures import Signer
from ladr_lite.services.unlogged_uploads import UnloggedUploads
from ladr_lite.settings import Settings
from ladr_lite.store import revisions
from ladr_lite.store.engine.database import Connection, Database
from ladr_lite.store.people import directory
from ladr_lite.store.people.directory import Directory
from ladr_lite.store.revisions import Revision
from ladr_lite.store.tracking import areas

TITLES = {"integration": Phrase("Integration"), "preprod": Phrase("Pre-production")}

Value = TypeVar("Value")


def now() -> datetime:
    return datetime.now(UTC)


def around_now(minutes: float) -> tuple[datetime, datetime]:
    """For what is recent. What lies further ahead is from before the clock was put back."""
    time, span = now(), timedelta(minutes=minutes)
    return time - span, time + span


@dataclass(frozen=True, slots=True)
class Caller:
    user: User
    source: str  # the network address, for the audit logs

    def require_administrator(self) -> None:
        if not self.user.is_administrator:
            raise Forbidden(Phrase("Only the LADR administrator may do this."))

    def require_exercise_control(self) -> None:
        if not self.user.runs_exercises:
            raise Forbidden(Phrase("Only a facilitator or the LADR administrator may do this."))


@dataclass(frozen=True, slots=True)
class Site:
    """How the server is reached."""

    url: str
    loopback_only: bool


class _StampedCache(Generic[Value]):
    """A value that is loaded again whenever its stamp in the database has changed."""

    def __init__(self, load: Callable[[Connection], Value]) -> None:
        self._load = load
        self._held: tuple[str, Value] | None = None
        self._loading = threading.Lock()

    def held(self, stamp: str) -> Value | None:
        held = self._held
        return held[1] if held and held[0] == stamp else None

    def get(self, connection: Connection, stamp: str) -> Value:
        if (value := self.held(stamp)) is None:
            with self._loading:
                if (value := self.held(stamp)) is None:
                    value = self._load(connection)
                    self._held = (stamp, value)
        return value


class Environment:
    def __init__(self, name: str, settings: Settings, schema: UploadSchema, site: Site) -> None:
        self.name = name
        self.title = TITLES[name]
        self.settings = settings
        self.rules = settings.rules
        self.schema = schema
        self.site = site
        self.database = Database(settings.database_url(name), settings.spatialite)
        self.metrics = Metrics()
        self.rate_limits = RateLimits(settings)
        self.unlogged_uploads = UnloggedUploads()
        self.health_trials = SharedCalls()
        self.started = now()
        self.last_polls: dict[str, datetime] = {}  # by user id: when an open page last asked for news
        self.rosters_under_way: dict[str, float] = {}  # by user id: the share that is done
        # By destination: the start and end of a pause that it has asked for; results that await the database.
        self.retry_after: dict[str, tuple[datetime, datetime]] = {}
        self.unrecorded_deliveries: dict[str, Callable[[Connection], None]] = {}
        self._directory = _StampedCache(directory.load)
        self._airspace = _StampedCache(self._load_airspace)

    @property
    def is_preprod(self) -> bool:
        return self.name == "preprod"

    @property
    def name_in_words(self) -> str:
        """In English it is the name itself, by which people filter their mail."""
        return self.name if self.is_preprod else Phrase("integration")

    def link(self, path: str) -> str:
        return f"{self.site.url}/{self.name}{path}"

    def directory(self, connection: Connection | None = None, revision: Revision | None = None) -> Directory:
        """Inside a transaction, pass its connection; `revision` saves reading that again."""
        return self._current(self._directory, "directory", connection, revision)

    def airspace(self, connection: Connection | None = None, revision: Revision | None = None) -> Airspace:
        return self._current(self._airspace, "areas", connection, revision)

    def revision(self) -> Revision:
        with self.database.quick_read() as connection:
            return revisions.current(connection)

    @cached_property
    def secret(self) -> str:
        """Signs cookies, links and access tokens.

        It is in the database so that every process has the same.
        """
        with self.database.read() as connection:
            secret = revisions.get_value(connection, "secret")
        if secret is None:
            with self.database.write() as connection:
                secret = revisions.get_value(connection, "secret") or secrets.token_hex(32)
                revisions.set_value(connection, "secret", secret)
        return secret

    def signer(self, purpose: str) -> URLSafeTimedSerializer:
        """What is signed for one purpose is no good for another."""
        options = {"digest_method": hashlib.sha256}
        return URLSafeTimedSerializer(self.secret, salt=purpose, signer=Signer, signer_kwargs=options)

    def _current(
        self, cache: _StampedCache[Value], part: str, connection: Connection | None, revision: Revision | None
    ) -> Value:
        if connection is not None:
            return cache.get(connection, getattr(revision or revisions.current(connection), part))
        if (value := cache.held(getattr(self.revision(), part))) is not None:
            return value
        with self.database.read() as connection:
            return self._current(cache, part, connection, None)

    def _load_airspace(self, connection: Connection) -> Airspace:
        firs, srrs, sectors = (areas.load(connection, kind) for kind in AreaKind)
        return Airspace(firs, srrs, self.rules.fir_buffer_nm, sectors)
