"""Every marked text has a sound translation in every language."""

import re
from string import Formatter

import pytest

from ladr_lite.formats import languages
from tests.languages import update

OTHERS = languages.available()[1:]


def parts(text):
    """What a translation must keep. `lower` and `upper` are for it to choose."""
    fields = {
        (name, spec.removesuffix("lower").removesuffix("upper"))
        for _, name, spec, _ in Formatter().parse(text)
        if name is not None
    }
    return fields, sorted(re.findall(r"<[^<>]*>", text))


def faults(english, translation):
    """`english` are the singular and the plural, or one text."""
    if not translation.strip():
        return ["missing"]
    try:
        (fields, tags), (allowed, wanted_tags) = parts(translation), parts(english[-1])
    except ValueError:
        return ["a brace is not closed"]
    needed = allowed & parts(english[0])[0]
    checks = {
        "placeholders": needed <= fields <= allowed,
        "tags": tags == wanted_tags,
        # It may stand in an attribute, where text with tags is not escaped.
        "quotation marks": translation.count('"') <= english[-1].count('"') or not tags,
        "a stray <": translation.count("<") == english[-1].count("<"),
    }
    return [name for name, holds in checks.items() if not holds]


@pytest.mark.parametrize(
    ("translation", "found"),
    [
        ("<b>{name}</b> a {miles:g} NM", []),
        ("", ["missing"]),
        ("<b>{nombre}</b> a {miles:g} NM", ["placeholders"]),
        ("<b>{name}</b> a {miles:d} NM", ["placeholders"]),
        ("<b>{name</b>", ["a brace is not closed"]),
        ("<b>{name}<b> a {miles:g} NM", ["tags"]),
    ],
)
def test_a_broken_translation_is_found(translation, found):
    assert faults(["<b>{name}</b> at {miles:g} NM"], translation) == found


@pytest.mark.parametrize("language", OTHERS)
def test_a_catalogue_holds_exactly_the_marked_texts_and_all_are_sound(language):
    marked, messages = update.marked(), [one for one in update.read(language) if one.id]
    held = {one.id: sorted(file for file, _ in one.locations) for one in messages}
    assert held == {text: sorted(files) for text, files in marked.items()}, "Run: make translations"
    forms = [(one.id, one.string) if one.pluralizable else ([one.id], [one.string]) for one in messages]
    broken = [
        (english[0], found)
        for english, strings in forms
        for one in strings
        if (found := faults(english, one))
    ]
    assert broken == [] and not any(one.fuzzy for one in messages)
    assert sum(one.id == one.string for one in messages) < len(messages) / 10


def test_the_phases_have_icaos_own_names():
    assert [languages.catalogue(one).gettext("distress phase") for one in ("es", "fr")] == [
        "fase de peligro",
        "phase de détresse",
    ]
