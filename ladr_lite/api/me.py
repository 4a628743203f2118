"""The caller's own account, subscription, notifications, blocks and tokens."""

from pydantic import Field

from ladr_lite.api.accounts import EntityReply
from ladr_lite.api.replies import Items, Reply, Time
from ladr_lite.api.routing import route
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.people.notifications import Notification
from ladr_lite.domain.people.outgoing_message import Channel, Delivery, Envelope, Topic
from ladr_lite.http.context import caller, environment, user
from ladr_lite.services.accounts import language, tokens
from ladr_lite.services.notifying import subscriptions
from ladr_lite.services.paging import Paging
from ladr_lite.services.viewing import feedback, publication


class MeReply(Reply):
    name: str
    super_user: bool
    language: str | None
    entity: EntityReply


class FiltersReply(Reply):
    operators: list[str]
    firs: list[str]
    srrs: list[str]
    sectors: list[str]


class SubscriptionReply(Reply):
    enabled: bool
    compulsory: bool
    channels: list[Channel]
    filters: FiltersReply
    email: str | None
    phone: str | None
    aftn_address: str | None
    changes: bool
    changes_error: str | None = Field(description="Why changes do not reach the AMQP queue, if they do not.")


class DeliveryReply(Reply):
    channel: Channel
    status: Delivery
    attempts: int
    error: str | None
    finished: Time | None


class NotificationReply(Reply):
    id: str
    event_id: str
    fir: str | None
    created: Time
    acknowledged: Time | None
    deliveries: list[DeliveryReply]


class InboxReply(DeliveryReply):
    topic: Topic
    created: Time
    event_id: str | None
    address: str
    subject: str
    body: str


class BlockReply(Reply):
    id: str
    aircraft: str
    reason: str
    created: Time
    until: Time


class TokenReply(Reply):
    id: str
    label: str
    created: Time


class NewTokenReply(TokenReply):
    token: str


class FeedbackReply(Reply):
    id: str
    created: Time


@route("GET", "/me")
def get_me() -> MeReply:
    """Who the caller is."""
    return MeReply.of(user())


@route("PATCH", "/me")
def change_me(body: language.LanguageChoice) -> MeReply:
    """Choose the language of pages and notifications. The API's own words stay English."""
    return MeReply.of(language.choose(environment(), user(), body) if body.model_fields_set else user())


@route("GET", "/me/subscription")
def get_subscription() -> SubscriptionReply:
    """The caller's notification settings, as they take effect."""
    return _subscription(user())


@route("PUT", "/me/subscription")
def put_subscription(body: subscriptions.SubscriptionForm) -> SubscriptionReply:
    """Replace the caller's notification settings. An operator's cannot be turned off or filtered."""
    return _subscription(subscriptions.subscribe(environment(), caller(), body))


@route("POST", "/me/subscription/test", 204)
def send_test_message() -> None:
    """Send a test message on each of the caller's channels."""
    subscriptions.send_test(environment(), caller())


@route("GET", "/me/notifications")
def list_notifications(query: Paging) -> Items[NotificationReply]:
    """One item for each notification made, newest first."""
    page = subscriptions.notified(environment(), caller(), query)
    return Items[NotificationReply].paged(page, lambda entry: notification_reply(user(), *entry))


@route("GET", "/me/inbox")
def list_inbox(query: Paging) -> Items[InboxReply]:
    """Every message for the caller, exactly as it was or would be sent, newest first."""

    def render(envelope: Envelope) -> InboxReply:
        message = envelope.message
        return InboxReply.of(
            envelope,
            error=envelope.error_for(user()),
            address=message.address,
            subject=message.subject,
            body=message.body,
        )

    return Items[InboxReply].paged(subscriptions.inbox(environment(), caller(), query), render)


@route("GET", "/me/blocks")
def list_blocks(query: Paging) -> Items[BlockReply]:
    """The caller's blocks that are in force."""
    return Items[BlockReply].sliced(subscriptions.blocks(caller()), query, BlockReply.of)


@route("POST", "/me/blocks", 201)
def block_aircraft(body: subscriptions.BlockForm) -> BlockReply:
    """Stop the caller's notifications for one aircraft, for at most 30 days (3.1.5.9)."""
    return BlockReply.of(subscriptions.block(environment(), caller(), body))


@route("DELETE", "/me/blocks/<block_id>", 204)
def lift_block(block_id: str) -> None:
    """Lift a block. The aircraft's next report notifies again."""
    subscriptions.lift_block(environment(), caller(), block_id)


@route("GET", "/me/tokens")
def list_tokens(query: Paging) -> Items[TokenReply]:
    """The caller's API tokens, without their secrets."""
    return Items[TokenReply].sliced(tokens.of_user(environment(), user()), query, TokenReply.of)


@route("POST", "/me/tokens", 201)
def create_token(body: tokens.NewToken) -> NewTokenReply:
    """Make an API token. It is shown only in this reply."""
    token, secret = tokens.create(environment(), caller(), body)
    return NewTokenReply.of(token, token=secret)


@route("DELETE", "/me/tokens/<token_id>", 204)
def revoke_token(token_id: str) -> None:
    """Revoke an API token, and the access tokens issued for it."""
    tokens.revoke(environment(), caller(), token_id)


@route("POST", "/feedback", 201)
def send_feedback(body: feedback.FeedbackForm) -> FeedbackReply:
    """Tell the administrator of a problem (3.1.1.5)."""
    return FeedbackReply.of(feedback.send(environment(), caller(), body))


def notification_reply(reader: User, notification: Notification, sent: list[Envelope]) -> NotificationReply:
    return NotificationReply.of(
        notification, deliveries=[DeliveryReply.of(one, error=one.error_for(reader)) for one in sent]
    )


def _subscription(subscriber: User) -> SubscriptionReply:
    return SubscriptionReply.of(
        subscriber.subscription,
        compulsory=subscriber.must_subscribe,
        email=subscriber.email,
        changes_error=publication.trouble(environment(), subscriber),
    )
