"""Requests for access: from a contributor (1.4.2.1 a) or from an entity of users (1.5.2.3)."""

from dataclasses import replace
from typing import Annotated, Literal, Self
from uuid import uuid4

from pydantic import model_validator

from ladr_lite.domain.contributors.accreditation import REQUIREMENTS, Sponsorship
from ladr_lite.domain.errors import Conflict, InvalidInput, NotFound, Throttled
from ladr_lite.domain.people.accounts import Profile
from ladr_lite.domain.people.outgoing_message import Topic
from ladr_lite.domain.phrase import Phrase, both, joined
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.accounts import entities, passwords, users
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.notifying import outgoing
from ladr_lite.store.engine.database import Connection
from ladr_lite.store.people import admin_queue
from ladr_lite.store.people.admin_queue import AccessRequest

_MOST_OPEN = 200
_MOST_OPEN_FROM_A_SOURCE = 20
# Clear of the codes in the public samples, which are countries' digits, and of the simulator's.
_CODES_TO_GIVE = range(800, 990)


class Application(fields.Form):
    profile: Annotated[Literal["contributor", "operator", "ansp", "rcc", "state"], fields.AnyCase] = (
        "contributor"
    )
    organisation: fields.Name
    state: fields.Name
    state_email: fields.Email | None = None
    adt_system: fields.Name | None = None
    designators: fields.Designators = ()
    firs: fields.AreaCodes = ()
    srrs: fields.AreaCodes = ()
    contact: fields.Name | None = None
    focal_point: fields.Name
    email: fields.Email
    username: fields.Key

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needs = {
            "contributor": ("adt_system",),
            "operator": ("designators", "contact"),
            "ansp": ("firs", "contact"),
            "rcc": ("contact",),
            "state": ("designators",),
        }
        if missing := [name for name in needs[self.profile] if not getattr(self, name)]:
            raise ValueError(
                Phrase(
                    "a request as {profile} needs {missing}",
                    profile=Profile(self.profile),
                    missing=both(missing),
                )
            )
        return self


class ApplicationWithPassword(Application):
    password: passwords.Password


class Decision(fields.Form):
    approve: bool
    confirmed: Annotated[tuple[int, ...], fields.Listed] = ()  # which of the profile's requirements are met
    contributor_code: fields.ContributorCode | None = None
    reason: fields.Note = ""


def is_open(environment: Environment) -> bool:
    """Whether a developmental submitter may enrol with no approval."""
    chosen = environment.settings.open_enrolment
    return not environment.is_preprod and (environment.site.loopback_only if chosen is None else chosen)


def apply(environment: Environment, application: ApplicationWithPassword, source: str) -> AccessRequest:
    request = AccessRequest(
        id=str(uuid4()),
        created=now(),
        source=source,
        form=application.model_dump(mode="json", exclude={"password"}),
        password_hash=passwords.hashed(application.password),
    )
    with environment.database.write() as connection:
        waiting = admin_queue.open_requests(connection)
        if (
            len(waiting) >= _MOST_OPEN
            or sum(other.source == source for other in waiting) >= _MOST_OPEN_FROM_A_SOURCE
        ):
            raise Throttled(
                Phrase("Too many requests are waiting for the administrator. Try again later."), 3600
            )
        asked_for = {other.form["username"].lower() for other in waiting}
        if (
            environment.directory(connection).user_named(application.username)
            or application.username.lower() in asked_for
        ):
            taken = Phrase("The user name {username} is taken.", username=application.username)
            raise Conflict(taken).about("username")
        summary = f"{application.organisation} ({application.state}) as {application.profile}"
        audit.record(connection, "admin", application.username, source, "access requested", summary)
        if application.profile == "contributor" and is_open(environment):
            return _grant(environment, connection, None, request, None)
        admin_queue.save_request(connection, request)
        outgoing.to_administrators(
            environment,
            connection,
            Phrase("Request for access"),
            Phrase(
                "{organisation} ({state}) as {profile} asks for access.",
                organisation=application.organisation,
                state=application.state,
                profile=Profile(application.profile),
            ),
            "/admin",
        )
    return request


def request_status(environment: Environment, request_id: str) -> AccessRequest:
    """Open to whoever has the link, which only the applicant was given."""
    with environment.database.read() as connection:
        request = admin_queue.request(connection, request_id)
    if request is None:
        raise NotFound(Phrase("There is no such request."))
    return request


def waiting_requests(environment: Environment, caller: Caller) -> list[AccessRequest]:
    caller.require_administrator()
    with environment.database.read() as connection:
        return admin_queue.open_requests(connection)


def decide(environment: Environment, caller: Caller, request_id: str, decision: Decision) -> AccessRequest:
    caller.require_administrator()
    with environment.database.write() as connection:
        request = admin_queue.request(connection, request_id)
        if request is None or request.status != "open":
            raise NotFound(Phrase("There is no such open request."))
        requirements = REQUIREMENTS[Profile(request.form["profile"])]
        if not decision.approve:
            request = replace(request, status="declined", reason=decision.reason, password_hash=None)
            admin_queue.save_request(connection, request)
        elif unmet := [text for number, text in enumerate(requirements) if number not in decision.confirmed]:
            raise InvalidInput(
                Phrase("Confirm each requirement first. Not confirmed: {unmet}.", unmet=joined("; ", unmet))
            )
        else:
            request = _grant(environment, connection, caller, request, decision.contributor_code)
        detail = "; ".join(requirements) if decision.approve else decision.reason
        audit.administration(
            connection, caller, f"request {request.status}", f"{request.form['organisation']}: {detail}"
        )
        content = outgoing.OutgoingMessage(
            topic=Topic.NOTICE,
            subject=f"Your request was {request.status}",
            text=(
                f"The request of {request.form['organisation']} was {request.status}. {request.reason or ''}"
            ),
            link=environment.link(f"/request/{request.id}"),
        )
        outgoing.to_address(environment, connection, request.form["email"], content)
    return request


def _grant(
    environment: Environment,
    connection: Connection,
    caller: Caller | None,
    request: AccessRequest,
    code: str | None,
) -> AccessRequest:
    asked, known = Application.model_validate(request.form), environment.directory(connection)
    sponsorship = None
    if asked.profile == "contributor":
        code = code or next(
            (str(number) for number in _CODES_TO_GIVE if str(number) not in known.contributors), None
        )
        if code is None:
            raise Conflict(
                Phrase("No contributor code is left to give out. The administrator must choose one.")
            )
        focal_point = f"{asked.focal_point} <{asked.email}>"
        sponsorship = Sponsorship(
            state=asked.state,
            state_email=asked.state_email,
            adt_system=asked.adt_system or "",
            focal_point=focal_point,
        )
    form = entities.EntityForm(
        name=asked.organisation,
        profile=Profile(asked.profile),
        contributor_code=code if sponsorship else None,
        contact=asked.contact,
        # Only what the administrator was shown for this profile, so nothing else can ride in on a request.
        designators=asked.designators if asked.profile in ("operator", "state") else (),
        firs=asked.firs if asked.profile == "ansp" else (),
        srrs=asked.srrs if asked.profile == "rcc" else (),
    )
    key = entities.free_key(asked.organisation, known.entities)
    entities.save(environment, connection, caller, key, form, sponsorship)
    account = {"email": asked.email, "password_hash": request.password_hash, "super_user": True}
    users.add(environment, connection, caller, asked.username, key, **account)
    request = replace(
        request,
        status="approved",
        password_hash=None,
        form=request.form | {"contributor_code": form.contributor_code},
    )
    admin_queue.save_request(connection, request)
    return request
