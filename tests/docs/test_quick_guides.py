"""The manual's quick guides are Help's, and both name what the pages show."""

import pytest

from ladr_lite.domain.people import guides
from tests.docs import quick_guides
from tests.languages import update


@pytest.mark.parametrize(("language", "name"), quick_guides.FILES.items())
def test_the_manuals_quick_guides_are_those_of_help(language, name):
    written = (quick_guides.DOCS / name).read_text(encoding="utf-8")
    assert written == quick_guides.markdown(language), "Run: make translations"


def test_each_button_and_heading_that_a_guide_names_is_on_a_page():
    marked = update.marked()
    sentences = [one for guide in guides.GUIDES for one in guide.steps + guide.tips]
    labels = {bold.values["label"] for one in sentences for bold in one.values.values()}
    assert "Hand over" in labels
    assert (
        sorted(label for label in labels if list(marked[label]) == ["ladr_lite/domain/people/guides.py"])
        == []
    )
