"""`Sandbox.send`: keywords made into an upload, which then takes the usual path."""

from datetime import timedelta
from typing import Annotated, Any
from uuid import uuid4

from pydantic import Field

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.exercises.simulator import CANCELLATION_CODE
from ladr_lite.domain.findings import Severity
from ladr_lite.domain.reports.report import NO_OPERATOR, Measure, Report
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.formats.reading import fields
from ladr_lite.services.environment import Environment, now
from ladr_lite.services.uploads import ingest
from ladr_lite.services.uploads.types import Sender, Upload

_Word = Annotated[str, Field(pattern=r"^[ -~]*$")]


class _Elements(fields.Form):
    """Their values are left to the upload's own checks."""

    latitude: float
    longitude: float
    time: fields.Instant | None = None
    seconds_ago: float = Field(0, ge=-1e9, le=1e9)
    cancels: bool = False
    historic: bool = False
    contributor_code: _Word = "001"
    data_source: _Word = "ELT_DT"
    activation_code: _Word | None = "100003"
    operator: _Word | None = "XLD"
    address: _Word | None = "D00001"
    registration: _Word | None = None
    call_sign: _Word | None = None
    selcal: _Word | None = None
    hex_ids: Annotated[tuple[_Word, ...], fields.Listed] = ()
    altitude_ft: float | None = None
    ground_speed_kt: float | None = None
    accuracy_m: float | None = None
    heading: float | None = None


def send(environment: Environment, keywords: dict[str, Any]) -> str:
    """Returns the event's id."""
    given = fields.parse(_Elements, keywords)
    body = write_upload(_report(given))
    upload = Upload(body=body, length=len(body), received=now(), historic=given.historic)
    # Under no user's name, so it uses up no fault that a test has ordered.
    sender = Sender(name="(sandbox)", source="127.0.0.1", contributor_code=given.contributor_code)
    (result,) = ingest.receive_together(environment, [ingest.examine(environment, sender, upload)])
    if result.verdict.event_id is None:
        raise InvalidInput(
            " ".join(one.message for one in result.verdict.findings if one.severity is Severity.ERROR)
        )
    return result.verdict.event_id


def _report(given: _Elements) -> Report:
    def measure(value: float | None, unit: str) -> Measure | None:
        return None if value is None else Measure(value, unit)

    as_given = {"latitude", "longitude", "contributor_code", "data_source", "address"}
    return Report(
        **given.model_dump(include=as_given | {"call_sign", "selcal", "hex_ids", "heading"}),
        operator=given.operator or NO_OPERATOR,
        message_id=str(uuid4()),
        sent=now(),
        time=(given.time or now()) - timedelta(seconds=given.seconds_ago),
        activation_code=CANCELLATION_CODE if given.cancels else given.activation_code,
        registrations=(given.registration,) if given.registration else (),
        altitude=measure(given.altitude_ft, "FT"),
        altitude_source=None if given.altitude_ft is None else "GNSS",
        ground_speed=measure(given.ground_speed_kt, "KT"),
        accuracy=measure(given.accuracy_m, "M"),
        heading_reference=None if given.heading is None else "TRUE_NORTH",
    )
