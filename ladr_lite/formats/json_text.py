"""JSON as people save it."""

import json
from typing import Any, NoReturn

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.formats import text

MAX_DEPTH = 32


def load(data: bytes, what: str) -> tuple[Any, str | None]:
    """The value, and a note if the encoding had to be assumed."""
    source, note = text.decode(data, what)

    def not_a_number(word: str) -> NoReturn:
        raise ValueError(f"{word} is not a JSON number")

    too_deep = InvalidInput(f"{what} nests more than {MAX_DEPTH} levels deep.")
    try:
        value = json.loads(source, parse_constant=not_a_number)
    except RecursionError:
        raise too_deep from None
    except ValueError as failure:
        raise InvalidInput(f"{what} is not valid JSON: {failure}.") from None
    level = [value]
    for _ in range(MAX_DEPTH + 1):
        inside = (
            item.values() if isinstance(item, dict) else item
            for item in level
            if isinstance(item, dict | list)
        )
        level = [child for children in inside for child in children if isinstance(child, dict | list)]
        if not level:
            return value, note
    raise too_deep
