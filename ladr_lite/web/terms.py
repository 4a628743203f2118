"""Terms that explain themselves where they stand.

A term is a button that opens a popover, so it needs no script. The popovers are in `parts/terms.html`, once
on each page and outside whatever HTMX replaces. A button cannot stand in a label, a summary or a link.
"""

import re
import unicodedata
from functools import cache

from flask import Flask
from markupsafe import Markup, escape

from ladr_lite.domain import glossary
from ladr_lite.formats import languages
from ladr_lite.web import language

_NAMES = {one.name for one in glossary.TERMS}
# In markup: a tag, or a whole element in which a button may not or should not stand.
_LEFT_ALONE = r"<(?P<tag>a|b|button|code|label|summary)\b.*?</(?P=tag)>|<[^>]*>"


def set_up(app: Flask) -> None:
    app.jinja_env.globals.update(glossary=glossary.TERMS, glossary_in=in_order, term_button=button)
    app.jinja_env.filters.update(explained=explained, term_id=id_of)


def in_order(code: str) -> list[glossary.Term]:
    """By their names in that language, with no regard to accents."""

    def letters(term: glossary.Term) -> str:
        name = unicodedata.normalize("NFD", languages.translated(term.name, code))
        return "".join(one for one in name.casefold() if not unicodedata.combining(one))

    return sorted(glossary.TERMS, key=letters)


def id_of(name: str) -> str:
    return "term-" + "-".join(re.findall(r"\w+", name.lower()))


def button(name: str, text: str | None = None) -> Markup:
    """`name` is the glossary's, in English."""
    if name not in _NAMES:
        raise ValueError(f"The glossary has no term {name!r}.")
    shown = language.say(text) if text else languages.catalogue(language.current()).gettext(name)
    return Markup('<button type="button" class="term" popovertarget="{}">{}</button>').format(
        id_of(name), shown
    )


def explained(sentence: str) -> Markup:
    """The sentence in the page's language, with the first use of each technical term as its button."""
    pattern, names = _search(language.current())
    unexplained = dict(names)

    def replace(found: re.Match[str]) -> str:
        name = unexplained.pop((found["term"] or "").lower(), None)
        return button(name, Markup(found[0])) if name else found[0]

    return Markup(pattern.sub(replace, str(escape(language.say(sentence)))))


@cache
def _search(code: str) -> tuple[re.Pattern[str], dict[str, str]]:
    names = {str(escape(languages.translated(one.name, code))): one.name for one in glossary.TECHNICAL}
    # An acronym keeps its capitals. Any other term may lose its first one inside a sentence.
    spellings = "|".join(re.escape(one) if one.isupper() else f"(?i:{re.escape(one)})" for one in names)
    pattern = rf"{_LEFT_ALONE}|(?<![\w-])(?!LADR Lite)(?P<term>{spellings})s?(?![\w-])"
    return re.compile(pattern, re.DOTALL), {shown.lower(): name for shown, name in names.items()}
