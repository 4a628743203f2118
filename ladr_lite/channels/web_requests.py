"""Requests to other web servers, each with a deadline for its whole reply."""

import http.client
import socket
from pathlib import Path
from typing import Any

import requests
from requests.adapters import HTTPAdapter

from ladr_lite.channels import trust
from ladr_lite.channels.deadline import Deadline, reader
from ladr_lite.domain.people.outgoing_message import DeliveryError


def prepare(session: requests.Session, trusted_ca: Path | None) -> None:
    """From now on, a request's `timeout` is for the whole of its reply."""
    for scheme in ("http://", "https://"):
        session.mount(scheme, _Adapter(trusted_ca))


def unreachable(who: str, failure: requests.RequestException) -> DeliveryError:
    *_, cause = trust.causes(failure)
    words = type(failure).__name__ if isinstance(failure, requests.Timeout) else str(cause)
    return trust.distrust(who, words) or DeliveryError(f"{who} does not answer: {words}", permanent=False)


class _Reply(http.client.HTTPResponse):
    def __init__(self, connection: socket.socket, *arguments: Any, **options: Any) -> None:
        super().__init__(connection, *arguments, **options)
        if seconds := connection.gettimeout():
            untimed, self.fp = self.fp, reader(connection, Deadline(seconds).seconds_left)
            untimed.close()


class _Adapter(HTTPAdapter):
    def __init__(self, trusted_ca: Path | None) -> None:
        super().__init__()
        self._tls = trusted_ca and trust.tls_context(trusted_ca)

    def build_connection_pool_key_attributes(self, *arguments: Any, **options: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **options)
        return host, {**pool, "ssl_context": self._tls} if self._tls else pool

    def get_connection_with_tls_context(self, *arguments: Any, **options: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*arguments, **options)
        if (plain := pool.ConnectionCls).response_class is not _Reply:
            pool.ConnectionCls = type(plain.__name__, (plain,), {"response_class": _Reply})
        return pool
