"""JSON as people save it."""

import json
from typing import Any, NoReturn

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import text

MAX_DEPTH = 32


def load(data: bytes, what: str) -> tuple[Any, str | None]:
    """The value, and a note if the encoding had to be assumed."""
    source, note = text.decode(data, what)

    def not_a_number(word: str) -> NoReturn:
        raise ValueError(Phrase("{word} is not a JSON number", word=word))

    too_deep = InvalidInput(Phrase("{what} nests more than {most} levels deep.", what=what, most=MAX_DEPTH))
    try:
        value = json.loads(source, parse_constant=not_a_number)
    except RecursionError:
        raise too_deep from None
    except ValueError as failure:
        raise InvalidInput(
            Phrase("{what} is not valid JSON: {failure}.", what=what, failure=failure)
        ) from None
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
