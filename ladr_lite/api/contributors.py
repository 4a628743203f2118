"""A contributor's status and activation codes."""

from pydantic import Field

from ladr_lite.api.replies import Items, Reply, Time
from ladr_lite.api.routing import route
from ladr_lite.domain.people.accounts import Standing
from ladr_lite.formats.reading import tables
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.accreditation import activation_codes, contributors, monitoring
from ladr_lite.services.paging import Paging


class StepReply(Reply):
    time: Time
    status: Standing
    actor: str
    reason: str


class DelaysReply(Reply):
    median: float
    nine_in_ten: float
    longest: float


class MonitoringReply(Reply):
    since: Time
    until: Time
    uploads_in_runs: int = Field(description="Those of verification runs, which count in no other figure.")
    uploads: dict[str, int] = Field(description="By outcome.")
    positions: int = Field(description="The live distress positions from which the delays and gaps come.")
    has_more_positions: bool
    delays: DelaysReply | None = Field(description="Seconds from a position's time to its receipt.")
    gaps: int
    longest_gap_seconds: float | None
    heartbeat_outages: int


class ContributorReply(Reply):
    code: str
    status: Standing
    since: Time
    last_heard: Time | None
    steps: list[StepReply]
    monitoring: MonitoringReply | None = Field(
        description="While it is monitored, and as it stood when it was accredited."
    )


class CodeReply(Reply):
    data_source: str
    code: str
    meaning: str
    cancels: bool
    default: bool


class SavedCodes(Items[CodeReply]):
    warnings: list[str] = Field(description="What was assumed, such as the text's encoding.")


@route("GET", "/contributors/<code>")
def get_contributor(code: str) -> ContributorReply:
    """A contributor's step, history and heartbeat (itself, or the administrator)."""
    found = contributors.details(environment(), caller(), code)
    steps = [StepReply.of(step, status=step.standing) for step in found.steps]
    return ContributorReply.of(
        found.contributor,
        status=found.contributor.standing,
        last_heard=found.heard.last_heard,
        steps=steps,
        monitoring=monitoring.figures(environment(), caller(), code),
    )


@route("POST", "/contributors/<code>/status")
def change_status(code: str, body: contributors.StatusChange) -> ContributorReply:
    """Move a contributor to its next step (administrator). 409 where the step is not yet earned."""
    contributors.change_status(environment(), caller(), code, body)
    return get_contributor(code)


@route("POST", "/contributors/<code>/changes")
def declare_change(code: str, body: contributors.DeclaredChange) -> ContributorReply:
    """Declare a change to the ADT system (1.4.3). The contributor becomes developmental again."""
    contributors.declare_change(environment(), caller(), code, body)
    return get_contributor(code)


@route("GET", "/contributors/<code>/activation-codes")
def list_activation_codes(code: str, query: Paging) -> Items[CodeReply]:
    """The codes in force for a contributor: its own, over the defaults."""
    table = activation_codes.table(environment(), caller(), code)
    return Items[CodeReply].sliced(table, query, lambda entry: CodeReply.of(entry[0], default=entry[1]))


@route("PUT", "/contributors/<code>/activation-codes", consumes=("text/csv", "application/json"))
def put_activation_codes(code: str) -> SavedCodes:
    """Replace a contributor's table. The columns are data_source, code, meaning and cancels."""
    notes: list[str] = []
    stored = activation_codes.replace(
        environment(), caller(), code, context.body(tables.MAX_BYTES, "The table"), notes
    )
    return SavedCodes(
        items=[CodeReply.of(entry, default=False) for entry in stored], next=None, warnings=notes
    )
