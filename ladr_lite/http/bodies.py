"""Reading a request's body up to a limit, and undoing its Content-Encoding (RFC 9110, 8.4)."""

import gzip
import zlib
from io import BytesIO
from typing import NamedTuple
from wsgiref.types import WSGIEnvironment

from werkzeug.wsgi import get_content_length, get_input_stream

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading.text import quoted


class Body(NamedTuple):
    data: bytes  # over the limit, only the start
    length: int
    # Why it cannot be used, if its length alone does not say so.
    error: InvalidInput | None = None


def read_body(environ: WSGIEnvironment, limit: int) -> Body:
    """The limit holds both as sent and once unpacked."""
    stream, declared, data = get_input_stream(environ), get_content_length(environ), b""
    while len(data) <= limit and len(data) != declared and (more := stream.read(limit + 1 - len(data))):
        data += more
    if len(data) > limit:
        return Body(data, declared) if declared else _too_large(data, limit, "The body")
    coding = environ.get("HTTP_CONTENT_ENCODING", "").strip().lower()
    # Some clients put the character set here, where it means nothing.
    if coding in ("", "identity", "utf-8", "utf8") or not data:
        return Body(data, len(data))
    try:
        unpacked = _unpacked(data, coding, limit + 1)
    except InvalidInput as error:
        return Body(data, len(data), error)
    if len(unpacked) > limit:
        return _too_large(unpacked, limit, "Once unpacked, the body")
    return Body(unpacked, len(unpacked))


def _too_large(start: bytes, limit: int, what: str) -> Body:
    return Body(
        start,
        len(start),
        TooLarge(Phrase("{what} is more than the limit of {limit:,} bytes.", what=what, limit=limit)),
    )


def _unpacked(data: bytes, coding: str, most: int) -> bytes:
    if coding not in ("gzip", "x-gzip", "deflate"):
        raise InvalidInput(
            Phrase(
                "Content-Encoding {coding} cannot be read. Use gzip, deflate or none.", coding=quoted(coding)
            )
        )
    try:
        return (
            _inflated(data, most) if coding == "deflate" else gzip.GzipFile(fileobj=BytesIO(data)).read(most)
        )
    except EOFError:
        raise InvalidInput(
            Phrase("The {coding} body is cut short. Close the compressor before sending.", coding=coding)
        ) from None
    except (OSError, zlib.error):
        raise InvalidInput(
            Phrase(
                "Content-Encoding says {coding}, but the body is not valid {coding}. Compress it, or leave "
                "the header out.",
                coding=coding,
            )
        ) from None


def _inflated(data: bytes, most: int) -> bytes:
    # .NET and others send "deflate" without its zlib wrapper (RFC 9110, 8.4.1.2).
    is_wrapped = data[0] & 0x0F == zlib.DEFLATED and int.from_bytes(data[:2]) % 31 == 0
    inflater = zlib.decompressobj(zlib.MAX_WBITS if is_wrapped else -zlib.MAX_WBITS)
    inflated = inflater.decompress(data, most)
    if len(inflated) < most and not inflater.eof:
        raise EOFError
    return inflated
