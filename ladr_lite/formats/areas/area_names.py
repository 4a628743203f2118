"""Finding FIRs and SRRs by their codes or their names, as people write them."""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher, get_close_matches

from ladr_lite.domain.phrase import Phrase, either
from ladr_lite.formats.reading.text import bare, quoted, unaccented

_FILLERS = {
    "fir",
    "uir",
    "srr",
    "acc",
    "rcc",
    "arcc",
    "jrcc",
    "mrcc",
    "de",
    "del",
    "do",
    "da",
    "of",
    "schematic",
}
_BETWEEN = re.compile(r"[,;+&\n]|/(?!\s*UIR\b)|(?<=\S)\s+(?:and|y|e|et)\s+(?=\S)", re.IGNORECASE)
_LIKE_ENOUGH = 0.8
_MOST_WORDS = 60


class AreaNames:
    def __init__(self, kind: str, names: Mapping[str, str]) -> None:
        """`names` are by code."""
        self._kind, self._names = kind, names
        self._codes = {bare(code): code for code in names}
        self._by_name: dict[str, list[str]] = {}
        for code, name in names.items():
            self._by_name.setdefault("".join(_words(name)), []).append(code)

    def __bool__(self) -> bool:
        return bool(self._names)

    def in_words(self, code: str) -> str:
        name = self._names.get(code, code)
        return code if name == code else f"{code} ({name})"

    def find(self, typed: str) -> tuple[str, ...]:
        """The codes. Raises ValueError, with the nearest, for anything that is no area."""
        if whole := self._exactly(_words(typed)):
            return (whole,)
        pieces = [piece for piece in _BETWEEN.split(typed) if _words(piece)]
        return tuple(dict.fromkeys(code for piece in pieces or [typed] for code in self._piece(piece)))

    def in_name(self, organisation: str) -> str | None:
        """As Lima is in "ACC Lima"."""
        words = _words(organisation)
        return self._exactly(words) if len("".join(words)) > 4 or "".join(words) in self._by_name else None

    def _piece(self, piece: str) -> list[str]:
        outside, inside = re.sub(r"\(.*?\)", " ", piece), " ".join(re.findall(r"\((.*?)\)", piece))
        for words in map(_words, (piece, outside, inside)):
            if codes := self._in_a_row(words[:_MOST_WORDS]):
                return codes
        if code := self._nearly(_words(outside)):
            return [code]
        nearest = either(map(self.in_words, self._nearest(_words(outside))))
        raise ValueError(
            Phrase(
                "there is no {kind} {piece}. The nearest of those loaded: {nearest}",
                kind=self._kind,
                piece=quoted(piece.strip()),
                nearest=nearest,
            )
        )

    def _in_a_row(self, words: list[str]) -> list[str]:
        """Codes and names with only spaces between them. Empty unless every word is of one."""
        codes = []
        while words:
            length = next((n for n in range(len(words), 0, -1) if self._exactly(words[:n])), 0)
            if not length:
                return []
            codes.append(self._exactly(words[:length]) or "")
            words = words[length:]
        return codes

    def _exactly(self, words: list[str]) -> str | None:
        name = "".join(words)
        named = self._by_name.get(name, []) if name else []
        return self._codes.get(name) or (named[0] if len(named) == 1 else None)

    def _nearly(self, words: list[str]) -> str | None:
        """A name in another spelling, as Havana or La Habana for Habana. A code must be exact."""
        name = "".join(word for word in words if word not in ("la", "le", "el"))
        close = get_close_matches(name, self._by_name, 2, _LIKE_ENOUGH) if len(name) > 4 else []
        # Uganda is no other spelling of Luanda.
        return self._exactly(close) if len(close) == 1 and close[0][0] == name[0] else None

    def _nearest(self, words: list[str]) -> list[str]:
        typed = "".join(words)

        def likeness(key: str) -> tuple[bool, float]:
            starts_alike = key.startswith(typed) or (len(key) > 3 and typed.startswith(key))
            return starts_alike, SequenceMatcher(None, typed[:40], key).ratio()

        def best(code: str) -> tuple[bool, float]:
            by_name = likeness("".join(_words(self._names[code])))
            return max(likeness(bare(code)), by_name if len(typed) > 2 else (False, 0))

        return sorted(self._names, key=best, reverse=True)[:3]


def _words(typed: str) -> list[str]:
    return [word for word in re.findall(r"[^\W_]+", unaccented(typed).casefold()) if word not in _FILLERS]
