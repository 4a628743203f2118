"""Which code page a text is in, when it is not Unicode. A short text can fit several."""

import re
import unicodedata
from typing import NamedTuple

# In the order of preference.
_LATIN = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp1250": "Windows-1250", "cp850": "DOS 850"}
_OTHER_SCRIPTS = {
    "cp1251": "Windows-1251", "mac_cyrillic": "Mac Cyrillic", "cp1253": "Windows-1253",
    "cp1255": "Windows-1255", "cp1256": "Windows-1256", "cp874": "Windows-874",
    "cp932": "Shift JIS", "gb18030": "GB 18030", "cp949": "Windows-949",
}  # fmt: skip
NAMES = _LATIN | _OTHER_SCRIPTS
_PUNCTUATION = "°’‘“”„–—…€£«»¿¡ºª·§±©®\xa0"
# What a wrong code page makes: a sign or a capital inside a word, or a run of accented letters.
_UNLIKELY = re.compile(
    rf"[^\W\d][‘“”„–—…€£«»¿¡§±©®][^\W\d]|[a-z][À-ÖØ-ÞŒŠŽŸ]|\b[ŽŒŠŸ](?![a-zA-Z])|[^\x00-\x7f{_PUNCTUATION}]{{4}}|ƒ"
)
_SAMPLE_BYTES = 20_000
_FEWEST_FOR_STATISTICS = 60


class Guess(NamedTuple):
    encoding: str
    rival: str | None = None  # one that reads as well, and differently


def guess(data: bytes) -> Guess | None:
    sample = b" ".join(word for word in data.split() if not word.isascii())[:_SAMPLE_BYTES]
    readings = {page: text for page in _LATIN if _is_likely(text := sample.decode(page, "replace"))}
    if readings:
        first = next(iter(readings))
        return Guess(first, next((page for page in readings if readings[page] != readings[first]), None))
    if len(re.findall(rb"[\x80-\xff]", sample)) < _FEWEST_FOR_STATISTICS:
        return None
    from charset_normalizer import from_bytes  # seldom needed

    best = from_bytes(sample, cp_isolation=list(_OTHER_SCRIPTS)).best()
    return Guess(best.encoding) if best and best.encoding in NAMES else None


def _is_likely(text: str) -> bool:
    unusual = set(re.findall(r"[^\x00-\x7f]", text))
    are_known = all(unicodedata.category(c) in ("Ll", "Lu") or c in _PUNCTUATION for c in unusual)
    return are_known and not _UNLIKELY.search(text)
