"""Upload messages in a ZIP, ready to replay with `ladr-lite send`."""

import zipfile
from collections.abc import Iterable, Iterator

from ladr_lite.formats.exports.features import REPORT_COLUMNS, Exported, Properties, report_features
from ladr_lite.formats.fixm.writer import write_upload


class _Pipe:
    """A file that cannot seek, so zipfile writes straight through and the bytes can be taken as they come."""

    def __init__(self) -> None:
        self._written: list[bytes] = []

    def write(self, data: bytes, /) -> int:
        self._written.append(bytes(data))
        return len(data)

    def flush(self) -> None:
        """Nothing is buffered beyond what `take` hands over."""

    def close(self) -> None:
        """The last bytes are taken after zipfile has finished."""

    def take(self) -> bytes:
        taken, self._written = b"".join(self._written), []
        return taken


def write_event(events: Iterable[Exported]) -> Iterator[bytes]:
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED) as archive:
        for exported in events:
            for number, (stored, feature) in enumerate(report_features(exported), start=1):
                message = write_upload(stored.report, _comment(feature.properties))
                archive.writestr(f"{number:06d}-{stored.report.message_id}.xml", message)
                yield pipe.take()
    yield pipe.take()


def write_list(events: Iterable[Exported]) -> Iterator[bytes]:
    """One ZIP inside for each event. A ZIP's index stays in memory to the end, so one flat ZIP would grow."""
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w") as archive:
        for exported in events:
            with archive.open(f"event-{exported.event.id}.zip", "w") as inner:
                for chunk in write_event([exported]):
                    inner.write(chunk)
                    yield pipe.take()
    yield pipe.take()


def _comment(properties: Properties) -> str:
    """The format has no place for the judgement, nor for what people have recorded."""
    added = REPORT_COLUMNS[REPORT_COLUMNS.index("doubt") :]
    lines = (f"{name}: {'true' if value is True else value}" for name in added if (value := properties[name]))
    return "\n".join([properties["marking"], *lines])
