"""The evidence of a verification run, as one ZIP for an authority. It is in English, as the checks are."""

import json
import zipfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import cache
from hashlib import sha256
from io import BytesIO
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup, escape

from ladr_lite import resources
from ladr_lite.domain import times
from ladr_lite.domain.geodesy import degrees_and_minutes
from ladr_lite.domain.labels import word
from ladr_lite.domain.verification.caveats import caveats
from ladr_lite.domain.verification.run import DISCLAIMER, Run
from ladr_lite.domain.verification.truth import truth_of
from ladr_lite.formats.verification import truth
from ladr_lite.formats.verification.junit import write_junit
from ladr_lite.formats.verification.run_drawings import drawings_of
from ladr_lite.formats.verification.run_report import report_of

_ORDINARY_FILE, _UNIX = 0o100644 << 16, 3


@dataclass(frozen=True, slots=True, kw_only=True)
class Exchange:
    """One upload and its reply, from the data audit log."""

    id: int
    received: datetime
    message_id: str | None
    status: int
    outcome: str
    findings: list[str]
    fault: str | None
    dry_run: bool
    judged: bool | None  # None where the run did not record how many it judged
    length: int  # as sent; of an oversize message only the start is kept
    message: bytes
    reply: bytes

    @property
    def message_file(self) -> str:
        return f"messages/{self.id:09d}.xml"

    @property
    def reply_file(self) -> str:
        extension = {b"<": "xml", b"{": "json"}.get(self.reply[:1], "txt")
        return f"replies/{self.id:09d}.{extension}"


def write_evidence(
    run: Run, exchanges: Sequence[Exchange], environment: str, missing: Sequence[str]
) -> bytes:
    """`missing` says which of the run's uploads are not among the exchanges."""
    page = _page().render(
        run=run,
        environment=environment,
        exchanges={one.id: one for one in exchanges},
        caveats=[*caveats(run), *missing],
        drawings=drawings_of(run),
        disclaimer=DISCLAIMER,
    )
    index = {"missing": missing, "items": [_listed(one) for one in exchanges]}
    files = {
        "report.html": page.encode(),
        "report.json": _json(report_of(run)),
        "junit.xml": write_junit(run),
        "limits.json": _json(run.limits or None),
        **_truth(run),
        "messages.json": _json(index),
        **{one.message_file: one.message for one in exchanges},
        **{one.reply_file: one.reply for one in exchanges},
    }
    files["SHA256SUMS"] = "".join(f"{checksum(data)}  {name}\n" for name, data in files.items()).encode()
    return _zipped(files, run.finished or run.started)


def checksum(data: bytes) -> str:
    return sha256(data).hexdigest()


def _truth(run: Run) -> dict[str, bytes]:
    if run.flight is None:
        return {"truth.csv": truth.write_card(run.card)}
    points = truth_of(run.flight)
    return {"truth.csv": truth.write_csv(points), "truth.gpx": truth.write_gpx(points)}


def _listed(exchange: Exchange) -> dict[str, Any]:
    return asdict(exchange) | {"message": exchange.message_file, "reply": exchange.reply_file}


def _json(value: object) -> bytes:
    return json.dumps(value, indent=1, ensure_ascii=False, default=times.iso).encode() + b"\n"


def _zipped(files: dict[str, bytes], time: datetime) -> bytes:
    """With nothing of the moment or the machine in it, so that the same files give the same bytes."""
    written = BytesIO()
    with zipfile.ZipFile(written, "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(name, time.timetuple()[:6])
            member.external_attr, member.create_system = _ORDINARY_FILE, _UNIX
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return written.getvalue()


@cache
def _page() -> Template:
    """Not through Flask, as the worker finishes runs too."""
    templates = Environment(
        loader=FileSystemLoader(resources.TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        utc=times.plain,
        span=times.duration,
        minutes=degrees_and_minutes,
        word=word,
        known=str,
        explained=escape,
    )
    sheets = {
        name: Markup((resources.STATIC / "css" / f"{name}.css").read_text(encoding="utf-8"))
        for name in ("tokens", "base", "pages", "print")
    }
    templates.globals.update(_=lambda text, **values: Markup(text).format(**values), sheets=sheets)
    return templates.get_template("contributors/evidence.html")
