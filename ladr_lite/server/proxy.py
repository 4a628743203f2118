"""The address at which a request was made: `public_url`, or else what a trusted proxy says."""

from collections.abc import Iterable
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.middleware.proxy_fix import ProxyFix

from ladr_lite.http.environ import CERTIFICATE_SUBJECT
from ladr_lite.settings import Settings

# With no application behind it, all that it does is to change the environ.
_take_forwarded_headers: Any = ProxyFix(lambda *_: (), x_for=1, x_proto=1, x_host=1, x_prefix=1)


def as_sent(environ: WSGIEnvironment, settings: Settings) -> WSGIEnvironment:
    """The request as its client made it, before any trusted proxy. `environ` is not changed."""
    mount, prefix = environ.get("SCRIPT_NAME", ""), settings.path_prefix
    if settings.trusted_proxies and _is_trusted(environ.get("REMOTE_ADDR", ""), settings):
        # A certificate on this connection is the proxy's own, and says nothing of who is behind it.
        environ = environ | {CERTIFICATE_SUBJECT: _forwarded_subject(environ, settings)}
        _take_forwarded_headers(environ, None)
        if prefix and (forwarded := environ.get("HTTP_X_FORWARDED_PREFIX", "").rstrip("/")).endswith(prefix):
            # The proxy names the prefix that is added here too, and may have taken it off the path.
            environ["SCRIPT_NAME"] = forwarded.removesuffix(prefix)
            if not f"{environ['PATH_INFO']}/".startswith(f"{prefix}/"):
                environ["PATH_INFO"] = prefix + environ["PATH_INFO"]
    if settings.public_url:
        # Every link, redirect and cookie is made from these.
        public = urlsplit(settings.public_url)
        environ = environ | {"wsgi.url_scheme": public.scheme, "HTTP_HOST": public.netloc}
        environ["SCRIPT_NAME"] = public.path.removesuffix(prefix) or mount
    return environ


def behind_proxies(application: WSGIApplication, settings: Settings) -> WSGIApplication:
    def forward(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        return application(as_sent(environ, settings), start_response)

    return forward


def _forwarded_subject(environ: WSGIEnvironment, settings: Settings) -> str | None:
    subject: str = environ.get("HTTP_X_CLIENT_SUBJECT", "")
    # With no certificate, Caddy sends its own {placeholder}, and Apache sends (null).
    is_none = subject == "(null)" or subject.startswith("{")
    return subject if settings.proxy_client_certificates and subject and not is_none else None


def _is_trusted(address: str, settings: Settings) -> bool:
    try:
        return any(ip_address(address) in network for network in settings.trusted_proxies)
    except ValueError:
        return False
