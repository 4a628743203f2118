"""A certificate's subject as a name (RFC 4514), however a TLS library, nginx or OpenSSL spells it."""

import re
import unicodedata
from functools import lru_cache

_ALIASES = {
    "e": "emailaddress", "email": "emailaddress", "1.2.840.113549.1.9.1": "emailaddress",
    "2.5.4.3": "cn", "2.5.4.4": "sn", "surname": "sn", "2.5.4.5": "serialnumber", "2.5.4.6": "c",
    "2.5.4.7": "l", "2.5.4.8": "st", "s": "st", "2.5.4.9": "street", "2.5.4.10": "o", "2.5.4.11": "ou",
    "2.5.4.12": "title", "2.5.4.13": "description", "2.5.4.15": "businesscategory", "2.5.4.17": "postalcode",
    "2.5.4.42": "gn", "givenname": "gn", "2.5.4.43": "initials", "2.5.4.46": "dnqualifier",
    "2.5.4.65": "pseudonym", "2.5.4.97": "organizationidentifier",
}  # fmt: skip
_ATTRIBUTE = re.compile(
    r'\s*([\w.-]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"\s*|((?:\\.|[^,+\\])*))([,+]|$)', re.DOTALL
)

Name = tuple[frozenset[tuple[str, str]], ...]


def is_same(one: str | None, other: str | None) -> bool:
    """Letter case and runs of spaces do not count (RFC 4518). The order of the parts does."""
    return bool(one and other) and (_read(one) or one) == (_read(other) or other)


@lru_cache(maxsize=1024)
def _read(text: str) -> Name:
    """Empty if it is no name."""
    parts, together, place = [], set(), 0
    while place < len(text):
        if not (found := _ATTRIBUTE.match(text, place)):
            return ()
        kind, place = found[1].lower().removeprefix("oid."), found.end()
        together.add((_ALIASES.get(kind, kind), _value(found[2] or found[3] or "")))
        if found[4] != "+":
            parts.append(frozenset(together))
            together = set()
    return tuple(parts)


def _value(written: str) -> str:
    def unescaped(found: re.Match[bytes]) -> bytes:
        return bytes.fromhex(found[1].decode()) if found[1] else found[2]

    raw = re.sub(rb"\\(?:([0-9A-Fa-f]{2})|(.))", unescaped, written.encode(errors="replace"), flags=re.DOTALL)
    # OpenSSL writes an attribute that it does not know as its DER: a tag, a length, and the text.
    if re.fullmatch("#(?:0[cC]|13|16)[0-7][0-9A-Fa-f](?:[0-9A-Fa-f]{2})*", written):
        raw = bytes.fromhex(written[5:])
    text = unicodedata.normalize("NFKC", raw.decode(errors="backslashreplace"))
    return " ".join(text.casefold().split())
