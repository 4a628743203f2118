"""A user's language, for pages and notifications."""

from contextlib import suppress
from dataclasses import replace

from pydantic import Field

from ladr_lite.domain.errors import TryLater
from ladr_lite.domain.people.accounts import User
from ladr_lite.formats.languages import ENGLISH, Language
from ladr_lite.formats.reading import fields
from ladr_lite.services.environment import Environment
from ladr_lite.store.people import directory


class LanguageChoice(fields.Form):
    language: Language | None = Field(None, description="en, es or fr. Null: that of the user's browser.")


def choose(environment: Environment, user: User, choice: LanguageChoice) -> User:
    if choice.language != user.language:
        with environment.database.write() as connection:
            directory.update_user(connection, user.id, language=choice.language)
    return replace(user, language=choice.language)


def note_sign_in(environment: Environment, user: User, of_browser: str, switched_to: str | None) -> None:
    """A notification comes with no browser to ask, so the last one's language is kept."""
    chosen = switched_to or user.language
    if (chosen, of_browser) != (user.language, user.browser_language or ENGLISH):
        with suppress(TryLater), environment.database.write() as connection:
            directory.update_user(connection, user.id, language=chosen, browser_language=of_browser)
