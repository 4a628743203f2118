"""Text that fits one SMS. Gateways cut a longer one where they like, or charge for each part."""

from collections.abc import Callable, Iterable

from ladr_lite.formats.reading.text import one_line, unaccented

# 3GPP TS 23.038: 160 characters of its own alphabet, of which these count twice.
_LONGEST, _COUNT_TWICE = 160, "[]{}\\^~|€"
_PLAIN_MARKS = str.maketrans("‘’`“”«»–—", '\'\'\'""""--', "¿¡")


def fitted(around: Callable[[str], str], subject: str, links: Iterable[str]) -> str:
    """`around` puts the words that must stay round the subject. The first link that fits whole is added."""
    whole, words = _plain(around(subject)), subject.split()
    for link in links:
        if _length(text := f"{whole} {link}") <= _LONGEST:
            return text
    del words[_LONGEST // 2 :]
    while words and _length(whole) > _LONGEST:
        words.pop()
        whole = _plain(around(" ".join(words) + ".."))
    return whole


def _plain(text: str) -> str:
    """That alphabet lacks most accents, and a gateway may put ? in place of the letter."""
    return "".join(
        plain if (plain := unaccented(one)).isascii() else one
        for one in one_line(text).translate(_PLAIN_MARKS)
    )


def _length(text: str) -> int:
    return len(text) + sum(map(text.count, _COUNT_TWICE))
