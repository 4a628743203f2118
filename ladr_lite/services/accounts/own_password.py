"""A user's own password, and getting back in without it."""

from itsdangerous import BadData

from ladr_lite.domain.errors import InvalidInput, NotFound
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.people.outgoing_message import Channel, Topic
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.accounts import passwords, sign_in, throttle
from ladr_lite.services.environment import Caller, Environment, around_now
from ladr_lite.services.notifying import outgoing
from ladr_lite.store.logs import audit as audit_store
from ladr_lite.store.people import directory

_PURPOSE = "password reset"
_RESET_MINUTES = 30
_RESET_ASKED = "password reset asked for"


class NewPassword(fields.Form):
    password: passwords.Password


class PasswordChange(NewPassword):
    current_password: str


def change_password(environment: Environment, caller: Caller, change: PasswordChange) -> None:
    if not passwords.matches(
        environment.directory().credentials[caller.user.id].password_hash, change.current_password
    ):
        throttle.failed(
            environment,
            caller.user,
            caller.user.name,
            caller.source,
            "Wrong password at a change of password",
        )
        raise InvalidInput(Phrase("The current password is wrong.")).about("current_password")
    _set(environment, caller, change.password, "password changed")


def ask_for_reset(environment: Environment, name: str, source: str) -> None:
    """Says nothing of whether the account exists. With no mail for it, its super users are told instead."""
    known = environment.directory()
    user = known.user_named(name)
    if user is None:
        return
    with environment.database.write() as connection:
        if user.name in audit_store.actors(connection, source, _RESET_ASKED, *around_now(5)):
            return
        audit.security(connection, Caller(user, source), _RESET_ASKED)
        if user.email and not user.demo and outgoing.is_set_up(environment.settings, Channel.EMAIL):
            key = environment.signer(_PURPOSE).dumps(sign_in.session_key(environment, user))
            content = outgoing.OutgoingMessage(
                topic=Topic.SECRET,
                subject=Phrase("Set a new password"),
                text=Phrase(
                    "This link sets a new password for {name}, once, within {minutes} minutes. If you did "
                    "not ask for it, do nothing.",
                    name=user.name,
                    minutes=_RESET_MINUTES,
                ),
                link=environment.link(f"/password-reset/{key}"),
            )
            outgoing.to_user(environment, connection, user, content, [Channel.EMAIL])
            return
        content = outgoing.OutgoingMessage(
            topic=Topic.NOTICE,
            subject=Phrase("{name} asks for a new password", name=user.name),
            text=Phrase(
                "Someone at {source} asked for a new password for {name}. Check who it is before you set "
                "one.",
                source=source,
                name=user.name,
            ),
            link=environment.link(f"/entities/{user.entity.key}"),
        )
        colleagues = [
            other for other in known.users_of(user.entity.key) if other.super_user and other.id != user.id
        ]
        for helper in colleagues or [other for other in known.users.values() if other.is_administrator]:
            outgoing.to_user(environment, connection, helper, content)


def resetting(environment: Environment, key: str) -> User:
    """The link holds the session key, so it dies when the password changes."""
    try:
        session_key = environment.signer(_PURPOSE).loads(key, max_age=_RESET_MINUTES * 60)
        user = sign_in.by_session(environment, session_key)
    except BadData:
        user = None
    if user is None:
        raise NotFound(
            Phrase("This link has been used or has expired. Ask for a new one from the sign-in page.")
        )
    return user


def reset_password(environment: Environment, key: str, new: NewPassword, source: str) -> None:
    _set(environment, Caller(resetting(environment, key), source), new.password, "password reset")


def set_from_console(environment: Environment, name: str, password: str) -> bool:
    """False if this environment has no such user."""
    user = environment.directory().user_named(name)
    if user:
        _set(environment, Caller(user, "console"), password, "password reset")
    return user is not None


def _set(environment: Environment, caller: Caller, password: str, action: str) -> None:
    password_hash = passwords.hashed(password)
    with environment.database.write() as connection:
        directory.update_user(connection, caller.user.id, password_hash=password_hash)
        audit.security(connection, caller, action)
