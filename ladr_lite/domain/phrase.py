"""Words for people. A phrase is its English text, and remembers how it was made, for translation.

The API, the logs and the database take it as plain text. A page or a notification translates it. An
f-string or `+` makes plain text of it, so a phrase goes into another as one of its values.
"""

import json
from collections.abc import Callable, Iterable
from typing import Any, Self


class Phrase(str):
    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Self:
        """With no values it is taken as it is, braces and all."""
        phrase = super().__new__(cls, template.format(**values) if values else template)
        phrase.template, phrase.values = template, values
        return phrase

    def __format__(self, spec: str) -> str:
        return in_case(self, spec)


class Counted(Phrase):
    """A phrase whose form depends on its value `count`."""

    forms: tuple[str, str]

    def __new__(cls, one: str, many: str, /, **values: Any) -> Self:
        phrase = super().__new__(cls, one if values["count"] == 1 else many, **values)
        phrase.forms = (one, many)
        return phrase

    def __reduce__(self) -> tuple[Any, ...]:
        return from_json, (as_json(self),)


def in_case(text: str, spec: str) -> str:
    """`{word:lower}` and `{word:upper}` change a value's first letter, unless it starts an acronym."""
    if spec not in ("lower", "upper"):
        return str.__format__(text, spec)
    return (
        text[:1].upper() + text[1:]
        if spec == "upper"
        else text
        if text[1:2].isupper()
        else text[:1].lower() + text[1:]
    )


def in_lower_case(text: str) -> Phrase:
    return Phrase("{text:lower}", text=text if isinstance(text, Phrase) else _verbatim(text))


def capitalised(text: str) -> Phrase:
    return Phrase("{text:upper}", text=text if isinstance(text, Phrase) else _verbatim(text))


def joined(separator: str, parts: Iterable[object]) -> Phrase:
    """As `str.join`, keeping each part translatable. Empty parts are left out."""
    values = {f"p{number}": part for number, part in enumerate(filter(None, parts))}
    return Phrase(separator.join(f"{{{name}}}" for name in values), **values)


def labelled(label: object, value: object) -> Phrase:
    return Phrase("{label}: {value}", label=label, value=value)


def either(parts: Iterable[object]) -> Phrase:
    return _in_pairs(Phrase("{one} or {other}").template, parts)


def both(parts: Iterable[object]) -> Phrase:
    return _in_pairs(Phrase("{one} and {other}").template, parts)


def reason_of(error: Exception) -> str:
    """As `str(error)`, keeping it translatable."""
    return error.args[0] if error.args and isinstance(error.args[0], str) else str(error)


def as_json(phrase: Phrase, in_words: Callable[[object], object] = lambda value: value) -> str:
    """For storing one whose readers differ in language. `in_words` may turn a value into a phrase."""

    def plain(value: object) -> object:
        value = in_words(value)
        if not isinstance(value, Phrase):
            return value
        if not all(isinstance(one, str | int | float | None) for one in value.values.values()):
            return plain(_verbatim(str(value)))  # JSON would not give that value back
        forms = value.forms if isinstance(value, Counted) else (value.template,)
        return [forms, {name: plain(one) for name, one in value.values.items()}]

    return json.dumps(plain(phrase))


def from_json(stored: str) -> Phrase:
    def made(forms: list[str], values: dict[str, Any]) -> Phrase:
        given = {name: made(*one) if isinstance(one, list) else one for name, one in values.items()}
        return Counted(forms[0], forms[1], **given) if forms[1:] else Phrase(forms[0], **given)

    return made(*json.loads(stored))


def _verbatim(text: str) -> Phrase:
    return Phrase("{text}", text=text)


def _in_pairs(template: str, parts: Iterable[object]) -> Phrase:
    *others, last = list(parts) or [""]
    so_far = joined("", [last])
    for part in reversed(others):
        so_far = Phrase(template, one=part, other=so_far)
    return so_far
