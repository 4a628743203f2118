"""Failing on purpose: uploads for a verification run, and uploads or reads for a developer who asks."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from ladr_lite.domain.errors import Conflict, Forbidden
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.domain.thresholds import Rules
from ladr_lite.domain.verification.faults import Attempt, InjectedFault, OrderedFault, for_run
from ladr_lite.domain.verification.run import Fault
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.store.accreditation import verification
from ladr_lite.store.engine.database import Connection


class FaultOrder(fields.Form):
    kind: Annotated[Literal["unavailable", "throttled", "slow", "lost_reply"], fields.AnyCase]
    count: int = Field(1, ge=1, le=10_000, description="How many requests get it.")
    seconds: float = Field(1, ge=0, le=120, description="The Retry-After, or the delay of a slow reply.")
    on: Annotated[Literal["uploads", "reads"], fields.AnyCase] = "uploads"


def order(environment: Environment, caller: Caller, wanted: FaultOrder) -> OrderedFault:
    """It replaces the caller's earlier order."""
    _require_integration(environment)
    code = contributor_code_of(caller.user) if wanted.on == "uploads" else caller.user.entity.contributor_code
    fault = OrderedFault(kind=Fault(wanted.kind), count=wanted.count, seconds=wanted.seconds, on=wanted.on)
    with environment.database.write() as connection:
        if code and verification.running(connection, code):
            raise Conflict(Phrase("A verification run puts on its own faults. Finish or abandon it first."))
        verification.save_ordered_fault(connection, caller.user.id, fault)
        audit.administration(
            connection, caller, "faults ordered", f"{fault.count} {fault.kind}, on {fault.on}", code
        )
    return fault


def contributor_code_of(user: User) -> str:
    if not user.entity.contributor_code:
        raise Forbidden(Phrase("The account {name} belongs to no contributor.", name=user.name))
    return user.entity.contributor_code


def end(environment: Environment, caller: Caller) -> None:
    _require_integration(environment)
    with environment.database.write() as connection:
        verification.save_ordered_fault(connection, caller.user.id, None)


def remaining(environment: Environment, caller: Caller) -> OrderedFault | None:
    _require_integration(environment)
    with environment.database.read() as connection:
        return verification.ordered_fault(connection, caller.user.id)


def take_for_read(environment: Environment, user: User) -> InjectedFault | None:
    if user.name not in environment.directory().faulted:
        return None
    with environment.database.write() as connection:
        return take_ordered(connection, user.id, "reads")


def take_ordered(connection: Connection, user_id: str, on: str = "uploads") -> InjectedFault | None:
    if (fault := verification.ordered_fault(connection, user_id)) is None or fault.on != on:
        return None
    left = replace(fault, count=fault.count - 1)
    verification.save_ordered_fault(connection, user_id, left if left.count else None)
    return InjectedFault(fault.kind, fault.seconds)


def take_for_run(connection: Connection, code: str, attempt: Attempt, rules: Rules) -> InjectedFault | None:
    if (run := verification.running(connection, code)) is None:
        return None
    after, put_on = for_run(run, attempt, rules)
    if after is not run:
        verification.save(connection, after)
    return put_on


def _require_integration(environment: Environment) -> None:
    if environment.is_preprod:
        raise Forbidden(Phrase("Faults on demand are only in the integration environment."))
