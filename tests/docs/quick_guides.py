"""Writes the manual's quick guides from what Help shows. `make translations` calls it."""

from pathlib import Path

from ladr_lite.domain.people import guides
from ladr_lite.formats import languages
from ladr_lite.web import terms

DOCS = Path(__file__).parents[2] / "docs"
FILES = {"en": "quick-guide.md", "es": "quick-guide-es.md", "fr": "quick-guide-fr.md"}


def markdown(language):
    def say(text):
        return languages.translated(text, language)

    gettext = languages.catalogue(language).gettext
    links = [f"[{languages.name_of(code)}]({name})" for code, name in FILES.items() if code != language]
    blocks = [
        "<!-- Written by `make translations`, from guides.py and glossary.py in ladr_lite/domain. -->",
        f"# {say(guides.TITLE)}",
        " · ".join(links if language == languages.ENGLISH else [*links, say(guides.TRANSLATED)]),
        say(guides.WARNING),
    ]
    for guide in guides.GUIDES:
        blocks += [
            f"## {say(guide.title)}",
            "\n".join(f"{number}. {say(step)}" for number, step in enumerate(guide.steps, 1)),
            "\n".join(f"- {say(tip)}" for tip in guide.tips),
        ]
    blocks += [
        f"## {gettext('Glossary')}",
        "\n".join(f"- **{say(one.name)}** – {say(one.meaning)}" for one in terms.in_order(language)),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def write():
    for language, name in FILES.items():
        (DOCS / name).write_text(markdown(language), encoding="utf-8", newline="\n")
