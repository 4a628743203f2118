"""A user's own notification settings (3.1.5.10), blocks (3.1.5.9) and inbox."""

from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Annotated
from uuid import uuid4

from pydantic import Field

from ladr_lite.domain.airspace import Airspace
from ladr_lite.domain.errors import Conflict, Forbidden, InvalidInput, NotFound, TryLater
from ladr_lite.domain.people.access import scope_of
from ladr_lite.domain.people.accounts import (
    FILTER_KINDS,
    MACHINES,
    Block,
    Filters,
    Profile,
    Subscription,
    User,
)
from ladr_lite.domain.people.notifications import Notification
from ladr_lite.domain.people.outgoing_message import Channel, Envelope, Topic
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.notifying import outgoing
from ladr_lite.services.paging import Page, Paging, page
from ladr_lite.store.notifying import inbox as inbox_store
from ladr_lite.store.notifying import notifications, outbox, publications
from ladr_lite.store.people import directory

_MOST_BLOCKS = 100
_SECONDS_BETWEEN_TESTS = 5


class FiltersForm(fields.Form):
    operators: fields.Designators = ()
    firs: fields.AreaCodes = ()
    srrs: fields.AreaCodes = ()
    sectors: fields.AreaCodes = Field(
        (), description="Only once the event has come within the buffer of one."
    )


class SubscriptionForm(fields.Form):
    enabled: bool
    channels: Annotated[tuple[Channel, ...], Field(min_length=1), fields.Listed] | None = None
    filters: FiltersForm = FiltersForm()
    email: fields.Email | None = Field(
        None, description="Left out, this and the next three stay as they are."
    )
    phone: fields.Phone | None = None
    aftn_address: fields.AftnAddress | None = None
    changes: bool | None = Field(
        None, description="Publish each item of GET /changes to the user's AMQP queue."
    )


class BlockForm(fields.Form):
    aircraft: fields.AircraftName
    reason: fields.Statement
    until: fields.Instant


def subscribe(environment: Environment, caller: Caller, form: SubscriptionForm) -> User:
    user = _person(caller)
    filters = Filters(**form.filters.model_dump())
    if user.must_subscribe and (not form.enabled or filters):
        raise Conflict(
            Phrase(
                "An operator is notified of all its aircraft (3.1.5.2.2), so this cannot be turned off or "
                "filtered."
            )
        )
    options = user.entity.options
    channels = tuple(dict.fromkeys(form.channels or options.channels[:1]))
    barred: list[str] = [name for name in channels if name not in options.channels]
    barred += [Channel.AMQP] * bool(form.changes and Channel.AMQP not in (*options.channels, *barred))
    barred += ["sectors"] * bool(filters.sectors and "firs" not in options.filters)
    if unoffered := barred + [
        kind for kind in FILTER_KINDS if getattr(filters, kind) and kind not in options.filters
    ]:
        raise Forbidden(
            Phrase("Your entity's super user does not offer: {unoffered}.", unoffered=", ".join(unoffered))
        )
    _require_known_areas(user, filters, environment.airspace())

    addresses = form.model_dump(include={"phone", "aftn_address"}, exclude_unset=True)
    changes = user.chosen.changes if form.changes is None else form.changes
    chosen: Subscription = replace(
        user.chosen, enabled=form.enabled, channels=channels, filters=filters, changes=changes, **addresses
    )
    email = form.email if "email" in form.model_fields_set else user.email
    with environment.database.write() as connection:
        directory.update_user(connection, user.id, subscription=chosen, email=email)
        if changes and not user.chosen.changes:
            # With no cursor, the user's queue gets every event anew.
            sent = publications.by_user(connection).get(user.id, publications.Publication(0))
            publications.save(connection, {user.id: publications.Publication(sent.generation + 1)})
        state = f"{'on' if chosen.enabled else 'off'}, by {' '.join(channels)}{', with changes' * changes}"
        audit.administration(
            connection, caller, "subscription changed", f"{state}{', new e-mail' * (email != user.email)}"
        )
    return replace(user, chosen=chosen, email=email)


def send_test(environment: Environment, caller: Caller) -> None:
    user = _person(caller)
    content = outgoing.OutgoingMessage(
        topic=Topic.TEST,
        subject=Phrase("Test message"),
        text=Phrase("{name} asked for this test. It works.", name=user.name),
    )
    with environment.database.write() as connection:
        latest = outbox.inbox(connection, user.id, None, 1)
        if (
            latest
            and latest[0].topic is Topic.TEST
            and abs(now() - latest[0].created).total_seconds() < _SECONDS_BETWEEN_TESTS
        ):
            raise Conflict(Phrase("A test has just been sent. Wait a few seconds before the next."))
        outgoing.to_user(environment, connection, user, content)


def last_results(environment: Environment, user: User) -> dict[Channel, Envelope | None]:
    with environment.database.read() as connection:
        return {
            channel: outbox.latest(connection, user.id, channel) for channel in user.entity.options.channels
        }


def inbox(environment: Environment, caller: Caller, paging: Paging) -> Page[Envelope]:
    """Less what is about an event that the user no longer sees."""
    user = _person(caller)
    with environment.database.read() as connection:
        found = outbox.inbox(connection, user.id, paging.cursor, paging.limit + 1, scope_of(user.entity))
    return page(found, paging.limit, lambda envelope: envelope.number)


def unread(environment: Environment, user: User) -> int:
    with environment.database.connect() as connection:
        return inbox_store.unread(connection, user.id, scope_of(user.entity))


def mark_read(environment: Environment, user: User, up_to: int) -> int:
    """Both are numbers in the outbox. Returns how far the user had read before."""
    with environment.database.connect() as connection:
        before = inbox_store.read_up_to(connection, user.id)
    if up_to > before:
        # The inbox can be read while the database takes no writes.
        with suppress(TryLater), environment.database.write() as connection:
            inbox_store.mark_read(connection, user.id, up_to)
    return before


def notified(
    environment: Environment, caller: Caller, paging: Paging
) -> Page[tuple[Notification, list[Envelope]]]:
    """Newest first, each with its deliveries."""
    user = _person(caller)
    with environment.database.read() as connection:
        made = notifications.of_user(
            connection, user.id, paging.cursor, paging.limit + 1, scope_of(user.entity)
        )
        sent = outbox.of_events(connection, {notification.event_id for notification in made}, user.id)
    found = [(one, [envelope for envelope in sent if envelope.notification_id == one.id]) for one in made]
    return page(found, paging.limit, lambda entry: entry[0].number)


def blocks(caller: Caller) -> list[Block]:
    return _in_force(_person(caller))


def block(environment: Environment, caller: Caller, form: BlockForm) -> Block:
    user, days = _person(caller), environment.rules.max_block_days
    made = Block(str(uuid4()), form.aircraft, form.reason, now(), form.until)
    # A minute of grace, because "30 days from now" was worked out on the caller's clock.
    if not made.created < made.until <= made.created + timedelta(days=days, minutes=1):
        raise InvalidInput(
            Phrase("until: a block must end in the future, and at most {days:g} days from now.", days=days)
        )
    with environment.database.write() as connection:
        held = _in_force(environment.directory(connection).users[user.id])
        if len(held) >= _MOST_BLOCKS:
            raise Conflict(Phrase("You have {most} blocks. Lift one first.", most=_MOST_BLOCKS))
        directory.update_user(connection, user.id, blocks=(*held, made))
        audit.administration(
            connection, caller, "aircraft blocked", f"{made.aircraft} until {made.until:%F %R}: {made.reason}"
        )
    return made


def lift_block(environment: Environment, caller: Caller, block_id: str) -> None:
    with environment.database.write() as connection:
        held = {one.id: one for one in _in_force(environment.directory(connection).users[_person(caller).id])}
        if (lifted := held.pop(block_id, None)) is None:
            raise NotFound(Phrase("You have no such block."))
        directory.update_user(connection, caller.user.id, blocks=tuple(held.values()))
        audit.administration(connection, caller, "block lifted", lifted.aircraft)


def _in_force(user: User) -> list[Block]:
    return [one for one in user.blocks if one.until > now()]


def _person(caller: Caller) -> User:
    if caller.user.entity.profile in MACHINES:
        raise Forbidden(Phrase("This account is for a program, and gets no notifications."))
    return caller.user


def _require_known_areas(user: User, filters: Filters, airspace: Airspace) -> None:
    """A filter that can never match would silently cost the user every notification."""
    entity = user.entity
    for kind, index, chosen in (("FIR", airspace.firs, filters.firs), ("SRR", airspace.srrs, filters.srrs)):
        if index.areas and (unknown := [code for code in chosen if code not in index.areas]):
            raise InvalidInput(
                Phrase(
                    "There is no {kind} {unknown}. The map's {kind} layer shows the codes.",
                    kind=kind,
                    unknown=", ".join(unknown),
                )
            )
    if unknown := [code for code in filters.sectors if code not in airspace.sectors.areas]:
        choices = ", ".join(list(airspace.sectors.areas)[:30]) or Phrase("none are loaded")
        raise InvalidInput(
            Phrase(
                "There is no sector {unknown}. Choose from: {choices}.",
                unknown=", ".join(unknown),
                choices=choices,
            )
        )
    outside = set(filters.firs) - set(entity.firs) if entity.profile is Profile.ANSP else set()
    outside |= set(filters.operators) - set(entity.designators) if entity.profile is Profile.STATE else set()
    if outside:
        raise InvalidInput(
            Phrase(
                "{outside} is outside the domain of {name}.",
                outside=", ".join(sorted(outside)),
                name=entity.name,
            )
        )
