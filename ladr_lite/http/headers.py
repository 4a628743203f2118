"""The headers that every reply carries."""

from urllib.parse import urlsplit

from flask import Response


def content_security_policy(tile_url: str) -> str:
    tiles = urlsplit(tile_url.replace("{s}", "*"))
    return (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        f"img-src 'self' data: {tiles.scheme}://{tiles.netloc}; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    )


def secure(response: Response, policy: str) -> Response:
    headers = response.headers
    headers.add("X-Content-Type-Options", "nosniff")
    headers.add("LADR-Test-System", "true")
    headers.setdefault("Cache-Control", "no-store")
    if response.status_code != 204:
        headers.add("Content-Security-Policy", policy)
        headers.add("Referrer-Policy", "same-origin")
    return response
