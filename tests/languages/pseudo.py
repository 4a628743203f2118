"""A pseudo-language, in which every marked letter becomes one that no English word has."""

import re
import shutil
import sys

from babel.messages import Catalog, pofile

from ladr_lite import resources
from tests.languages import update

CODE = "eo"
# Each text that a person sees or a screen reader says, less what is in another language by design.
TEXTS = """() => {
  const own = (node) => !node.closest("script, style, code, pre, textarea, .code, [lang]:not(html)");
  const walker = document.createTreeWalker(document.documentElement, NodeFilter.SHOW_TEXT);
  const found = [];
  while (walker.nextNode()) if (own(walker.currentNode.parentElement)) found.push(walker.currentNode.data);
  for (const name of ["title", "aria-label", "placeholder", "alt", "hx-confirm"])
    for (const node of document.querySelectorAll(`[${name}]`))
      if (own(node)) found.push(node.getAttribute(name));
  return found;
}"""


def command(folder):
    """`ladr-lite` with that language too."""
    shutil.copytree(resources.TRANSLATIONS, folder)
    catalogue = Catalog(CODE, fuzzy=False)
    for text, files in update.marked().items():
        strings = _disguised(text) if isinstance(text, str) else tuple(map(_disguised, text))
        catalogue.add(text, strings, [(file, None) for file in files])
    (file := folder / CODE / "LC_MESSAGES" / "messages.po").parent.mkdir(parents=True)
    with file.open("wb") as opened:
        pofile.write_po(opened, catalogue, width=None)
    start = f"import pathlib, ladr_lite.resources as r; r.TRANSLATIONS = pathlib.Path({str(folder)!r});"
    return [sys.executable, "-c", f"{start}import ladr_lite.__main__"]


def unmarked(page, data):
    """Its texts that have a word in lower case, other than the test's own `data`."""

    def has_a_word(text):
        return re.search(
            r"(?<![\w.@/-])([A-Za-z][a-z]{2,}|[Tt]o|[Oo][frn]|[Ii][nst]|[Aa][ts]|[Bb]y|[Nn]o)(?![\w@/-])",
            re.sub(data, "", text),
        )

    return {" ".join(text.split()) for text in page.evaluate(TEXTS) if has_a_word(text)}


def _disguised(text):
    return re.sub(r"\{.*?\}|<.*?>|([A-Za-z])", lambda found: "ë" if found[1] else found[0], text)
