"""Whose certificates are believed: those of the usual authorities, and of the setting `trusted_ca`."""

import ssl
from collections.abc import Iterator
from pathlib import Path

from ladr_lite.domain.people.outgoing_message import SetUpError


def tls_context(trusted_ca: Path | None) -> ssl.SSLContext:
    context = ssl.create_default_context()
    if trusted_ca:
        try:
            context.load_verify_locations(trusted_ca)
        except OSError as failure:
            raise SetUpError(
                f"The file {trusted_ca} cannot be used: {failure.strerror}",
                "Set trusted_ca to a file of certificates in PEM form.",
            ) from None
    return context


def causes(failure: BaseException | None) -> Iterator[BaseException]:
    """The failure and what led to it. The last is the plainest, and repeats no URL."""
    while failure:
        yield failure
        failure = failure.__cause__ or failure.__context__


def distrust(who: str, words: str) -> SetUpError | None:
    """The error to raise, if a library's words say that it refused a certificate."""
    _, found, why = words.partition("certificate verify failed")
    if not found:
        return None
    why = why.partition(" (_ssl")[0] if why.startswith(":") else ""
    return SetUpError(
        f"{who} has a certificate that is not trusted{why}",
        "Use the name that its certificate gives. If your own authority signed it, set trusted_ca.",
    )
