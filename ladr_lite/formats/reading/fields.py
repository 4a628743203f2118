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
from ladr_lite.domain.labels import word
from ladr_lite.domain.phrase import Phrase, capitalised, in_lower_case, joined, reason_of
from ladr_lite.domain.reports.identity import plain_identifier
from ladr_lite.formats.reading.text import one_line, quoted

Location = tuple[int | str, ...]


class Form(BaseModel):
    """Input. An unknown field is refused, because a misspelt one would silently do nothing."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def shaped(pattern: str, description: str, example: str, tidy: Callable[[str], str] = str.strip) -> list[Any]:
    def check(value: str) -> str:
        tidied = tidy(value)
        if not re.fullmatch(pattern, tidied):
            raise ValueError(
                Phrase(
                    "{value} is not {description}, such as {example}",
                    value=quoted(value),
                    description=description,
                    example=example,
                )
            )
        return tidied

    return [
        AfterValidator(check),
        WithJsonSchema({"type": "string", "pattern": f"^{pattern}$", "examples": [example]}),
    ]


def _storable(text: str) -> str:
    if re.search("[\x00\ud800-\udfff]", text):
        raise ValueError(Phrase("it holds a character that is not text"))
    return text.strip()


def _not_blank(text: str) -> str:
    if not text:
        raise ValueError(Phrase("it is empty"))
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
            Phrase("{value} is not an ISO 8601 time, such as 2026-03-01T10:00:00Z", value=quoted(str(value)))
        ) from None


def _box(value: object) -> tuple[float, float, float, float]:
    try:
        numbers = [float(part) for part in (value if isinstance(value, list) else str(value).split(","))]
        west, south, east, north = numbers[:2] + numbers[3:5] if len(numbers) == 6 else numbers
    except ValueError:
        raise ValueError(Phrase("give west,south,east,north in degrees")) from None
    if not (-90 <= south <= north <= 90 and abs(west) <= 180 and abs(east) <= 180):
        raise ValueError(
            Phrase("give west,south,east,north with longitudes to 180, latitudes to 90, and south first")
        )
    return west, south, east, north


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _upper(value: str) -> str:
    return value.strip().upper()


def _dialled(number: str) -> str:
    """The (0) of +44 (0)20 is dialled only within the country. A copied number brings invisible marks."""
    return re.sub(r"\( ?0 ?\)|[\s()./\u2010-\u2015-]", "", one_line(number))


def _padded(value: object) -> object:
    """A spreadsheet turns 001 into 1."""
    text = str(value).strip()
    return text.zfill(3) if type(value) in (int, str) and text.isdecimal() else value


def _ungrouped(value: object) -> object:
    """19,500 and 19.500 are the same height."""
    grouped = isinstance(value, str) and re.fullmatch(r"(-?\d{1,2})[\s,.](\d{3})", value.strip())
    return grouped[1] + grouped[2] if grouped else value


Feet = Annotated[int, BeforeValidator(_ungrouped)]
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
    WithJsonSchema(
        {
            "type": "array",
            "items": {"type": "number"},
            "minItems": 4,
            "maxItems": 6,
            "examples": [[170, -30, -170, 10]],
        }
    ),
]

Key = Annotated[
    str,
    *shaped(r"[A-Za-z0-9][A-Za-z0-9._@+-]{0,79}", Phrase("a name of letters, digits and ._@+-"), "rcc-north"),
]
Email = Annotated[
    str,
    *shaped(
        r"[A-Za-z0-9._%+'=#$&*/!?^`{|}~-]{1,64}@[A-Za-z0-9.-]{1,190}",
        Phrase("an e-mail address"),
        "duty@example.org",
    ),
]
Phone = Annotated[
    str,
    *shaped(
        r"\+[0-9]{7,15}",
        Phrase("an international number"),
        "+15555550100",
        _dialled,
    ),
]
AftnAddress = Annotated[str, *shaped(r"[A-Z]{8}", Phrase("an eight-letter AFTN address"), "MUFHZQZX", _upper)]
Designator = Annotated[str, *shaped(r"[A-Z]{3}", Phrase("a three-letter designator"), "XLD", _upper)]
Aerodrome = Annotated[str, *shaped(r"[A-Z]{4}", Phrase("a four-letter location indicator"), "SPJC", _upper)]
AircraftType = Annotated[
    str, *shaped(r"[A-Z0-9]{2,4}", Phrase("an aircraft type designator"), "A320", _upper)
]
AreaCode = Annotated[str, *shaped(r"[A-Z0-9][A-Z0-9_.-]{0,39}", Phrase("an area code"), "MUFH", _upper)]
ContributorCode = Annotated[
    str, BeforeValidator(_padded), *shaped(r"[0-9]{3}", Phrase("a code of three digits"), "001")
]
Address = Annotated[str, *shaped(r"[0-9A-F]{6}", Phrase("a 24-bit address"), "AC82EC", plain_identifier)]
Mark = Annotated[
    str, *shaped(r"[A-Z0-9]{2,7}", Phrase("two to seven letters and digits"), "XLD101", plain_identifier)
]
AircraftName = Annotated[
    str,
    *shaped(
        r"[A-Z0-9]{1,23}",
        Phrase("an address, registration, call sign, SELCAL or Hex ID"),
        "XABJH",
        plain_identifier,
    ),
]
Designators = Annotated[tuple[Designator, ...], Field(max_length=500), Listed, AfterValidator(_distinct)]
AreaCodes = Annotated[tuple[AreaCode, ...], Field(max_length=500), Listed, AfterValidator(_distinct)]

# By pydantic's name for the fault. Each placeholder is one of the facts that it gives.
_REASONS = {
    "missing": Phrase("it is missing"),
    "extra_forbidden": Phrase("there is no such field here"),
    "model_type": Phrase("it must be an object with named fields"),
    "greater_than": Phrase("it must be greater than {gt:g}"),
    "greater_than_equal": Phrase("it must be greater than or equal to {ge:g}"),
    "less_than_equal": Phrase("it must be less than or equal to {le:g}"),
    "int_parsing": Phrase("it must be a whole number"),
    "float_parsing": Phrase("it must be a valid number"),
    "string_too_short": Phrase("it must have at least {min_length} characters"),
    "string_too_long": Phrase("it must have at most {max_length} characters"),
    "too_short": Phrase("it must have at least {min_length} items"),
    "too_long": Phrase("it must have at most {max_length} items"),
    **dict.fromkeys(("enum", "literal_error"), Phrase("it must be {expected}")),
}

Model = TypeVar("Model", bound=BaseModel)


def parse(model: type[Model], values: object, place: Callable[[Location], str] | None = None) -> Model:
    """`place` turns a field's location into words, such as a line of a file."""
    try:
        return model.model_validate(values)
    except ValidationError as failure:
        problems = [(problem["loc"], _reason(model, problem)) for problem in failure.errors()[:10]]
    refusal = InvalidInput(joined(" ", (_sentence((place or dotted)(at), why) for at, why in problems)))
    refusal.fields = {
        ".".join(step for step in at if isinstance(step, str)): _sentence("", why)
        for at, why in problems[::-1]
    }
    raise refusal


def dotted(location: Location) -> str:
    return ".".join(str(step + 1) if isinstance(step, int) else one_line(step)[:60] for step in location)


def in_words(location: Location) -> str:
    """As a form's labels have it."""
    steps = [str(step + 1) if isinstance(step, int) else word(one_line(step)[:60]) for step in location]
    return joined(" ", [*steps[:1], *map(in_lower_case, steps[1:])])


def _sentence(where: str, reason: str) -> str:
    if where:
        return Phrase("{where}: {reason}.", where=where, reason=in_lower_case(reason))
    return Phrase("{reason}.", reason=capitalised(reason))


def _reason(model: type[BaseModel], problem: Mapping[str, Any]) -> str:
    kind, facts = problem["type"], problem.get("ctx", {})
    if kind == "value_error":
        return reason_of(facts["error"])
    if kind == "extra_forbidden":
        close = get_close_matches(str(problem["loc"][-1])[:60], _field_names(model.model_json_schema()), 1)
        if close:
            return Phrase("there is no such field here; you may mean {name}", name=close[0])
    if kind == "float_parsing" and "," in str(problem["input"]):
        return Phrase("write a number with a decimal point, not a comma")
    if kind in _REASONS:
        return Phrase(_REASONS[kind].template, **facts)
    return str(problem["msg"]).replace("Input should", "it must")


def _field_names(schema: dict[str, Any]) -> list[str]:
    return [
        name for part in (schema, *schema.get("$defs", {}).values()) for name in part.get("properties", ())
    ]
