"""Help gives each reader their own guide, and terms explain themselves."""

import pytest
from lxml import html

from ladr_lite.domain import glossary
from ladr_lite.domain.people import guides

EVERY_GUIDE = [one.key for one in guides.GUIDES]


def help_page(ladr, user=None, query=""):
    return html.fromstring(ladr.browser(user).get(f"/help{query}").text)


@pytest.mark.parametrize(
    ("user", "own"),
    [
        (None, EVERY_GUIDE),
        ("rcc", ["participant", "rcc"]),
        ("ansp", ["participant", "ats"]),
        ("operator", ["participant", "operator"]),
        ("contributor-001", ["contributor"]),
        ("admin", ["facilitator", "administrator"]),
    ],
)
def test_the_readers_own_guides_are_open_and_the_others_are_folded(ladr, user, own):
    page = help_page(ladr, user)
    assert page.xpath("//main//section[ol]/@id") == own
    assert page.xpath("//main//details/@id") == [key for key in EVERY_GUIDE if key not in own]


def test_a_visitor_chooses_the_language_and_the_glossary_is_in_its_order(ladr):
    page = help_page(ladr, query="?language=fr")
    names = page.xpath("//*[@id='glossary']//dt/text()")
    assert len(names) == len(glossary.TERMS)
    assert names.index("Entité") < names.index("Événement") < names.index("Exploitant")
    assert page.xpath("//*[@id='ats']//li/b/text()") == ["Rédiger l’ALR", "Transférer"]
    assert "Traduction automatique" in page.text_content()


def test_the_first_use_of_a_term_in_a_sentence_opens_its_meaning(ladr):
    page = help_page(ladr, "ansp")
    buttons = page.xpath("//*[@id='ats']/ol/li[2]//button")
    assert [one.text for one in buttons] == ["ALR", "RCC"]
    meaning = page.get_element_by_id(buttons[1].get("popovertarget"))
    assert "Rescue coordination centre" in meaning.text_content()
