"""An HTTP request as an upload. A mistake in it is a finding like any other, so that it is still logged."""

from functools import lru_cache
from urllib.parse import parse_qsl
from wsgiref.types import WSGIEnvironment

from pydantic import ConfigDict, Field
from werkzeug.datastructures import MIMEAccept
from werkzeug.http import parse_accept_header

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.findings import Code, Finding, error, warning
from ladr_lite.domain.thresholds import Rules
from ladr_lite.formats.reading import fields
from ladr_lite.formats.reading.text import quoted
from ladr_lite.http.bodies import read_body
from ladr_lite.http.context import query_values
from ladr_lite.http.environ import receipt_tick, receipt_time
from ladr_lite.services.uploads.types import Upload


class UploadOptions(fields.Form):
    model_config = ConfigDict(extra="ignore")

    historic: bool = Field(False, description="Store it, but notify nobody (3.1.5.11).")
    dry_run: bool = Field(False, description="Give the verdict, and store only the audit row.")


_EMPTY = [f"{name}=" for name in UploadOptions.model_fields]


def upload_in(environ: WSGIEnvironment, rules: Rules) -> Upload:
    body = read_body(environ, rules.max_upload_bytes)
    options, faults = _options(environ.get("QUERY_STRING", ""))
    if body.error:
        code = Code.TOO_LARGE if isinstance(body.error, TooLarge) else Code.BAD_CONTENT_ENCODING
        faults = (error(code, str(body.error)), *faults)
    return Upload(
        body=body.data,
        length=body.length,
        received=receipt_time(environ),
        received_tick=receipt_tick(environ),
        historic=options.historic,
        dry_run=options.dry_run,
        wants_json=_wants_json(environ.get("HTTP_ACCEPT", "")),
        faults=faults,
    )


@lru_cache(maxsize=32)
def _wants_json(accept: str) -> bool:
    # Werkzeug would require a parameter, such as charset, to match too.
    types = ((value.partition(";")[0].strip(), quality) for value, quality in parse_accept_header(accept))
    return (
        MIMEAccept(types).best_match(("application/xml", "text/xml", "application/json"))
        == "application/json"
    )


@lru_cache(maxsize=32)
def _options(query: str) -> tuple[UploadOptions, tuple[Finding, ...]]:
    given = dict(parse_qsl(query, keep_blank_values=True))
    mistakes = [
        f"The parameter {quoted(name)} means nothing here; there are historic and dry_run."
        for name in given
        if name not in UploadOptions.model_fields
    ]
    mistakes += [
        f"The parameter {part} is empty, and counts as false." for part in query.split("&") if part in _EMPTY
    ]
    ignored = tuple(warning(Code.VALUE_IGNORED, mistake) for mistake in mistakes[:5])
    try:
        return fields.parse(UploadOptions, query_values(query, UploadOptions)), ignored
    except InvalidInput:
        mistake = error(Code.BAD_PARAMETER, "The parameters historic and dry_run must be true or false.")
        return UploadOptions(), (mistake,)
