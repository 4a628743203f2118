"""The environment, the caller and the input of the present request."""

import hashlib
from collections.abc import Mapping
from datetime import datetime
from urllib.parse import parse_qsl, urlencode

from flask import current_app, g, request
from werkzeug.datastructures import MultiDict

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.people.accounts import User
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields, json_text, text
from ladr_lite.http.bodies import read_body
from ladr_lite.http.environ import receipt_time, source_of
from ladr_lite.http.failures import NotSignedIn
from ladr_lite.services.environment import Caller, Environment

MAX_JSON_BYTES = 256 * 1024
# What a page adds to each of its forms.
PAGE_FIELDS = (
    "csrf_token",
    "page_user",
    "page_before",
    "confirm_question",
    "previewed_file",
    "drawn_from",
    "form_key",
)


def environment() -> Environment:
    found: Environment = current_app.extensions["ladr"]
    return found


def source() -> str:
    return source_of(request.environ)


def received() -> datetime:
    return receipt_time(request.environ)


def set_caller(user: User | None) -> None:
    """Every request passes here once, with whoever it turned out to be from."""
    environment().rate_limits.count_request(user, source())
    g.caller = user and Caller(user, source())


def known_caller() -> Caller | None:
    found: Caller | None = g.get("caller")
    return found


def caller() -> Caller:
    if found := known_caller():
        return found
    raise NotSignedIn


def user() -> User:
    return caller().user


def query(model: type[fields.Model], *, ignore: tuple[str, ...] = ()) -> fields.Model:
    return fields.parse(model, query_values(request.query_string.decode(errors="replace"), model, ignore))


def query_values(
    query_string: str, model: type[fields.Model], ignore: tuple[str, ...] = ()
) -> dict[str, object]:
    """A switch with no value, as in `?dry_run`, is on."""
    switches = [name for name, field in model.model_fields.items() if field.annotation is bool]
    parts = [f"{part}=true" if part in switches else part for part in query_string.split("&")]
    return values_of(MultiDict(parse_qsl("&".join(parts))), ignore)


def form(
    model: type[fields.Model], more: Mapping[str, object] | None = None, *, ignore: tuple[str, ...] = ()
) -> fields.Model:
    return fields.parse(
        model, values_of(request.form, (*ignore, *PAGE_FIELDS)) | dict(more or {}), fields.in_words
    )


def emptied(*names: str) -> dict[str, None]:
    """Those of the form's fields that are there but empty, for a form in which that means "remove it"."""
    return {name: None for name in names if request.form.get(name) == ""}


def json_body(model: type[fields.Model], *, optional: bool = False) -> fields.Model:
    data = body(MAX_JSON_BYTES, "The request")
    is_absent = optional and data.strip() in (b"", b"null")
    return fields.parse(model, {} if is_absent else json_text.load(data, "The request")[0])


def body(limit: int, what: str) -> bytes:
    """The bytes as sent, whatever the Content-Type says, and unpacked."""
    read = read_body(request.environ, limit)
    if read.error:
        raise read.error
    text.require_size(read.length, limit, what)
    return read.data


def uploaded_file() -> tuple[bytes, str]:
    name, data = uploaded_files()[0]
    return data, name


def uploaded_files(*, optional: bool = False) -> list[tuple[str, bytes]]:
    """Names and contents."""
    files = [
        (text.one_line(one.filename)[:100], one.read())
        for one in request.files.getlist("file")
        if one.filename
    ]
    if not (files or optional):
        raise InvalidInput(Phrase("Choose a file first.")).about("file")
    digest = file_digest(b"".join(data for _, data in files))
    if request.form.get("previewed_file", digest) != digest:
        raise InvalidInput(
            Phrase("This is not the file that was previewed, so nothing was imported. Preview it first.")
        )
    return files


def file_digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def next_url(cursor: int | None) -> str | None:
    if cursor is None:
        return None
    return f"{request.base_url}?{urlencode(request.args.to_dict() | {'cursor': cursor})}"


def values_of(given: MultiDict[str, str], ignore: tuple[str, ...] = ()) -> dict[str, object]:
    """An empty field counts as left out."""
    return {
        name: values[0] if len(values) == 1 else values
        for name, values in given.lists()
        if name not in ignore and any(values)
    }
