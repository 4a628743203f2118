"""Keeping secrets out of what a library or another server says of a failure."""

import html
import json
import re
from base64 import b64encode
from collections.abc import Iterable
from urllib.parse import quote, unquote, unquote_plus

_NAMED_AS_SECRET = re.compile(r"[?&;][^=&]*(?:pass|pw|secret|token|key|pin|auth|sig)[^=&]*=([^&]*)", re.I)
# Anything shorter also occurs inside ordinary words, and hiding it there would give it away.
_HIDDEN_INSIDE_WORDS_FROM = 4
_WORD_START = r"(?:(?<![^\W_])|(?<=%[0-9A-F]{2})|(?<=\\[nrt]))"


def split_login(url: str) -> tuple[str, str, str]:
    """The URL without its login, the user and the password. The password may hold any character."""
    scheme, _, rest = url.partition("://")
    login, _, place = rest.rpartition("@")
    user, _, password = login.partition(":")
    return f"{scheme}://{place}", unquote(user), unquote(password)


def secrets_in(url: str) -> set[str]:
    """Its password, the values that it names as secret, and whatever is long enough to be a key."""
    _, user, password = split_login(url)
    found = {*_NAMED_AS_SECRET.findall(url), *re.findall(r"[\w%-]{16,}", url)}
    if password:
        # A library that ends the login too early takes the password's parts for a host, a port or a path.
        found |= {password, f"{user}:{password}", *re.split(r"[/?#@]", password)}
    return found


def redacted(text: str, secrets: Iterable[str]) -> str:
    spellings = {spelling for secret in secrets for spelling in _spellings(secret) if spelling.strip()}
    patterns = map(_pattern, sorted(spellings, key=len, reverse=True))
    return re.sub("|".join(patterns), "***", text) if spellings else text


def _spellings(secret: str) -> Iterable[str]:
    for one in {secret, unquote(secret), unquote_plus(secret)}:
        yield from (one, html.escape(one), json.dumps(one)[1:-1], repr(one.encode())[2:-1])
        yield b64encode(one.encode()).decode()


def _pattern(secret: str) -> str:
    """Libraries differ in which characters they encode in a URL."""
    ways = "".join(map(_character, secret))
    return ways if len(secret) >= _HIDDEN_INSIDE_WORDS_FROM else rf"{_WORD_START}{ways}(?![^\W_])"


def _character(one: str) -> str:
    if (encoded := quote(one, safe="")) == one:
        return re.escape(one)
    return rf"(?:(?i:{encoded})|{re.escape(one)}|\+)"
