"""TOML as people save it, with mistakes traced to their line."""

import re
import tomllib
from typing import Any

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase, joined
from ladr_lite.formats.reading import text
from ladr_lite.formats.reading.fields import Location, dotted

MAX_BYTES = 64 * 1024
MAX_DEPTH = 8


class Document:
    def __init__(self, data: bytes, name: str) -> None:
        text.require_size(len(data), MAX_BYTES, name)
        self.name = name
        self.text, self.note = text.decode(data, name)
        if re.search(rf"(?m)^[\s\[]*(?:[\w\"'-]+\s*\.\s*){{{MAX_DEPTH}}}", self.text):
            raise self._too_deep()
        try:
            self.values: dict[str, Any] = self._lower_keys(tomllib.loads(self.text), 0)
        except RecursionError:
            raise self._too_deep() from None
        except ValueError as failure:
            raise InvalidInput(
                Phrase(
                    "{name} is not valid TOML: {failure}.{advice}",
                    name=name,
                    failure=failure,
                    advice=self._advice(str(failure)),
                )
            ) from None

    def place(self, location: Location) -> str:
        """The file, the line where the field is set (as near as can be told), and the field."""
        lines, found = self.text.split("\n"), None
        for index, step in enumerate(location):
            if isinstance(step, int):
                continue
            following = location[index + 1] if index + 1 < len(location) else None
            pattern = re.compile(rf"\s*(\[+\s*{re.escape(step)}\s*\]|{re.escape(step)}\s*=)", re.IGNORECASE)
            hits = [number for number in range(found or 0, len(lines)) if pattern.match(lines[number])]
            if (
                hits
                and isinstance(following, int)
                and lines[hits[0]].partition("#")[0].rstrip().endswith("[")
            ):
                # A list with one item on each line.
                hits = [
                    n for n in range(hits[0] + 1, len(lines)) if lines[n].partition("#")[0].strip()
                ] or hits
            if hits:
                found = hits[following] if isinstance(following, int) and following < len(hits) else hits[0]
        line = "" if found is None else Phrase("line {number}", number=found + 1)
        return joined(", ", (self.name, line, dotted(location)))

    def _lower_keys(self, value: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise self._too_deep()
        if isinstance(value, list):
            return [self._lower_keys(item, depth + 1) for item in value]
        if not isinstance(value, dict):
            return value
        lowered = {key.lower(): self._lower_keys(item, depth + 1) for key, item in value.items()}
        if len(lowered) < len(value):
            raise InvalidInput(Phrase("{name} sets one key twice, in different letter case.", name=self.name))
        return lowered

    def _too_deep(self) -> InvalidInput:
        return InvalidInput(
            Phrase("{name} nests more than {most} levels deep.", name=self.name, most=MAX_DEPTH)
        )

    def _advice(self, complaint: str) -> str:
        number = re.search(r"line (\d+)", complaint)
        line = self.text.split("\n")[int(number[1]) - 1] if number else ""
        causes = {
            r"[“”‘’]": Phrase('Use straight quotes ("), not curly ones.'),
            r"\xa0": Phrase("The line holds a no-break space; type an ordinary one."),
            r"=\s*-?\d+,\d": Phrase("Use a decimal point, not a comma."),
            r'"[^"]*\\': Phrase("Put a Windows path in single quotes."),
            r"=\s*(True|False|TRUE|FALSE)\b": Phrase("Write true or false in lower case."),
            r"=\s*(0\d|[A-Za-z/]|\d+[A-Za-z])": Phrase("Put text, and codes such as 001, in quotes."),
        }
        return next(
            (
                Phrase(" {advice}", advice=advice)
                for pattern, advice in causes.items()
                if re.search(pattern, line)
            ),
            "",
        )
