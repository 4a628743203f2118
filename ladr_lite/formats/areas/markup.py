"""What KML, GML and AIXM share: parsing within bounds."""

import re
from itertools import islice

from ladr_lite.domain.errors import TooLarge
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.areas.feature import MAX_CORNERS, too_many_corners
from ladr_lite.formats.reading import xml

HREF = "{http://www.w3.org/1999/xlink}href"
# Counted before parsing, which takes some 200 bytes for each.
MAX_TAGS_AND_ATTRIBUTES = 600_000


def parse(data: bytes) -> xml.Element:
    if data.count(b"<") + data.count(b"=") > MAX_TAGS_AND_ATTRIBUTES:
        raise TooLarge(
            Phrase(
                "The XML is over the limit of {most:,} tags and attributes. Convert it to GeoJSON.",
                most=MAX_TAGS_AND_ATTRIBUTES,
            )
        )
    return xml.parse_or_refuse(data)


class Words:
    """Splits one file's coordinates, and counts them as it goes."""

    def __init__(self, in_a_corner: int) -> None:
        self._left = in_a_corner * MAX_CORNERS

    def of(self, text: str | None) -> list[str]:
        found = [word[0] for word in islice(re.finditer(r"\S+", text or ""), self._left + 1)]
        self._left -= len(found)
        if self._left < 0:
            raise too_many_corners()
        return found


def corners(coordinates: str | None, words: Words) -> list[list[str]]:
    """Of "longitude,latitude longitude,latitude"."""
    joined = re.sub(r"(?<!\s)\s*+,\s*+", ",", coordinates or "")
    return [corner.split(",", 4) for corner in words.of(joined)]
