"""ZIP files from users, with a limit on what they unpack to."""

import zipfile
import zlib
from io import BytesIO

from ladr_lite.domain.errors import InvalidInput, TooLarge
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading.text import require_size


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unpack(data: bytes, what: str, limit: int, most_members: int = 5000) -> dict[str, bytes]:
    """Every file in it, by name, less the metadata files that macOS adds."""
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if _is_content(member.filename)]
            if len(members) > most_members:
                raise TooLarge(
                    Phrase(
                        "{what} holds {count:,} files; the limit is {most:,}.",
                        what=what,
                        count=len(members),
                        most=most_members,
                    )
                )
            require_size(
                sum(member.file_size for member in members), limit, Phrase("{what}, unpacked,", what=what)
            )
            # Other methods cannot be unpacked a piece at a time, so a false size would get past the limit.
            if any(
                member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members
            ):
                raise InvalidInput(
                    Phrase(
                        "{what} uses an unusual compression. Zip it again with the ordinary one (deflate).",
                        what=what,
                    )
                )
            return {member.filename: archive.open(member).read(member.file_size + 1) for member in members}
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        ValueError,
        OSError,
        OverflowError,
    ) as failure:
        raise InvalidInput(
            Phrase(
                "{what} cannot be unpacked ({failure}). Zip it again, with no password.",
                what=what,
                failure=failure,
            )
        ) from None


def _is_content(name: str) -> bool:
    # Not ZipInfo.is_dir, which fails on the empty name of a damaged entry.
    return bool(name) and not name.endswith("/") and "__MACOSX" not in name
