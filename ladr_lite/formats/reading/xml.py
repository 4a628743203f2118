"""The one safe XML parser: no DOCTYPE, no entities, no network, at most 256 levels."""

import re
import threading

from lxml import etree

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading.text import marked_encoding

Element = etree.Element

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PROLOG_THEN_DOCTYPE = re.compile(r"(?:[^<]++|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE", re.DOTALL | re.IGNORECASE)
_local = threading.local()


class DoctypeFound(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


def parse(data: bytes) -> Element:
    """Raises DoctypeFound or lxml's XMLSyntaxError."""
    if prolog := _PROLOG_THEN_DOCTYPE.match(rough_text(data)):
        raise DoctypeFound(prolog.group().count("\n") + 1)
    if not hasattr(_local, "parser"):
        # A parser serves one thread at a time.
        _local.parser = etree.XMLParser(
            resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
        )
    root: Element = etree.fromstring(data, _local.parser)
    if root.getroottree().docinfo.doctype:
        raise DoctypeFound(1)
    return root


def parse_or_refuse(data: bytes) -> Element:
    """For a file that a person brings."""
    try:
        return parse(data)
    except DoctypeFound:
        raise InvalidInput(Phrase("The XML has a DOCTYPE, which is never processed. Remove it.")) from None
    except etree.XMLSyntaxError as failure:
        root = re.search(rb"<([\w:]+)", data[:2000])
        if root and b"</" + root[1] not in data:
            raise InvalidInput(
                Phrase("The file is not well-formed XML: its end is missing. Download it again.")
            ) from None
        raise InvalidInput(Phrase("The file is not well-formed XML: {reason}.", reason=failure.msg)) from None


def declared_encoding(text: str) -> str | None:
    declaration = re.match(r"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]{1,40})[\"']", text)
    return declaration[1] if declaration else None


def rough_text(data: bytes) -> str:
    """The document as text, for showing and for explaining why it does not parse. It never fails."""
    if marked := marked_encoding(data):
        return data.decode(marked, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        try:
            return data.decode(declared_encoding(data[:200].decode("latin-1")) or "cp1252", "replace")
        except (LookupError, UnicodeError):
            return data.decode("cp1252", "replace")


def as_declared(text: str) -> bytes:
    """Pasted text as the bytes that its declaration promises."""
    try:
        return text.encode(declared_encoding(text) or "utf-8", "xmlcharrefreplace")
    except (LookupError, UnicodeError):
        return text.encode(errors="replace")


def local_name(tag: object) -> str:
    return str(tag).rpartition("}")[2]


def legal(text: str) -> str:
    """Text with the characters that XML cannot hold replaced."""
    return _ILLEGAL.sub("\ufffd", text)


def comment_text(text: str) -> str:
    """A comment may not hold two hyphens in a row."""
    return re.sub("-(?=-)", "- ", legal(text))
