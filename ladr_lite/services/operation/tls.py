"""The server's TLS (Appendix C)."""

import ssl

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.settings import Settings


def server_context(settings: Settings) -> ssl.SSLContext | None:
    if not settings.tls_certificate:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(settings.tls_certificate, settings.tls_key)
        if settings.tls_client_ca:
            context.load_verify_locations(settings.tls_client_ca)
            # Optional, because browsers and clients with a password have none.
            context.verify_mode = ssl.CERT_OPTIONAL
    except OSError as failure:
        raise InvalidInput(
            f"The files of tls_certificate, tls_key or tls_client_ca cannot be used: {failure}."
        ) from None
    return context
