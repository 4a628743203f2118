"""Phrases in other languages, from the gettext catalogues in `translations/`."""

from enum import Enum
from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from string import Formatter
from typing import Annotated, Any

from pydantic import AfterValidator

from ladr_lite import resources
from ladr_lite.domain.labels import lower_case_word
from ladr_lite.domain.phrase import Counted, Phrase, in_case
from ladr_lite.formats.countries import CountryName

ENGLISH = "en"
# Where the comma is the decimal sign, "35,000 ft" would read as 35 ft.
_THOUSANDS = "\u202f"


@cache
def available() -> tuple[str, ...]:
    return (
        ENGLISH,
        *sorted(file.parts[-3] for file in resources.TRANSLATIONS.glob("*/LC_MESSAGES/messages.po")),
    )


def _known(code: str) -> str:
    if code.lower() not in available():
        raise ValueError(Phrase("choose from {choices}", choices=", ".join(available())))
    return code.lower()


Language = Annotated[str, AfterValidator(_known)]


def name_of(language: str) -> str:
    """In that language."""
    from babel import Locale

    return (Locale.parse(language).display_name or language).capitalize()


@cache
def catalogue(language: str) -> NullTranslations:
    """Compiled here, so that no generated file can fall behind its source."""
    if language == ENGLISH or language not in available():
        return NullTranslations()
    from babel.messages import mofile

    compiled = BytesIO()
    mofile.write_mo(compiled, _source(language))
    return GNUTranslations(BytesIO(compiled.getvalue()))


@cache
def for_scripts(language: str) -> dict[str, str]:
    """The part of the catalogue that the pages' scripts use."""
    if language == ENGLISH:
        return {}
    messages = (one for one in _source(language) if any(file.endswith(".js") for file, _ in one.locations))
    return {one.id: one.string for one in messages if one.string}


def translated(text: str, language: str) -> str:
    """Only a phrase is. Any other text is somebody's own, and stays as it is."""
    if language == ENGLISH:
        return text
    if isinstance(text, CountryName):
        return text.in_language(language)
    if not isinstance(text, Phrase):
        return text
    template = template_of(text, language)
    return _Filler(language).vformat(template, (), text.values) if text.values else template


def template_of(phrase: Phrase, language: str) -> str:
    if isinstance(phrase, Counted):
        return catalogue(language).ngettext(*phrase.forms, phrase.values["count"])
    # The empty text stands for a catalogue's header.
    return phrase.template and catalogue(language).gettext(phrase.template)


def formatted(value: object, spec: str, language: str) -> str:
    """One value of a phrase."""
    if language == ENGLISH:
        return format(value, spec)
    if isinstance(value, str):
        return in_case(
            translated(lower_case_word(value) if isinstance(value, Enum) else value, language), spec
        )
    return format(value, spec).replace(",", _THOUSANDS) if "," in spec else format(value, spec)


class _Filler(Formatter):
    def __init__(self, language: str) -> None:
        self._language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        return formatted(value, format_spec, self._language)


@cache
def _source(language: str) -> Any:
    from babel.messages import pofile  # slow to import, and English needs none of it

    with (resources.TRANSLATIONS / language / "LC_MESSAGES" / "messages.po").open("rb") as file:
        return pofile.read_po(file, language)
