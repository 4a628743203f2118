"""`python -m tests.languages.update [LANGUAGE]` renews the catalogues and quick guides, or starts one."""

import ast
import csv
import io
import re
import sys
import tomllib
from pathlib import Path

import jinja2
from babel.messages import Catalog, pofile
from babel.messages.extract import extract_from_file
from jinja2 import nodes

from ladr_lite import resources
from ladr_lite.formats import languages
from tests.docs import quick_guides

ROOT = Path(__file__).parents[2]
_FORMS = {"Phrase": 1, "Counted": 2, "_": 1, "ngettext": 2}  # how many of the arguments are text


def marked():
    """Each text, or pair of singular and plural, with the files that hold it."""
    found = {}
    sources = {"ladr_lite/**/*.py": _python, "templates/**/*.html": _template, "static/**/*.js": _script}
    sources |= {
        "seeds/scenarios/*.toml": _scenario,
        "seeds/demo.toml": _demo,
        "seeds/activation-codes.csv": _codes,
    }
    for pattern, texts_in in sources.items():
        for file in sorted(ROOT.glob(pattern)):
            for forms in texts_in(file):
                # One that only arranges its values is the same in every language, unless it has a colon.
                if re.search(r"[^\W\d]|:", re.sub(r"\{.*?\}", "", forms[0])):
                    found.setdefault(forms if forms[1:] else forms[0], {})[
                        file.relative_to(ROOT).as_posix()
                    ] = None
    return found


def catalogue_file(language):
    return resources.TRANSLATIONS / language / "LC_MESSAGES" / "messages.po"


def read(language):
    with catalogue_file(language).open("rb") as file:
        return pofile.read_po(file, language)


def update(language):
    """Returns how many texts still lack a translation."""
    file = catalogue_file(language)
    old = read(language) if file.exists() else Catalog(language)
    new = Catalog(language, project="LADR Lite", header_comment="# Machine-translated.", fuzzy=False)
    new.header_comment = old.header_comment if file.exists() else new.header_comment
    for text, files in marked().items():
        string = old[text].string if text in old else ""
        new.add(text, string, [(name, None) for name in files]).flags.clear()
    file.parent.mkdir(parents=True, exist_ok=True)
    written = io.BytesIO()
    pofile.write_po(written, new, width=None, include_lineno=False)
    # The other headers would name nobody, or change with every run.
    unused = (
        rb'"(Project-Id|Report-Msgid|POT-Creation|PO-Revision|Last-Translator|Language-Team|Generated)-?.*\n'
    )
    file.write_bytes(re.sub(unused, b"", written.getvalue()).rstrip() + b"\n")
    return sum(not all(one.string if one.pluralizable else [one.string]) for one in new if one.id)


def _python(file):
    for call in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("Phrase", "Counted"):
            given = call.args[: _FORMS[call.func.id]]
            assert not any(isinstance(one, ast.JoinedStr) for one in given), (
                f"{file}: a phrase is no f-string"
            )
            if all(isinstance(one, ast.Constant) for one in given):
                yield tuple(one.value for one in given)


def _template(file):
    for call in jinja2.Environment().parse(file.read_text(encoding="utf-8")).find_all(nodes.Call):
        if getattr(call.node, "name", "") in ("_", "ngettext"):
            yield tuple(one.as_const() for one in call.args[: _FORMS[call.node.name]])


def _script(file):
    return (
        (text,)
        for _, text, *_ in extract_from_file("javascript", file, options={"parse_template_string": True})
    )


def _scenario(file):
    values = tomllib.loads(file.read_text(encoding="utf-8"))
    texts = [values["title"], values.get("description"), values.get("flight_plan", {}).get("dangerous_goods")]
    return ((text.strip(),) for text in texts + [one["text"] for one in values.get("messages", ())] if text)


def _demo(file):
    entities = tomllib.loads(file.read_text(encoding="utf-8")).values()
    return ((one[key],) for one in entities for key in ("name", "contact") if key in one)


def _codes(file):
    return ((row["meaning"],) for row in csv.DictReader(file.read_text(encoding="utf-8").splitlines()))


if __name__ == "__main__":
    for one in sys.argv[1:] or languages.available()[1:]:
        print(f"{catalogue_file(one)}: {update(one)} to translate")
    quick_guides.write()
