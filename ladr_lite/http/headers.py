"""The headers that every reply carries."""

from functools import cache
from urllib.parse import urlsplit

from flask import Response


@cache
def protective(tile_url: str, *, has_body: bool) -> tuple[tuple[str, str], ...]:
    tiles = urlsplit(tile_url.replace("{s}", "*"))
    policy = (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        f"img-src 'self' data: {tiles.scheme}://{tiles.netloc}; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    )
    for_a_body = (("Content-Security-Policy", policy), ("Referrer-Policy", "same-origin"))
    return (
        ("X-Content-Type-Options", "nosniff"),
        ("LADR-Test-System", "true"),
        ("Cache-Control", "no-store"),
        *(for_a_body if has_body else ()),
    )


def secure(response: Response, tile_url: str) -> Response:
    """A route's own Cache-Control stays."""
    for name, value in protective(tile_url, has_body=response.status_code != 204):
        if name != "Cache-Control" or name not in response.headers:
            response.headers.add(name, value)
    return response
