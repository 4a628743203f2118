"""Old messages made new: times moved to the present and fresh identifiers, with the rest as it was."""

from collections.abc import Sequence
from datetime import datetime
from uuid import uuid4

from lxml import etree

from ladr_lite.domain import times
from ladr_lite.formats import xml
from ladr_lite.formats.fixm.reader import IDENTIFIERS, parse_time


def peek(body: bytes, name: str) -> str | None:
    """The text of the first element of that name, if the bytes are XML and have one."""
    root = _parsed(body)
    return None if root is None else root.findtext(f".//{{*}}{name}")


def position_time(body: bytes) -> datetime | None:
    try:
        return parse_time(peek(body, "timeAtPosition") or "")
    except OverflowError:
        return None


def shifted_to(now: datetime, bodies: Sequence[bytes]) -> list[bytes]:
    """Each aircraft's latest position lands on `now`, and its others keep their spacing."""
    stamps = [position_time(body) for body in bodies]
    renewed = list(bodies)
    for members in _by_aircraft(bodies):
        latest = max(filter(None, (stamps[index] for index in members)), default=now)
        for index in members:
            stamp = stamps[index]
            renewed[index] = _renewed(bodies[index], stamp and now - (latest - stamp), now)
    return renewed


def _by_aircraft(bodies: Sequence[bytes]) -> list[list[int]]:
    """The indexes of messages that are linked by any shared identifier. What is not XML is left out."""
    groups: list[tuple[set[str], list[int]]] = []
    for index, root in enumerate(map(_parsed, bodies)):
        if root is not None:
            names = {
                (found.text or "").strip() for name in IDENTIFIERS for found in root.iter(f"{{*}}{name}")
            } - {""}
            linked = [group for group in groups if group[0] & names]
            groups = [group for group in groups if not group[0] & names]
            groups.append(
                (
                    names.union(*(known for known, _ in linked)),
                    [index, *(i for _, held in linked for i in held)],
                )
            )
    return [members for _, members in groups]


def _renewed(body: bytes, position: datetime | None, now: datetime) -> bytes:
    root = _parsed(body)
    if root is None:
        return body
    values = {"{*}metadata/{*}identifier": str(uuid4()), "{*}metadata/{*}timestamp": times.iso(now)}
    if position:
        values[".//{*}timeAtPosition"] = times.iso(position)
    for path, value in values.items():
        for element in root.iterfind(path):
            element.text = value
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def _parsed(body: bytes) -> xml.Element | None:
    try:
        return xml.parse(body)
    except (xml.DoctypeFound, etree.XMLSyntaxError):
        return None
