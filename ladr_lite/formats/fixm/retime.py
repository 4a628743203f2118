"""Old messages made new: times moved to the present and fresh identifiers, with the rest as it was."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from uuid import uuid4

from lxml import etree

from ladr_lite.domain import times
from ladr_lite.formats.fixm.reader import IDENTIFIERS, parse_time
from ladr_lite.formats.reading import xml


def peek(body: bytes, name: str) -> str | None:
    """The text of the first element of that name, if the bytes are XML and have one."""
    root = _parsed(body)
    return None if root is None else root.findtext(f".//{{*}}{name}")


def position_time(body: bytes) -> datetime | None:
    return _time_in(body, "timeAtPosition")


def _time_in(body: bytes, name: str) -> datetime | None:
    try:
        return parse_time(peek(body, name) or "")
    except OverflowError:
        return None


def shifted_to(now: datetime, bodies: Sequence[bytes]) -> list[bytes]:
    """Each aircraft's latest position lands on `now`, and its others keep their spacing."""
    stamps = [position_time(body) for body in bodies]
    sent = [_time_in(body, "timestamp") for body in bodies]
    renewed = list(bodies)
    for members in _by_aircraft(bodies):
        latest = max(filter(None, (stamps[index] for index in members)), default=now)
        timestamps = _timestamps(now, latest, [(sent[index], stamps[index]) for index in members])
        for index in members:
            stamp = stamps[index]
            renewed[index] = _renewed(
                bodies[index], stamp and now - (latest - stamp), timestamps.get(sent[index], now)
            )
    return renewed


def _timestamps(
    now: datetime, latest: datetime, messages: Sequence[tuple[datetime | None, datetime | None]]
) -> dict[datetime | None, datetime]:
    """The new timestamp for each old one, where they cannot all be `now`. A message is (sent, position time).

    A cancellation with an old position cancels only because it was sent later, so that order must be kept.
    """
    known = sorted((sent, position) for sent, position in messages if sent and position)
    if all(one[1] <= following[1] for one, following in pairwise(known)):
        return {}
    moved: dict[datetime | None, datetime] = {
        sent: now - (latest - sent) for sent, _ in known if sent < latest
    }
    # The rest would lie in the future, so they keep only their order.
    later = sorted({sent for sent, _ in known if sent >= latest})
    return moved | {sent: now + timedelta(microseconds=place) for place, sent in enumerate(later)}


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


def _renewed(body: bytes, position: datetime | None, sent: datetime) -> bytes:
    root = _parsed(body)
    if root is None:
        return body
    values = {"{*}metadata/{*}identifier": str(uuid4()), "{*}metadata/{*}timestamp": times.iso(sent)}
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
