"""A form acts once. A repeat, which has the same key and the same content, gets the first one's reply."""

import json
from hashlib import sha256

from flask import after_this_request, request
from werkzeug import Response

from ladr_lite.http import context
from ladr_lite.services.sent_forms import Sending
from ladr_lite.web import forms, responses

# These do no harm twice, and must work while the database takes no writes.
_HARMLESS = ("sign_in.login", "sign_in.logout", "viewer.sit185")


def earlier_reply() -> Response | None:
    """None if the view is to run."""
    key = request.form.get("form_key") if forms.is_plain() else request.headers.get(forms.KEY_HEADER)
    if not key or request.method != "POST":
        return None
    if request.endpoint in _HARMLESS:
        after_this_request(_answered)
        return None
    sending = Sending(context.environment(), _digest(key))
    kept = sending.begin()
    after_this_request(_answered)
    if kept is not None:
        reply = json.loads(kept)
        # The cookie that held the message may have been lost with the first reply.
        if reply["message"]:
            responses.say_on_next_page(reply["message"])
        return Response(reply["text"], reply["status"], reply["headers"])

    @after_this_request
    def keep(response: Response) -> Response:
        reply = {
            "text": response.get_data(as_text=True),
            "status": response.status_code,
            "headers": list(response.headers),
            "message": responses.said_on_next_page(),
        }
        sending.end(json.dumps(reply).encode() if response.status_code < 400 else None)
        return response

    return None


def _answered(response: Response) -> Response:
    response.headers[forms.KEY_HEADER] = "spent"
    return response


def _digest(key: str) -> bytes:
    caller, files = context.known_caller(), []
    for file in request.files.getlist("file"):
        files.append(context.file_digest(file.read()))
        file.seek(0)
    sent = [key, caller and caller.user.id, request.path, forms.own_fields(), files]
    return sha256(json.dumps(sent).encode()).digest()
