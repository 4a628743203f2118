"""Forwarded headers, believed only when they come from a proxy that the settings name."""

from collections.abc import Iterable
from ipaddress import ip_address
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.middleware.proxy_fix import ProxyFix

from ladr_lite.http.context import CERTIFICATE_SUBJECT
from ladr_lite.settings import Settings


def behind_proxies(application: WSGIApplication, settings: Settings) -> WSGIApplication:
    if not settings.trusted_proxies:
        return application
    forwarded = ProxyFix(application, x_for=1, x_proto=1, x_host=1, x_prefix=1)

    def choose(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        try:
            peer = ip_address(environ.get("REMOTE_ADDR", ""))
        except ValueError:
            return application(environ, start_response)
        if not any(peer in network for network in settings.trusted_proxies):
            return application(environ, start_response)
        # A certificate on this connection is the proxy's own, and says nothing of who is behind it.
        environ[CERTIFICATE_SUBJECT] = (
            environ.get("HTTP_X_CLIENT_SUBJECT") if settings.proxy_client_certificates else None
        )
        return forwarded(environ, start_response)

    return choose
