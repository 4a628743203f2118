"""Words that mislead stay out of the catalogues."""

import re

import pytest

from ladr_lite.domain.labels import word
from ladr_lite.formats import languages
from tests.languages import update

_OPERATORS_REPORT = (
    r"^[Rr]eport$|(Send|Write) the report|Report to the ATS|New report from|Sent its report|operator's report"
)
_NAMES = "name|names|other_name|airport|organisation|entity|to|aircraft|label|firs|nearby|source"


@pytest.mark.parametrize(
    ("language", "english", "misleading"),
    [
        # Beside EXERCISE it would read as "this is no drill".
        ("es", "[Gg]enuine", r"\breal\b"),
        ("fr", "[Gg]enuine", "réel"),
        ("fr", "[Ss]ilent", "[Ss]ilencieu"),
        ("es", "^Elapsed", "Hora"),
        ("fr", "^Elapsed", "Heure"),
        # A name may start with a vowel.
        ("fr", "", rf"\b([Dd]e|[Qq]ue) (<[^>]*>)*\{{({_NAMES})\}}"),
        ("fr", "", r"NM \{direction\} de"),
        ("fr", r"\b[Dd]raft", "[Pp]rojet"),
        ("es", "[Dd]ebrief", "[Aa]nálisis"),
        # It would read as "about 3:30".
        ("es", r"\bas \d|such as", r"\bcomo (\d|\{example|XLD|MUFH)"),
        # That is a position report.
        ("es", _OPERATORS_REPORT, "[Ii]nforme"),
        ("fr", _OPERATORS_REPORT, "[Cc]ompte rendu"),
        ("es", "[Vv]erdict", "[Cc]onclusi|[Hh]allazgo"),
        ("fr", "[Vv]erdict", "[Cc]onclusi|[Cc]onstat"),
    ],
)
def test_no_translation_uses_a_word_that_misleads(language, english, misleading):
    found = [str(one.string) for one in update.read(language) if one.id and re.search(english, str(one.id))]
    assert found and [text for text in found if re.search(misleading, text)] == []


def test_a_persons_judgement_is_a_verdict():
    said = [languages.translated(word("finding"), language) for language in ("en", "es", "fr")]
    assert said == ["Verdict", "Veredicto", "Verdict"]
