"""Colours are named in tokens.css alone, so that the dark theme reaches everything."""

import re

import pytest

from ladr_lite import resources

SHEETS = sorted((resources.STATIC / "css").glob("*.css"))
_DECLARATION = re.compile(r"([\w-]+)\s*:([^;{}]+)[;}]")
_PAINTS = re.compile(r"--.*|.*color|background|border(?!-collapse).*|outline|fill|stroke|.*shadow")
_NO_COLOUR = "none transparent currentcolor inherit solid dashed dotted double inset important exact in srgb"


def own_colours(css):
    """Numbers that make a colour, and any other word than those above where a colour may stand."""
    found = []
    for name, value in _DECLARATION.findall(re.sub(r"/\*.*?\*/|url\(.*?\)", "", css, flags=re.DOTALL)):
        found += re.findall(r"#[0-9a-fA-F]{3,8}\b|\b(?:rgb|hsl|hwb|lab|lch|oklab|oklch)a?\(", value)
        if _PAINTS.fullmatch(name):
            words = re.findall(r"(?<![\w#.-])[a-z]+(?![\w(-])", value.lower())
            found += [word for word in words if word not in _NO_COLOUR.split()]
    return found


@pytest.mark.parametrize(
    ("css", "found"),
    [
        ("#add a:hover { color: var(--ink); border: 1px solid transparent; white-space: nowrap }", []),
        ("a { box-shadow: 0 0 1rem #0003; fill: rgb(0 0 0) }", ["#0003", "rgb("]),
        ("a { border-top: 1px solid white; }", ["white"]),
    ],
)
def test_a_colour_is_found_however_it_is_written(css, found):
    assert own_colours(css) == found


@pytest.mark.parametrize("sheet", [one for one in SHEETS if one.stem != "tokens"], ids=lambda one: one.name)
def test_a_stylesheet_has_no_colour_of_its_own(sheet):
    assert own_colours(sheet.read_text(encoding="utf-8")) == []


def test_every_token_that_is_used_is_defined():
    css = "".join(one.read_text(encoding="utf-8") for one in SHEETS)
    assert set(re.findall(r"var\((--[\w-]+)\)", css)) - set(re.findall(r"(--[\w-]+):", css)) == set()
