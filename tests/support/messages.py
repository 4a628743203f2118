"""Reports and upload messages for tests."""

import io
import zipfile
from datetime import UTC, datetime, timedelta
from uuid import uuid4

from ladr_lite.domain.reports.report import Measure, Report
from ladr_lite.formats.fixm.writer import write_upload

# Points in the demo's schematic FIRs and in the real ones, each more than 80 NM from the other two.
MEXICO, HAVANA, MIAMI = (20.5, -89.5), (21.5, -80.0), (27.5, -77.0)
OPEN_SEA = (40.0, -40.0)
CANCELS = "100004"


def report(position=HAVANA, *, ago=0.0, at=None, **changes):
    """Made `ago` minutes before `at`, which is now unless given."""
    time = (at or datetime.now(UTC)) - timedelta(minutes=ago)
    values = {
        "message_id": str(uuid4()),
        "sent": time,
        "contributor_code": "001",
        "data_source": "ELT_DT",
        "activation_code": "100003",
        "operator": "XLD",
        "address": "D00001",
        "latitude": position[0],
        "longitude": position[1],
        "time": time,
    }
    return Report(**values | changes)


def full_report(**changes):
    """Every element of Appendices A and B."""
    everything = {
        "data_source_version": "002",
        "address": "41E077",
        "registrations": ("XABJH",),
        "call_sign": "XLD123",
        "selcal": "ABCD",
        "other_communication": "SATCOM",
        "hex_ids": ("1D1220F03BBFDFF",),
        "altitude": Measure(10000, "M"),
        "altitude_source": "GNSS",
        "accuracy": Measure(0.5, "NM"),
        "ground_speed": Measure(926, "KM_H"),
        "heading": 90.0,
        "heading_reference": "TRUE_NORTH",
    }
    return report(**everything | changes)


def message(*arguments, **changes):
    return write_upload(report(*arguments, **changes))


def edited(old, new, body=None):
    """A full message with one piece of its text replaced."""
    text = (body or write_upload(full_report())).decode()
    assert old in text
    return text.replace(old, new).encode()


def box(code, west, south, east, north, **properties):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return polygon(code, ring, **properties)


def polygon(code, ring, **properties):
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {
        "type": "Feature",
        "properties": {"code": code, "name": code.title(), **properties},
        "geometry": geometry,
    }


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, body in files.items():
            archive.writestr(name, body)
    return packed.getvalue()
