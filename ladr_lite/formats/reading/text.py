"""Text as people save it: with a byte-order mark, in UTF-16, or in a Windows or Mac code page."""

import codecs
import re
import unicodedata
from itertools import islice

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.formats.reading import code_pages

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Those of Latin, Greek and Cyrillic letters, and the vowel points that Hebrew and Arabic may leave out.
_ACCENTS = re.compile("[\u0300-\u036f\u05b0-\u05bd\u064b-\u0655]")
# Unicode does not take these apart into a letter and an accent.
_UNDIVIDED_LETTERS = str.maketrans(
    dict(zip("øØłŁđĐðÐıæÆœŒþÞß", [*"oOlLdDdDi", "ae", "AE", "oe", "OE", "th", "TH", "ss"], strict=True))
)


def require_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise TooLarge(
            Phrase("{what} is {size:,} bytes; the limit is {limit:,}.", what=what, size=size, limit=limit)
        )


def marked_encoding(data: bytes) -> str | None:
    """The encoding that the first bytes give away, if they do."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if re.match(rb"(?:[^\x00]\x00){2}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\x00[^\x00]){2}", data) else None


def decode(data: bytes, what: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with plain line ends, and a note if its encoding had to be assumed."""
    known = marked_encoding(data) or encoding
    note = None
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InvalidInput(Phrase("There is no text encoding called {known}.", known=repr(known))) from None
    except UnicodeDecodeError as failure:
        if known or not (guess := code_pages.guess(data)):
            raise InvalidInput(
                Phrase(
                    "{what} is not {known} text: see line {line}. Save it as UTF-8 (a table in Excel: as "
                    "'CSV UTF-8').",
                    what=what,
                    known=known or "UTF-8",
                    line=data.count(b"\n", 0, failure.start) + 1,
                )
            ) from None
        text, note = data.decode(guess.encoding, "replace"), doubt_about(guess, data, what)
    if "\x00" in text:
        raise InvalidInput(Phrase("{what} is not a text file: it holds zero bytes.", what=what))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), note


def doubt_about(guess: code_pages.Guess, data: bytes, what: str) -> str:
    """With a word by which its reader can tell."""
    words = (word for word in re.split(rb"[\x00-\x2f:;|]+", data) if not word.isascii())
    pages = (guess.encoding, guess.rival or guess.encoding)
    readings = [[word[:40].decode(page, "replace") for page in pages] for word in islice(words, 1000)]
    word, rival_word = next((pair for pair in readings if pair[0] != pair[1]), readings[0])
    note = Phrase(
        "{what} is not UTF-8, and was read as {encoding}, which gives {word}.",
        what=what,
        encoding=code_pages.NAMES[guess.encoding],
        word=quoted(word),
    )
    rival = guess.rival and Phrase(
        "{encoding} would give {word}.", encoding=code_pages.NAMES[guess.rival], word=quoted(rival_word)
    )
    return joined(" ", (note, rival, Phrase("If that is wrong, save it as UTF-8 and load it again.")))


def quoted(value: str, limit: int = 60) -> str:
    """A value inside a message: short, on one line, with anything invisible spelled out."""
    return repr(value[:limit] + "…" if len(value) > limit else value)


def one_line(text: str) -> str:
    printable = text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
    return " ".join(printable.split())


def bare(name: str) -> str:
    """For comparing names in which letter case, accents, spaces and punctuation do not count.

    The vowel signs of scripts such as Devanagari and Thai do count.
    """
    return "".join(c for c in unaccented(name) if unicodedata.category(c)[0] in "LMN").casefold()


def unaccented(text: str) -> str:
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text).translate(_UNDIVIDED_LETTERS))


def in_counting_order(name: str) -> str:
    """For sorting, so that Table 2 comes before Table 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), unaccented(name).casefold())
