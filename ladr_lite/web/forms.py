"""What every form goes through, whether HTMX sends it or, before that has loaded, the browser itself."""

import re
from hashlib import sha256
from urllib.parse import urlsplit

from flask import current_app, render_template, request, url_for
from flask_wtf.csrf import CSRFError
from htmx_flask import request as htmx_request

from ladr_lite.domain.errors import Conflict, InvalidInput
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.http.context import PAGE_FIELDS

# forms.js sends it, and takes a new key once a reply says that this one is spent.
KEY_HEADER = "LADR-Form-Key"
_SET_BY_THE_PAGE = ("action", "step", "stay", "new", "event_id")


def is_plain() -> bool:
    """One of our forms that the browser sent by itself, and so expects a whole page for."""
    # Asked of a body that is too large, `request.form` would raise.
    fits = (request.content_length or 0) <= (request.max_content_length or 0)
    return request.method == "POST" and not htmx_request.htmx and fits and "page_user" in request.form


def require_same_user(user: User) -> None:
    """On a shared computer, one tab must not act under the name of whoever signed in from another."""
    page_user = request.headers.get("LADR-Page-User") or request.form.get("page_user")
    if page_user and page_user != user.id:
        raise Conflict(
            Phrase(
                "This browser is now signed in as {name}, but this page was made for someone else. Reload "
                "it to go on.",
                name=user.name,
            )
        )


def fingerprint(stored: object) -> str:
    return sha256(repr(stored).encode()).hexdigest()[:16]


def require_unchanged(stored: object) -> None:
    """A form that sends all its fields back must not undo what a colleague has changed since it was drawn."""
    if request.form.get("drawn_from") not in (None, fingerprint(stored)):
        raise Conflict(
            Phrase("Someone changed this after you opened it, so nothing was saved. Reload, and do it again.")
        )


def require_own_page() -> None:
    """The browser's word that the request comes from this site, or else the page's CSRF token.

    The token alone would not do: it ends with its session, and a page may stay open through a new sign-in.
    """
    # Browsers send Sec-Fetch-Site only over TLS and to loopback.
    site = request.headers.get("Sec-Fetch-Site")
    if site == "same-origin" if site else request.origin == request.host_url.removesuffix("/"):
        return
    try:
        current_app.extensions["csrf"].protect()
    except CSRFError:
        raise InvalidInput(
            Phrase("This page is out of date, so nothing was changed. Reload it and try again.")
        ) from None


def confirmation_page() -> str | None:
    """Asks the question that HTMX would have asked before sending."""
    if not (is_plain() and (question := request.form.get("confirm_question"))):
        return None
    return render_template(
        "forms/confirm.html", question=question, fields=own_fields(), typed=typed_fields(), back=page_before()
    )


def own_fields() -> list[tuple[str, str]]:
    return [(name, value) for name, value in request.form.items(multi=True) if name not in PAGE_FIELDS]


def typed_fields() -> list[tuple[str, str]]:
    """What the user gave, to show back to them."""
    return [
        (name, value)
        for name, value in own_fields()
        if value and name not in _SET_BY_THE_PAGE and "password" not in name
    ]


def page_before() -> str:
    """The page that the form was on, if that is in this environment."""
    try:
        address = urlsplit(request.form.get("page_before") or request.referrer or "")
    except ValueError:
        return url_for("viewer.index")
    path = address.path.removeprefix(request.script_root)
    if not address.path.startswith(f"{request.script_root}/") or not is_local_path(path):
        return url_for("viewer.index")
    return f"{address.path}?{address.query}".removesuffix("?")


def is_local_path(path: str) -> bool:
    """Following it cannot lead out of this environment."""
    return bool(re.fullmatch(r"/(?![/\\])[\x21-\x7e]*", path)) and ".." not in path
