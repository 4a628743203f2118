"""The kinds of value that people and programs type, tidied and checked in one way everywhere."""

import re
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from difflib import get_close_matches
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
)

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.identity import plain_identifier
from ladr_lite.formats.text import one_line, quoted

Location = tuple[int | str, ...]


class Form(BaseModel):
    """Input. An unknown field is refused, because a misspelt one would silently do nothing."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def shaped(pattern: str, description: str, example: str, tidy: Callable[[str], str] = str.strip) -> list[Any]:
    def check(value: str) -> str:
        tidied = tidy(value)
        if not re.fullmatch(pattern, tidied):
            raise ValueError(f"{quoted(value)} is not {description}, such as {example}")
        return tidied

    return [
        AfterValidator(check),
        WithJsonSchema({"type": "string", "pattern": f"^{pattern}$", "examples": [example]}),
    ]


def _storable(text: str) -> str:
    if re.search("[\x00\ud800-\udfff]", text):
        raise ValueError("it holds a character that is not text")
    return text.strip()


def _not_blank(text: str) -> str:
    if not text:
        raise ValueError("it is empty")
    return text


def _split(value: object) -> object:
    """Forms and spreadsheets give a list as one cell."""
    return [item for item in re.split(r"[\s,;]+", value) if item] if isinstance(value, str) else value


def _distinct(values: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(values))


def _instant(value: object) -> datetime:
    try:
        # A plus sign that was not escaped in a query arrives as a space.
        text = re.sub(r"(?<=:\d\d) (\d\d:\d\d)$", r"+\1", str(value).strip().upper())
        time = datetime.fromisoformat(text)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise ValueError(
            f"{quoted(str(value))} is not an ISO 8601 time, such as 2026-03-01T10:00:00Z"
        ) from None


def _box(value: object) -> tuple[float, float, float, float]:
    try:
        numbers = [float(part) for part in str(value).split(",")]
        west, south, east, north = numbers[:2] + numbers[3:5] if len(numbers) == 6 else numbers
    except ValueError:
        raise ValueError("give west,south,east,north in degrees") from None
    if not (-90 <= south <= north <= 90 and abs(west) <= 180 and abs(east) <= 180):
        raise ValueError(
            "give west,south,east,north with longitudes to 180, latitudes to 90, and south first"
        )
    return west, south, east, north


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _upper(value: str) -> str:
    return value.strip().upper()


def _padded(value: object) -> object:
    """A spreadsheet turns 001 into 1."""
    text = str(value).strip()
    return text.zfill(3) if type(value) in (int, str) and text.isdecimal() else value


AnyCase = BeforeValidator(_lower)
InCapitals = BeforeValidator(lambda value: _upper(value) if isinstance(value, str) else value)
Listed = BeforeValidator(_split)
Note = Annotated[str, Field(max_length=2000), AfterValidator(_storable)]
Statement = Annotated[
    str, Field(min_length=1, max_length=2000), AfterValidator(_storable), AfterValidator(_not_blank)
]
Name = Annotated[
    str, Field(min_length=1, max_length=200), AfterValidator(_storable), AfterValidator(_not_blank)
]
Instant = Annotated[datetime, BeforeValidator(_instant)]
Box = Annotated[
    tuple[float, float, float, float],
    BeforeValidator(_box),
    WithJsonSchema({"type": "string", "examples": ["170,-30,-170,10"]}),
]

Key = Annotated[
    str, *shaped(r"[A-Za-z0-9][A-Za-z0-9._@+-]{0,79}", "a name of letters, digits and ._@+-", "rcc-north")
]
Email = Annotated[
    str,
    *shaped(
        r"[A-Za-z0-9._%+'=#$&*/!?^`{|}~-]{1,64}@[A-Za-z0-9.-]{1,190}", "an e-mail address", "duty@example.org"
    ),
]
Phone = Annotated[
    str,
    *shaped(
        r"\+[0-9]{7,15}", "an international number", "+15555550100", lambda v: re.sub(r"[\s().-]", "", v)
    ),
]
AftnAddress = Annotated[str, *shaped(r"[A-Z]{8}", "an eight-letter AFTN address", "MUFHZQZX", _upper)]
Designator = Annotated[str, *shaped(r"[A-Z]{3}", "a three-letter designator", "XLD", _upper)]
Aerodrome = Annotated[str, *shaped(r"[A-Z]{4}", "a four-letter location indicator", "SPJC", _upper)]
AircraftType = Annotated[str, *shaped(r"[A-Z0-9]{2,4}", "an aircraft type designator", "A320", _upper)]
AreaCode = Annotated[str, *shaped(r"[A-Z0-9][A-Z0-9_.-]{0,39}", "an area code", "MUFH", _upper)]
ContributorCode = Annotated[
    str, BeforeValidator(_padded), *shaped(r"[0-9]{3}", "a code of three digits", "001")
]
Address = Annotated[str, *shaped(r"[0-9A-F]{6}", "a 24-bit address", "AC82EC", plain_identifier)]
Mark = Annotated[
    str, *shaped(r"[A-Z0-9]{2,7}", "two to seven letters and digits", "XLD101", plain_identifier)
]
AircraftName = Annotated[
    str,
    *shaped(
        r"[A-Z0-9]{1,23}", "an address, registration, call sign, SELCAL or Hex ID", "XABJH", plain_identifier
    ),
]
Designators = Annotated[tuple[Designator, ...], Field(max_length=500), Listed, AfterValidator(_distinct)]
AreaCodes = Annotated[tuple[AreaCode, ...], Field(max_length=500), Listed, AfterValidator(_distinct)]

Model = TypeVar("Model", bound=BaseModel)


def parse(model: type[Model], values: object, place: Callable[[Location], str] | None = None) -> Model:
    """`place` turns a field's location into words, such as a line of a file."""
    try:
        return model.model_validate(values)
    except ValidationError as failure:
        problems = [_problem(model, problem, place or dotted) for problem in failure.errors()[:10]]
        raise InvalidInput(" ".join(problems)) from None


def dotted(location: Location) -> str:
    return ".".join(str(step + 1) if isinstance(step, int) else one_line(step)[:60] for step in location)


def _problem(model: type[BaseModel], problem: Mapping[str, Any], place: Callable[[Location], str]) -> str:
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    if problem["type"] == "missing":
        reason = "it is missing"
    elif problem["type"] == "extra_forbidden":
        close = get_close_matches(str(problem["loc"][-1])[:60], _field_names(model.model_json_schema()), 1)
        reason = "there is no such field here" + (f"; you may mean {close[0]}" if close else "")
    elif problem["type"] == "model_type":
        reason = "it must be an object with named fields"
    elif problem["type"] == "float_parsing" and "," in str(problem["input"]):
        reason = "write a number with a decimal point, not a comma"
    where = place(problem["loc"])
    return f"{where}: {reason[0].lower()}{reason[1:]}." if where else f"{reason[0].upper()}{reason[1:]}."


def _field_names(schema: dict[str, Any]) -> list[str]:
    return [
        name for part in (schema, *schema.get("$defs", {}).values()) for name in part.get("properties", ())
    ]
