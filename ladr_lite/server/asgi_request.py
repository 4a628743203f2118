"""An ASGI request as a WSGI environ. The event loop reads all of it, so a slow sender holds no thread."""

import asyncio
import sys
import time
from collections.abc import Awaitable, Callable, MutableMapping
from typing import IO, Any
from urllib.parse import urlsplit
from wsgiref.types import WSGIEnvironment

from werkzeug.exceptions import RequestHeaderFieldsTooLarge, RequestTimeout

from ladr_lite.domain.errors import Unavailable
from ladr_lite.http.environ import CERTIFICATE_SUBJECT, DEADLINE, READ_ERROR, note_receipt
from ladr_lite.server.connections import CONNECTION
from ladr_lite.server.request_heads import HEAD_BYTES

Scope = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Scope]]

IDLE_SECONDS = 30
QUEUE_SECONDS = 6


class ClientLeft(Exception):
    """There is nobody to answer."""


def environ_of(scope: Scope) -> WSGIEnvironment:
    # A target may be a whole URL (RFC 9112, 3.2.2).
    path = scope["path"] if scope["path"].startswith("/") else urlsplit(scope["path"]).path
    environ: WSGIEnvironment = {
        "REQUEST_METHOD": scope["method"],
        "SCRIPT_NAME": "",
        "PATH_INFO": path.encode().decode("latin-1"),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "SERVER_NAME": scope["server"][0],
        "SERVER_PORT": str(scope["server"][1]),
        "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
        "REMOTE_ADDR": (scope["client"] or ("",))[0],
        CERTIFICATE_SUBJECT: scope["state"][CONNECTION].certificate_subject,
        "wsgi.version": (1, 0),
        "wsgi.url_scheme": scope["scheme"],
        "wsgi.errors": sys.stderr,
        "wsgi.multithread": True,
        "wsgi.multiprocess": False,
        "wsgi.run_once": False,
    }
    query = b"?" * bool(scope["query_string"]) + scope["query_string"]
    head_bytes = len(scope["raw_path"]) + len(query) + len(f"{scope['method']}  HTTP/1.1\r\n\r\n")
    for raw_name, raw_value in scope["headers"]:
        head_bytes += len(raw_name) + len(raw_value) + len(": \r\n")
        # In WSGI an underscore looks like a hyphen, which would let a client forge a proxy's header.
        if b"_" in raw_name or raw_name == b"transfer-encoding":
            continue
        name, value = raw_name.decode("latin-1").upper().replace("-", "_"), raw_value.decode("latin-1")
        key = name if name in ("CONTENT_TYPE", "CONTENT_LENGTH") else f"HTTP_{name}"
        environ[key] = f"{environ[key]},{value}" if key in environ else value
    if head_bytes > HEAD_BYTES:
        environ[READ_ERROR] = RequestHeaderFieldsTooLarge(f"The request's head is over {HEAD_BYTES:,} bytes.")
    return environ


async def read_into(environ: WSGIEnvironment, receive: Receive, body: IO[bytes], limit: int) -> None:
    """Past the limit the bytes are counted but not kept."""
    declared, length, more = int(environ.get("CONTENT_LENGTH") or 0), 0, True
    try:
        while more and length <= (limit if declared else 64 * limit):
            async with asyncio.timeout(IDLE_SECONDS):
                message = await receive()
            if message["type"] == "http.disconnect":
                raise ClientLeft
            if length <= limit:
                body.write(message["body"])
            length, more = length + len(message["body"]), message["more_body"]
        length = max(length, declared) if more else length
    except TimeoutError:
        environ[READ_ERROR] = RequestTimeout(
            f"The body stopped after {length:,} bytes, and nothing more came for {IDLE_SECONDS} s. "
            "Check the Content-Length."
        )
    except OSError as failure:
        environ[READ_ERROR] = Unavailable(f"The server has no room for the request: {failure.strerror}.")
        length = 0
    body.seek(0)
    environ["wsgi.input"], environ["CONTENT_LENGTH"] = body, str(length)
    note_receipt(environ)
    environ[DEADLINE] = time.monotonic() + QUEUE_SECONDS
