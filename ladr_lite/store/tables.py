"""Every table. A change here needs a migration: see docs/architecture.md."""

from typing import Any

from geoalchemy2 import Geometry
from sqlalchemy import Boolean, Column, Double, Index, Integer, LargeBinary, MetaData, Table, false, text

from ladr_lite.domain.contributors.accreditation import Contributor, Step
from ladr_lite.domain.exercises.debrief import Debrief, Observation
from ladr_lite.domain.exercises.exercise import Exercise, Inject
from ladr_lite.domain.findings import Finding
from ladr_lite.domain.people.accounts import Block, Entity, Subscription
from ladr_lite.domain.people.audience import Audience
from ladr_lite.domain.reports.activation import ActivationCode
from ladr_lite.domain.response.journal import Entry
from ladr_lite.domain.tracking.events import Summary
from ladr_lite.domain.verification.faults import OrderedFault
from ladr_lite.domain.verification.run import Run
from ladr_lite.store.columns import Document, Number, SharedDocument, Time, Words

metadata = MetaData(
    naming_convention={"ix": "ix_%(table_name)s_%(column_0_N_name)s", "pk": "pk_%(table_name)s"}
)


def _key(name: str, kind: Any = Words) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _serial(name: str) -> Column[Any]:
    return Column(name, Number, primary_key=True)


def _required(name: str, kind: Any = Words, **options: Any) -> Column[Any]:
    return Column(name, kind, nullable=False, **options)


def _optional(name: str, kind: Any = Words, **options: Any) -> Column[Any]:
    return Column(name, kind, **options)


def _partial(name: str, *columns: str, where: str) -> Index:
    return Index(name, *columns, sqlite_where=text(where), postgresql_where=text(where))


# One row. `cursor` rises with every change that a reader should see, and numbers the uploads. Each stamp
# changes with what it names, which tells every process when its cached copy is stale.
revisions = Table(
    "revisions",
    metadata,
    _key("id", Integer),
    _required("cursor", Number),
    _required("directory"),
    _required("areas"),
    _required("removals"),
    _required("history", server_default=""),
)
past_histories = Table("past_histories", metadata, _key("id"), _required("last_cursor", Number))
memos = Table("memos", metadata, _key("name"), _required("value"))

entities = Table("entities", metadata, _key("key"), _required("entity", Document(Entity)))
users = Table(
    "users",
    metadata,
    _key("id"),
    _required("name"),
    _required("entity_key"),
    _optional("email"),
    _optional("password_hash"),
    _required("super_user", Boolean),
    _required("demo", Boolean),
    _optional("oidc_subject"),
    _optional("certificate_subject"),
    _required("subscription", Document(Subscription)),
    _required("blocks", Document(tuple[Block, ...])),
    _optional("report_fields", Document(tuple[str, ...])),
    _optional("language"),
    _optional("browser_language"),
    _optional("full_name"),
    _optional("roster_key"),
    Index(None, "name", unique=True),
)
tokens = Table(
    "tokens",
    metadata,
    _key("id"),
    _required("user_id"),
    _required("digest"),
    _required("label"),
    _required("created", Time),
)
contributors = Table(
    "contributors",
    metadata,
    _key("code"),
    _required("contributor", Document(Contributor)),
    _required("steps", Document(tuple[Step, ...])),
    _required("activation_codes", Document(tuple[ActivationCode, ...])),
    _optional("last_heartbeat", Time),
    _required("silent", Boolean),
)
access_requests = Table(
    "access_requests",
    metadata,
    _key("id"),
    _required("created", Time),
    _required("source"),
    _required("form", Document(dict[str, Any])),
    _optional("password_hash"),
    _required("status"),
    _optional("reason"),
)
verification_runs = Table(
    "verification_runs",
    metadata,
    _key("id"),
    _required("contributor_code", index=True),
    _required("status"),
    _required("started", Time),
    _required("run", Document(Run)),
)
ordered_faults = Table(
    "ordered_faults", metadata, _key("user_id"), _required("fault", Document(OrderedFault))
)

area_sets = Table(
    "area_sets",
    metadata,
    _key("kind"),
    _required("source"),
    _optional("airac"),
    _required("loaded", Time),
    _required("schematic", Boolean),
)
areas = Table(
    "areas",
    metadata,
    _key("kind"),
    _key("code"),
    _required("name"),
    _optional("shape", Geometry("MULTIPOLYGON", srid=4326)),
)

uploads = Table(
    "uploads",
    metadata,
    _key("id", Number),
    _required("received", Time, index=True),
    _required("user_name"),
    _required("source"),
    _optional("contributor_code"),
    _required("outcome"),
    _required("status", Integer),
    _optional("message_id"),
    _optional("event_id"),
    _required("dry_run", Boolean),
    _optional("fault"),
    _required("length", Number),
    _required("search"),
    _required("findings", Document(tuple[Finding, ...])),
    _required("reply", LargeBinary),
    _required("body", LargeBinary),
    Index(None, "contributor_code", "id"),
    _partial("ix_uploads_refused", "id", where="outcome <> 'accepted'"),
)
audit = Table(
    "audit",
    metadata,
    _serial("id"),
    _required("log"),
    _required("time", Time),
    _required("actor"),
    _required("source"),
    _required("action"),
    _required("detail"),
    _optional("contributor_code"),
    Index(None, "log", "id"),
    Index(None, "source", "time"),
    sqlite_autoincrement=True,
)

events = Table(
    "events",
    metadata,
    _key("id"),
    # The name of its EventScope.
    _required("realm"),
    _required("quarantined", Boolean),
    _optional("exercise_id", index=True),
    _optional("validation"),
    _optional("phase"),
    # Entity keys, each with a space on both sides.
    _optional("participants"),
)
event_aliases = Table(
    "event_aliases",
    metadata,
    _key("alias"),
    _required("event_id", index=True),
    # Of those that had reports in the merged event, with spaces between.
    _optional("contributor_codes"),
)
summaries = Table(
    "summaries",
    metadata,
    _key("event_id"),
    _key("source"),
    _required("cursor", Number, index=True),
    _required("first_time", Time),
    _required("last_time", Time, index=True),
    _required("last_received", Time),
    _required("last_report_id", Number, index=True),
    _required("position_report_id", Number),
    _required("cancelled", Boolean),
    _required("summary", SharedDocument(Summary)),
    _required("changed", Number, server_default="0"),
    Index(None, "changed", "event_id"),
)
limited_changes = Table(
    "limited_changes",
    metadata,
    _key("number", Number),
    _required("event_id"),
    _required("audience", Document(Audience)),
)
# A stored report's doubt has changed, or a merge has moved the report.
report_changes = Table(
    "report_changes",
    metadata,
    _serial("id"),
    _required("event_id"),
    _required("source"),
    _required("number", Number),
    _required("report_id", Number),
    Index(None, "event_id", "number"),
)
tags = Table("tags", metadata, _key("tag"), _key("source"), _key("event_id"), Index(None, "event_id"))
reports = Table(
    "reports",
    metadata,
    _key("id", Number),
    _required("event_id"),
    _required("received", Time),
    _required("cancels", Boolean),
    _optional("activation_meaning"),
    _required("historic", Boolean),
    _optional("flight_seconds", Double),
    _required("fingerprint"),
    _required("message_id"),
    _required("sent", Time),
    _required("contributor_code"),
    _required("data_source"),
    _optional("data_source_version"),
    _optional("activation_code"),
    _required("operator"),
    _optional("address"),
    _required("registrations"),
    _optional("call_sign"),
    _optional("selcal"),
    _optional("other_communication"),
    _required("hex_ids"),
    _required("time", Time),
    _required("latitude", Double),
    _required("longitude", Double),
    _optional("altitude", Double),
    _optional("altitude_unit"),
    _optional("altitude_source"),
    _optional("accuracy", Double),
    _optional("accuracy_unit"),
    _optional("ground_speed", Double),
    _optional("ground_speed_unit"),
    _optional("heading", Double),
    _optional("heading_reference"),
    _optional("point", Geometry("POINT", srid=4326)),
    _optional("impossible"),
    Index(None, "event_id", "time"),
    Index(None, "contributor_code", "message_id", unique=True),
    Index(None, "time", "fingerprint", unique=True),
)
doubts = Table(
    "doubts",
    metadata,
    _key("report_id", Number),
    _key("source"),
    _required("event_id", index=True),
    _required("doubt"),
)
journal = Table(
    "journal",
    metadata,
    _serial("number"),
    _required("event_id"),
    _required("user_id"),
    _required("deed"),
    _required("entry", Document(Entry)),
    Index(None, "event_id", "user_id"),
    sqlite_autoincrement=True,
)

notifications = Table(
    "notifications",
    metadata,
    _serial("number"),
    _required("id"),
    _required("user_id"),
    _required("event_id", index=True),
    _required("firs", Document(tuple[str, ...])),
    _required("created", Time),
    _optional("acknowledged", Time),
    Index(None, "user_id", "number"),
    sqlite_autoincrement=True,
)
outbox = Table(
    "outbox",
    metadata,
    _serial("number"),
    _required("id"),
    _required("channel"),
    _required("topic"),
    _required("status"),
    _required("created", Time),
    _optional("user_id"),
    _optional("event_id", index=True),
    _optional("notification_id"),
    _required("attempts", Integer),
    _optional("next_attempt", Time),
    _optional("error"),
    _optional("finished", Time),
    _required("address"),
    _required("subject"),
    _required("body"),
    _required("tells_whole", Boolean, server_default=false()),
    _optional("exercise_id"),
    # For the inbox, by `phrase.as_json`.
    _optional("own_subject"),
    _optional("own_text"),
    _optional("exercise_time", Time),
    _required("is_copy", Boolean, server_default=false()),
    Index(None, "user_id", "number"),
    _partial("ix_outbox_waiting", "channel", "next_attempt", where="next_attempt IS NOT NULL"),
    sqlite_autoincrement=True,
)
# How far the change feed has been sent to each user's AMQP queue.
publications = Table(
    "publications",
    metadata,
    _key("user_id"),
    _required("generation", Number),
    _optional("cursor"),
    _optional("error"),
)
inbox_marks = Table("inbox_marks", metadata, _key("user_id"), _required("read_up_to", Number))
feedback = Table(
    "feedback",
    metadata,
    _key("id"),
    _required("created", Time),
    _required("user_name"),
    _optional("event_id"),
    _required("text"),
    _optional("closed", Time),
)
# A form that has been sent, and its sealed reply once there is one.
sent_forms = Table(
    "sent_forms",
    metadata,
    _key("id"),
    _required("received", Time, index=True),
    _optional("reply", LargeBinary),
)

scenarios = Table("scenarios", metadata, _key("name"), _required("text"))
exercises = Table(
    "exercises",
    metadata,
    _key("id"),
    _required("status", index=True),
    _required("started", Time),
    _required("exercise", Document(Exercise)),
    _optional("stand_ins_due", Time, index=True),
)
injects = Table(
    "injects",
    metadata,
    _serial("number"),
    _required("exercise_id", index=True),
    _required("entity_key"),
    _required("inject", Document(Inject)),
    _required("seen", Boolean),
    Index(None, "entity_key", "seen"),
    sqlite_autoincrement=True,
)
debriefs = Table("debriefs", metadata, _key("exercise_id"), _required("debrief", Document(Debrief)))
observations = Table(
    "observations",
    metadata,
    _serial("number"),
    _required("id"),
    _required("exercise_id", index=True),
    _required("observation", Document(Observation)),
)
samples = Table(
    "samples",
    metadata,
    _key("minute", Time),
    _required("requests", Integer),
    _required("failures", Integer),
    _required("reply_seconds", Double),
    _required("uploads", Integer),
    _required("slowest_upload_seconds", Double),
    _required("slowest_delivery_seconds", Double),
    _required("backlog", Integer),
)
