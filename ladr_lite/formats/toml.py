"""TOML as people save it, with mistakes traced to their line."""

import re
import tomllib
from typing import Any

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.formats import text
from ladr_lite.formats.fields import Location, dotted

MAX_BYTES = 64 * 1024
MAX_DEPTH = 8


class Document:
    def __init__(self, data: bytes, name: str) -> None:
        text.require_size(len(data), MAX_BYTES, name)
        self.name = name
        self.text, _ = text.decode(data, name)
        if re.search(rf"(?m)^[\s\[]*(?:[\w\"'-]+\s*\.\s*){{{MAX_DEPTH}}}", self.text):
            raise self._too_deep()
        try:
            self.values: dict[str, Any] = self._lower_keys(tomllib.loads(self.text), 0)
        except RecursionError:
            raise self._too_deep() from None
        except ValueError as failure:
            raise InvalidInput(f"{name} is not valid TOML: {failure}.{self._advice(str(failure))}") from None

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
        line = "" if found is None else f"line {found + 1}"
        return ", ".join(filter(None, (self.name, line, dotted(location))))

    def _lower_keys(self, value: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise self._too_deep()
        if isinstance(value, list):
            return [self._lower_keys(item, depth + 1) for item in value]
        if not isinstance(value, dict):
            return value
        lowered = {key.lower(): self._lower_keys(item, depth + 1) for key, item in value.items()}
        if len(lowered) < len(value):
            raise InvalidInput(f"{self.name} sets one key twice, in different letter case.")
        return lowered

    def _too_deep(self) -> InvalidInput:
        return InvalidInput(f"{self.name} nests more than {MAX_DEPTH} levels deep.")

    def _advice(self, complaint: str) -> str:
        number = re.search(r"line (\d+)", complaint)
        line = self.text.split("\n")[int(number[1]) - 1] if number else ""
        causes = {
            r"[“”‘’]": 'Use straight quotes ("), not curly ones.',
            r"\xa0": "The line holds a no-break space; type an ordinary one.",
            r"=\s*-?\d+,\d": "Use a decimal point, not a comma.",
            r'"[^"]*\\': "Put a Windows path in single quotes.",
            r"=\s*(True|False|TRUE|FALSE)\b": "Write true or false in lower case.",
            r"=\s*(0\d|[A-Za-z/]|\d+[A-Za-z])": "Put text, and codes such as 001, in quotes.",
        }
        return next((f" {advice}" for pattern, advice in causes.items() if re.search(pattern, line)), "")
