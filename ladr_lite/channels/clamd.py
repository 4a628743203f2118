"""Virus scanning by ClamAV's daemon (Doc 10150, 3.2.13), with its INSTREAM command."""

import socket
import struct

from ladr_lite.channels.deadline import Deadline, reader
from ladr_lite.domain.errors import Unavailable

_TIMEOUT_SECONDS = 2


def scan(address: str, data: bytes) -> str | None:
    """The name of the virus, or None. `address` is host:port or the path of a socket."""
    deadline = Deadline(_TIMEOUT_SECONDS)
    try:
        with _open(address) as connection, reader(connection, deadline.seconds_left) as reply:
            chunk = struct.pack("!L", len(data)) + data if data else b""
            connection.sendall(b"zINSTREAM\0" + chunk + struct.pack("!L", 0))
            answer = reply.read(1024).decode(errors="replace").strip("\0\n ")
    except (OSError, ValueError) as failure:
        raise Unavailable(f"The virus scanner does not answer: {failure}.") from None
    if answer.endswith(" FOUND"):
        return answer.removeprefix("stream: ").removesuffix(" FOUND")
    if answer != "stream: OK":
        raise Unavailable(f"The virus scanner answered {answer!r}.")
    return None


def _open(address: str) -> socket.socket:
    if not address.startswith("/"):
        host, _, port = address.rpartition(":")
        return socket.create_connection((host.strip("[]"), int(port)), _TIMEOUT_SECONDS)
    if not hasattr(socket, "AF_UNIX"):
        raise ValueError("this system has no Unix sockets, so write clamd_address as host:port")
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(_TIMEOUT_SECONDS)
    try:
        connection.connect(address)
    except OSError:
        connection.close()
        raise
    return connection
