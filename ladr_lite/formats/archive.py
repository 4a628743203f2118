"""Archive files: gzipped JSON lines, a heading first and a count last, with a SHA-256 file beside each."""

import base64
import gzip
import hashlib
import json
import re
import zlib
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from ladr_lite.domain import times
from ladr_lite.domain.errors import InvalidInput

FORMAT = 1


def write(file: Path, heading: dict[str, Any], records: Iterable[dict[str, Any]]) -> str:
    """Returns the digest of what went in, to hold against what `content_digest` reads back."""
    digest, count = hashlib.sha256(), 0
    with gzip.open(file, "wb", compresslevel=6) as archive:
        archive.write(_line({"format": FORMAT, **heading}))
        for record in records:
            archive.write(line := _line(record))
            digest.update(line)
            count += 1
        archive.write(_line({"records": count}))
    return digest.hexdigest()


def checksum_line(file: Path, name: str | None = None) -> str:
    """As sha256sum writes it."""
    with file.open("rb") as opened:
        return f"{hashlib.file_digest(opened, 'sha256').hexdigest()}  {name or file.name}\n"


def checksum_file(file: Path) -> Path:
    return file.with_name(f"{file.name}.sha256")


def read(file: Path) -> Iterator[dict[str, Any]]:
    """The records, with bytes as {"base64": ...}. The checksum is checked before the first."""
    try:
        if checksum_file(file).read_text(encoding="ascii").split()[:1] != checksum_line(file).split()[:1]:
            raise InvalidInput(f"{file} does not match its checksum: it is damaged or was changed.")
        with gzip.open(file, "rb") as archive:
            if json.loads(archive.readline())["format"] > FORMAT:
                raise InvalidInput(f"{file} is from a later LADR Lite. Upgrade to read it.")
            for count, record in enumerate(map(json.loads, archive)):
                if record == {"records": count}:
                    return
                yield record
    except (OSError, EOFError, ValueError, KeyError, TypeError, zlib.error) as failure:
        raise InvalidInput(f"{file} cannot be read as an archive with its .sha256 file: {failure}") from None
    raise InvalidInput(f"{file} is cut short.")


def environment_of(file: Path) -> str:
    """Call it only for a file that `read` has accepted."""
    with gzip.open(file, "rb") as archive:
        return re.sub(r"\W", "", str(json.loads(archive.readline()).get("environment", "")))


def content_digest(file: Path) -> str:
    digest = hashlib.sha256()
    for record in read(file):
        digest.update(_line(record))
    return digest.hexdigest()


def _line(record: dict[str, Any]) -> bytes:
    return json.dumps(record, default=_plain).encode() + b"\n"


def _plain(value: datetime | bytes) -> object:
    return times.iso(value) if isinstance(value, datetime) else {"base64": base64.b64encode(value).decode()}
