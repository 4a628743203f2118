"""The verdict on an upload, and the findings that explain it (Doc 10150, 3.1.3)."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

# How a duplicate's finding says that only the identifier is the same. A forwarding peer looks for it.
DIFFERS = "This one differs"


class Outcome(StrEnum):
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    INCOMPLETE = "incomplete"
    DUPLICATE = "duplicate"


class NoVerdict(StrEnum):
    """Stands for the outcome, in the audit log and the metrics, of an upload that was not judged."""

    UNAUTHENTICATED = "unauthenticated"
    FORBIDDEN = "forbidden"
    UNREADABLE = "unreadable"
    THROTTLED = "throttled"
    UNAVAILABLE = "unavailable"
    FAILED = "failed"

    @classmethod
    def of(cls, http_status: int) -> "NoVerdict":
        named = {401: cls.UNAUTHENTICATED, 403: cls.FORBIDDEN, 429: cls.THROTTLED, 503: cls.UNAVAILABLE}
        return named.get(http_status, cls.UNREADABLE if http_status < 500 else cls.FAILED)


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


class Code(StrEnum):
    """Programs match on these, so a code is never renamed."""

    # The sender
    NOT_A_CONTRIBUTOR = "not_a_contributor"
    CONTRIBUTOR_SUSPENDED = "contributor_suspended"
    WRONG_CONTRIBUTOR_CODE = "wrong_contributor_code"
    # The bytes
    TOO_LARGE = "too_large"
    VIRUS_FOUND = "virus_found"
    BAD_CONTENT_ENCODING = "bad_content_encoding"
    NOT_XML = "not_xml"
    DOCTYPE_FORBIDDEN = "doctype_forbidden"
    BAD_PARAMETER = "bad_parameter"
    # The schema
    WRONG_ROOT = "wrong_root"
    UNEXPECTED_ELEMENT = "unexpected_element"
    ELEMENT_OUT_OF_ORDER = "element_out_of_order"
    INVALID_VALUE = "invalid_value"
    INVALID_ATTRIBUTE = "invalid_attribute"
    MISSING_ATTRIBUTE = "missing_attribute"
    SCHEMA_VIOLATION = "schema_violation"
    # Values that the schema allows but nobody can use
    POSITION_OUT_OF_RANGE = "position_out_of_range"
    NUMBER_NOT_FINITE = "number_not_finite"
    TIME_OUT_OF_RANGE = "time_out_of_range"
    POSITION_IN_FUTURE = "position_in_future"
    # Incomplete
    MISSING_ELEMENT = "missing_element"
    POSITION_INCOMPLETE = "position_incomplete"
    NO_AIRCRAFT_IDENTITY = "no_aircraft_identity"
    # Duplicate
    DUPLICATE_IDENTIFIER = "duplicate_identifier"
    DUPLICATE_CONTENT = "duplicate_content"
    # Put on by a flight test
    REJECTED_FOR_TEST = "rejected_for_test"
    INCOMPLETE_FOR_TEST = "incomplete_for_test"
    # Only in the audit log
    NO_VERDICT = "no_verdict"
    # Warnings
    HEX_ID_ONLY = "hex_id_only"
    HEX_ID_ADDRESS_MISMATCH = "hex_id_address_mismatch"
    HEX_ID_OPERATOR_MISMATCH = "hex_id_operator_mismatch"
    PLACEHOLDER_ADDRESS = "placeholder_address"
    ALTITUDE_WITHOUT_SOURCE = "altitude_without_source"
    UNKNOWN_ACTIVATION_CODE = "unknown_activation_code"
    REPEATED_POSITION = "repeated_position"
    NULL_ISLAND = "null_island"
    IMPLAUSIBLE_SPEED = "implausible_speed"
    CONFLICTING_POSITION = "conflicting_position"
    IMPOSSIBLE_VALUE = "impossible_value"
    HEX_ID_NOT_HEXADECIMAL = "hex_id_not_hexadecimal"
    HEX_ID_TEST_CODED = "hex_id_test_coded"
    HISTORIC_POSITION = "historic_position"
    VALUE_IGNORED = "value_ignored"
    NOT_SCANNED = "not_scanned"
    IMPLAUSIBLE_ACCURACY = "implausible_accuracy"
    CANCELLATION_WITHOUT_EFFECT = "cancellation_without_effect"


_FORBIDDEN = {Code.NOT_A_CONTRIBUTOR, Code.CONTRIBUTOR_SUSPENDED, Code.WRONG_CONTRIBUTOR_CODE}
_INCOMPLETE = {
    Code.MISSING_ELEMENT,
    Code.POSITION_INCOMPLETE,
    Code.NO_AIRCRAFT_IDENTITY,
    Code.INCOMPLETE_FOR_TEST,
}
_DUPLICATE = {Code.DUPLICATE_IDENTIFIER, Code.DUPLICATE_CONTENT}


@dataclass(frozen=True, slots=True)
class Finding:
    severity: Severity
    code: Code
    message: str
    path: str | None = None
    line: int | None = None
    # A rule knows only the element's name; the reader turns that into a path and a line.
    element: str | None = None


def error(code: Code, message: str, element: str | None = None) -> Finding:
    return Finding(Severity.ERROR, code, message, element=element)


def warning(code: Code, message: str, element: str | None = None) -> Finding:
    return Finding(Severity.WARNING, code, message, element=element)


def has_errors(findings: Iterable[Finding]) -> bool:
    return any(finding.severity is Severity.ERROR for finding in findings)


@dataclass(frozen=True, slots=True)
class Verdict:
    findings: tuple[Finding, ...]
    message_id: str | None = None
    event_id: str | None = None
    contributor_code: str | None = None

    @property
    def outcome(self) -> Outcome:
        return judge(self.findings)[0]

    @property
    def http_status(self) -> int:
        return judge(self.findings)[1]


def judge(findings: Iterable[Finding]) -> tuple[Outcome, int]:
    """The outcome and its HTTP status. A message is incomplete only if nothing else is wrong with it."""
    errors = {finding.code for finding in findings if finding.severity is Severity.ERROR}
    if not errors:
        return Outcome.ACCEPTED, 201
    if errors & _FORBIDDEN:
        return Outcome.REJECTED, 403
    if Code.TOO_LARGE in errors:
        return Outcome.REJECTED, 413
    if errors & _DUPLICATE:
        return Outcome.DUPLICATE, 409
    if errors <= _INCOMPLETE:
        return Outcome.INCOMPLETE, 422
    return Outcome.REJECTED, 400
