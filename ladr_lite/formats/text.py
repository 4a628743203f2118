"""Text as people save it: with a byte-order mark, in UTF-16, or in a Windows code page."""

import codecs
import re
import unicodedata

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_PUNCTUATION = "°’‘“”–—…€£«»¿¡ºª·§±©®\xa0"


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
        text = data.decode("cp1252", "replace")
        if known or not _reads_as_western(text):
            line = data.count(b"\n", 0, failure.start) + 1
            raise InvalidInput(
                Phrase(
                    "{what} is not {known} text: see line {line}. Save it as UTF-8 (a table in Excel: as "
                    "'CSV UTF-8').",
                    what=what,
                    known=known or "UTF-8",
                    line=line,
                )
            ) from None
        note = Phrase(
            "Check the accented letters. {what} was read as Western European text (Windows-1252).", what=what
        )
    if "\x00" in text:
        raise InvalidInput(Phrase("{what} is not a text file: it holds zero bytes.", what=what))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), note


def _reads_as_western(text: str) -> bool:
    """Another script shows as runs of accented letters or stray symbols."""
    unusual = set(re.findall(r"[^\x00-\x7f]", text))
    contents = all(unicodedata.category(c) in ("Ll", "Lu") or c in _WESTERN_PUNCTUATION for c in unusual)
    return contents and not re.search(rf"[^\x00-\x7f{_WESTERN_PUNCTUATION}]{{3}}", text)


def quoted(value: str, limit: int = 60) -> str:
    """A value inside a message: short, on one line, with anything invisible spelled out."""
    return repr(value[:limit] + "…" if len(value) > limit else value)


def one_line(text: str) -> str:
    printable = text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
    return " ".join(printable.split())


def bare(name: str) -> str:
    """For comparing names in which letter case, accents, spaces and punctuation do not count."""
    return re.sub(r"[\W_]", "", unaccented(name)).casefold()


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
