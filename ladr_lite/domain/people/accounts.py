"""Entities, their users, and what each user has chosen (Doc 10150, 1.5)."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cached_property

from ladr_lite.domain.labels import lower_case_word
from ladr_lite.domain.people.outgoing_message import Channel
from ladr_lite.domain.phrase import Phrase


class Profile(StrEnum):
    # Table 1-1
    OPERATOR = "operator"
    ANSP = "ansp"
    RCC = "rcc"
    STATE = "state"
    CONTRIBUTOR = "contributor"
    # Those who run the system
    ADMINISTRATOR = "administrator"
    DIRECTORY = "directory"
    MONITOR = "monitor"
    PEER = "peer"
    # At a workshop
    FACILITATOR = "facilitator"
    OBSERVER = "observer"

    @property
    def in_words(self) -> str:
        return lower_case_word(self)


DATA_USERS = (Profile.OPERATOR, Profile.ANSP, Profile.RCC, Profile.STATE, Profile.CONTRIBUTOR)
MACHINES = (Profile.DIRECTORY, Profile.MONITOR, Profile.PEER)
# They have a part in an exercise.
PLAYERS = (Profile.OPERATOR, Profile.ANSP, Profile.RCC, Profile.STATE)
# They see every exercise and no other event, and record nothing on one.
WATCHERS = (Profile.FACILITATOR, Profile.OBSERVER)
# No entity's key can hold a colon.
STAND_IN_KEY = "stand-in:"
DEMO_KEY = "demo-"
CONTROL_KEY = "exercise-control"  # of the facilitator that `ladr-lite workshop` makes
FILTER_KINDS = ("operators", "firs", "srrs")


def shown_name(entity_key: str, text: str) -> str:
    """The name or contact of an entity that LADR Lite itself made up is a phrase."""
    is_ours = entity_key in ("", "administrator", CONTROL_KEY) or entity_key.startswith(
        (STAND_IN_KEY, DEMO_KEY)
    )
    return Phrase(text) if is_ours else text


class Standing(StrEnum):
    """A contributor's step on the path of 1.4.2."""

    DEVELOPMENTAL = "developmental"
    MONITORED = "monitored"
    ACCREDITED = "accredited"
    SUSPENDED = "suspended"


@dataclass(frozen=True, slots=True)
class Filters:
    operators: tuple[str, ...] = ()
    firs: tuple[str, ...] = ()
    srrs: tuple[str, ...] = ()
    sectors: tuple[str, ...] = ()  # offered wherever FIRs are

    def __bool__(self) -> bool:
        return bool(self.operators or self.firs or self.srrs or self.sectors)


@dataclass(frozen=True, slots=True)
class Subscription:
    enabled: bool = False
    channels: tuple[Channel, ...] = (Channel.EMAIL,)
    filters: Filters = Filters()
    phone: str | None = None
    aftn_address: str | None = None
    changes: bool = False  # the change feed goes to the user's AMQP queue


@dataclass(frozen=True, slots=True)
class Options:
    """What a super user lets the entity's users choose (1.5.1.2)."""

    channels: tuple[Channel, ...] = tuple(Channel)
    filters: tuple[str, ...] = FILTER_KINDS


@dataclass(frozen=True, slots=True)
class Limits:
    """The part of its operators' data that a State grants (Table 1-1). An empty list limits nothing."""

    aircraft: tuple[str, ...] = ()
    firs: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Entity:
    key: str
    name: str
    profile: Profile
    designators: tuple[str, ...] = ()
    firs: tuple[str, ...] = ()
    srrs: tuple[str, ...] = ()
    contributor_code: str | None = None
    contact: str | None = None
    options: Options = Options()
    accredited: bool = True  # False once it no longer meets Table 1-2
    limited_to: Limits = Limits()
    groups: tuple[str, ...] = ()  # the names of those in which it plays at a workshop

    @property
    def is_stand_in(self) -> bool:
        return self.key.startswith(STAND_IN_KEY)

    @property
    def uploads(self) -> bool:
        return self.contributor_code is not None or self.profile is Profile.PEER


@dataclass(frozen=True, slots=True)
class Block:
    id: str
    aircraft: str
    reason: str
    created: datetime
    until: datetime


@dataclass(frozen=True, kw_only=True)
class User:
    id: str
    name: str
    entity: Entity
    email: str | None = None
    super_user: bool = False
    demo: bool = False
    chosen: Subscription = Subscription()
    blocks: tuple[Block, ...] = ()
    language: str | None = None  # that the user chose
    browser_language: str | None = None  # at the last sign-in; before the first, that of the user's card
    full_name: str | None = None
    roster_key: str | None = None  # by which a roster that is imported again finds the row that made it

    @property
    def language_of_messages(self) -> str | None:
        return self.language or self.browser_language

    @property
    def runs_exercises(self) -> bool:
        return self.entity.accredited and self.entity.profile in (Profile.ADMINISTRATOR, Profile.FACILITATOR)

    @property
    def watches_exercises(self) -> bool:
        return self.entity.accredited and self.entity.profile in (Profile.ADMINISTRATOR, *WATCHERS)

    @property
    def is_administrator(self) -> bool:
        return self.entity.profile is Profile.ADMINISTRATOR

    @property
    def must_subscribe(self) -> bool:
        return self.entity.profile is Profile.OPERATOR

    @cached_property
    def subscription(self) -> Subscription:
        """The user's choice within the entity's options.

        An operator's is always on and unfiltered (3.1.5.2.2).
        """
        chosen, options = self.chosen, self.entity.options
        kept = {kind: getattr(chosen.filters, kind) for kind in options.filters}
        kept["sectors"] = chosen.filters.sectors if "firs" in options.filters else ()
        channels = tuple(channel for channel in chosen.channels if channel in options.channels)
        return Subscription(
            enabled=chosen.enabled or self.must_subscribe,
            channels=channels or options.channels[:1],
            filters=Filters() if self.must_subscribe else Filters(**kept),
            phone=chosen.phone,
            aftn_address=chosen.aftn_address,
            changes=chosen.changes and Channel.AMQP in options.channels,
        )

    def block_on(self, identifiers: frozenset[str], now: datetime) -> Block | None:
        return next(
            (block for block in self.blocks if block.aircraft in identifiers and block.until > now), None
        )
