"""The language of a page, and how templates and views translate into it."""

import re
from typing import Any

from flask import Flask, g, request, session
from flask_babel import Babel, get_locale
from markupsafe import Markup, escape

from ladr_lite.domain.phrase import Counted, Phrase
from ladr_lite.formats import languages
from ladr_lite.http import context

_SWITCHED_TO = "language"


def set_up(app: Flask) -> None:
    # Its own helpers for templates know neither phrases nor the catalogues that a notification uses.
    Babel(app, locale_selector=_select, configure_jinja=False)
    app.jinja_env.finalize = say
    app.jinja_env.globals.update(_=_gettext, ngettext=_ngettext, language=current, languages=languages)
    app.jinja_env.filters["say"] = say


def current() -> str:
    """Kept for the request, as a page asks this for each of its texts."""
    language: str | None = g.get("language")
    if language is None:
        language = g.language = str(get_locale())
    return language


def say(text: Any) -> Any:
    """A phrase in the page's language. Anything else is left as it is."""
    return languages.translated(text, current()) if type(text) is not str and isinstance(text, str) else text


def of_browser() -> str:
    # Not `best_match`, which would take a last wish for `en` before a first wish for `es-419`.
    wishes = sorted(request.accept_languages, key=lambda wish: -wish[1])
    codes = (re.split("[-_]", tag)[0].lower() for tag, quality in wishes if quality)
    return next((code for code in codes if code in languages.available()), languages.ENGLISH)


def switch_to(language: str | None) -> None:
    """From the sign-in page, where nobody has made a choice yet."""
    if language in languages.available():
        session[_SWITCHED_TO] = language


def take_switched() -> str | None:
    chosen: str | None = session.pop(_SWITCHED_TO, None)
    return chosen


def _select() -> str:
    caller = context.known_caller()
    wanted = session.get(_SWITCHED_TO) or (caller and caller.user.language)
    return str(wanted) if wanted in languages.available() else of_browser()


def _gettext(template: str, /, **values: Any) -> str:
    return _filled(Phrase(template), values)


def _ngettext(one: str, many: str, count: int, /, **values: Any) -> str:
    return _filled(Counted(one, many, count=count, **dict.fromkeys(values, 0)), values | {"count": count})


def _filled(phrase: Phrase, values: dict[str, Any]) -> str:
    """The catalogue's own text may hold tags. A value is escaped unless it is markup already."""
    language = current()
    template, said = (
        languages.template_of(phrase, language),
        {name: _Value(one, language) for name, one in values.items()},
    )
    if "<" in template or any(isinstance(one, Markup) for one in values.values()):
        return Markup(template).format(**said)
    return template.format(**said) if values else template


class _Value:
    def __init__(self, value: object, language: str) -> None:
        self._value, self._language = value, language

    def __format__(self, spec: str) -> str:
        return languages.formatted(self._value, spec, self._language)

    def __html_format__(self, spec: str) -> str:
        return self._value if isinstance(self._value, Markup) else escape(format(self, spec))
