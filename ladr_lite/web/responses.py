"""How the result of a form is shown: in place by HTMX, or else as a page."""

from typing import Any

from flask import flash, g, get_flashed_messages, jsonify, redirect, render_template, request, url_for
from htmx_flask import request as htmx_request
from werkzeug import Response

from ladr_lite.domain.phrase import Phrase
from ladr_lite.http import context
from ladr_lite.http.failures import Failure
from ladr_lite.web import forms
from ladr_lite.web.language import say

_SIGNED_OUT = Phrase("Your sign-in has ended. Sign in again in another tab, then send this once more.")
_DID_NOT_WORK = Phrase("That did not work")
_TITLES = {403: Phrase("Forbidden"), 404: Phrase("Not found"), 503: Phrase("Unavailable")}


def go_to(url: str, message: str | None = None) -> Response:
    """After a change: go to a page, and say there what happened."""
    if message:
        say_on_next_page(say(message))
    return Response(status=204, headers={"HX-Redirect": url}) if htmx_request.htmx else redirect(url, 303)


def say_on_next_page(message: str) -> None:
    g.next_page_says = message
    # The reply to a repeated form says it again.
    for each in dict.fromkeys([*get_flashed_messages(), message]):
        flash(str(each))


def said_on_next_page() -> str | None:
    message: str | None = g.get("next_page_says")
    return message


def stay(message: str) -> Response:
    """After a change that leaves the page as it is. The words appear in the form."""
    if forms.is_plain():
        return go_to(forms.page_before(), message)
    return Response(say(message), mimetype="text/plain", headers={"HX-Reswap": "none", "HX-Trigger": "saved"})


def fragment(
    template: str,
    title: str,
    /,
    *,
    target: str = "result",
    previewed: bytes | None = None,
    resends: bool = False,
    **values: Any,
) -> str:
    """A part of the page, for the element with the id `target`.

    With `resends` it holds a button that sends the form once more. So does the preview of a file.
    """
    if not forms.is_plain():
        return render_template(template, **values)
    fields = None
    if resends or previewed is not None:
        fields = [field for field in forms.own_fields() if field[0] not in ("action", "anyway")]
        fields += [] if previewed is None else [("previewed_file", context.file_digest(previewed))]
    page = {
        "template": template,
        "title": title,
        "target": target,
        "fields": fields,
        "back": forms.page_before(),
    }
    return render_template("forms/result.html", result=page, **values)


def error_page(failure: Failure) -> Response:
    detail = _SIGNED_OUT if failure.status == 401 else failure.detail
    # A fragment never gets a page, least of all the sign-in form. The script shows these words in the form,
    # which keeps what was typed.
    if failure.fields and forms.KEY_HEADER in request.headers:
        reply = jsonify(text=say(detail), fields={name: say(why) for name, why in failure.fields.items()})
        reply.status_code = failure.status
        return reply
    if htmx_request.htmx:
        return Response(say(detail), failure.status, failure.headers, mimetype="text/plain")
    is_form = forms.is_plain()
    if failure.status == 401 and not is_form:
        wanted = request.full_path.rstrip("?") if request.method == "GET" else "/"
        return redirect(url_for("sign_in.login", next=None if wanted == "/" else wanted))
    page = render_template(
        "error.html",
        title=_DID_NOT_WORK if is_form else _TITLES.get(failure.status, _DID_NOT_WORK),
        detail=detail,
        back=forms.page_before() if is_form else None,
        typed=forms.typed_fields() if is_form else [],
    )
    return Response(page, failure.status, failure.headers, mimetype="text/html")
