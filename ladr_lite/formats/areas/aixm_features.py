"""The features of an AIXM 5.1 file: which time slice of each holds, and what a link leads to."""

from datetime import UTC, datetime

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.areas.markup import HREF
from ladr_lite.formats.reading import text, xml

_TITLE = "{http://www.w3.org/1999/xlink}title"
_ID = "{http://www.opengis.net/gml/3.2}id"
_WHOLE_STATES = ("BASELINE", "SNAPSHOT", "")


def value(element: xml.Element, name: str) -> str:
    return (element.findtext(f"{{*}}{name}") or "").strip()


class Features:
    def __init__(self, root: xml.Element) -> None:
        self._now = datetime.now(UTC)
        self._by_id = {one.get(_ID): one for one in root.iter() if one.get(_ID)}
        # One feature may stand in the file several times, each with other time slices.
        self._slices: dict[str, list[xml.Element]] = {}
        for holder in root.iter("{*}timeSlice"):
            self._slices.setdefault(self._key(holder.getparent()), []).extend(holder)

    def of_kind(self, name: str) -> list[list[xml.Element]]:
        """The time slices of each such feature."""
        tag = f"{name}TimeSlice"
        return [slices for slices in self._slices.values() if slices and xml.local_name(slices[0].tag) == tag]

    def in_force(self, slices: list[xml.Element]) -> xml.Element:
        """With none in force today, it is the next: data is published before its date."""
        whole = [one for one in slices if value(one, "interpretation") in _WHOLE_STATES]
        if not whole:
            raise InvalidInput(Phrase("the file has only changes to it, and no baseline"))
        whole.sort(key=lambda one: int(value(one, "correctionNumber") or 0))
        corrected = {value(one, "sequenceNumber") or id(one): one for one in whole}.values()
        lasting = [one for one in corrected if not self._is_over(one)]
        if not lasting:
            raise InvalidInput(Phrase("it is no longer in force"))
        begun = [one for one in lasting if self._start(one) <= self._now]
        return max(begun, key=self._start) if begun else min(lasting, key=self._start)

    def content(self, holder: xml.Element) -> xml.Element:
        """What a property holds or links to. Of a feature, that is its time slice."""
        if len(holder):
            return holder[0]
        link = holder.get(HREF, "")
        found = self._by_id.get(link.removeprefix("#"))
        if found is not None and found.find("{*}timeSlice") is None:
            return found
        key = link.lower().removeprefix("urn:uuid:") if found is None else self._key(found)
        if not self._slices.get(key):
            named = text.quoted(holder.get(_TITLE) or link)
            raise InvalidInput(Phrase("its boundary needs {name}, which is not in the file", name=named))
        return self.in_force(self._slices[key])

    def _key(self, feature: xml.Element | None) -> str:
        if feature is None:
            return ""
        identifier = value(feature, "identifier").lower().removeprefix("urn:uuid:")
        return identifier or feature.get(_ID) or feature.getroottree().getpath(feature)

    def _start(self, time_slice: xml.Element) -> datetime:
        return _time(time_slice, "validTime", "beginPosition") or datetime.min.replace(tzinfo=UTC)

    def _is_over(self, time_slice: xml.Element) -> bool:
        # A correction with no time of validity cancels its time slice.
        is_cancelled = time_slice.find("{*}validTime[@nilReason='inapplicable']") is not None
        ends = (_time(time_slice, period, "endPosition") for period in ("validTime", "featureLifetime"))
        return is_cancelled or any(end and end <= self._now for end in ends)


def _time(time_slice: xml.Element, period: str, end: str) -> datetime | None:
    if not (written := (time_slice.findtext(f"{{*}}{period}/*/{{*}}{end}") or "").strip()):
        return None
    time = datetime.fromisoformat(written.replace("T24:00:00", "T23:59:59"))
    return time if time.tzinfo else time.replace(tzinfo=UTC)
