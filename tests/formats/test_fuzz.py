"""Damaged files give a result or a refusal, and nothing else.

HYPOTHESIS_PROFILE=long, with --timeout 0, searches much further.
"""

import json
import tomllib
from contextlib import suppress
from dataclasses import astuple
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from ladr_lite import resources
from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.exercises import simulator
from ladr_lite.domain.exercises.recording import last_part
from ladr_lite.domain.findings import Outcome
from ladr_lite.domain.thresholds import Rules
from ladr_lite.formats.activation_codes import read_activation_codes
from ladr_lite.formats.areas.reader import read_areas
from ladr_lite.formats.fixm.reader import read_upload
from ladr_lite.formats.fixm.reply import json_reply, xml_reply
from ladr_lite.formats.fixm.retime import shifted_to
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.formats.telegrams.sit185 import read_sit185
from ladr_lite.formats.workshop.recorded_flight.reader import read_recording
from ladr_lite.formats.workshop.roster import read_roster
from ladr_lite.formats.workshop.scenario import read_scenario, scenario_of
from ladr_lite.services.uploads.validate import check_alone
from ladr_lite.settings import load_settings
from tests.formats.areas import test_aixm, test_areas
from tests.formats.fixm.test_fixm import SCHEMA
from tests.formats.reading import test_tables

MESSAGE = (resources.SEEDS / "example-message.xml").read_bytes()
REPLY_SCHEMA = etree.XMLSchema(file=str(resources.SCHEMAS / "reply.xsd"))
NOW = datetime(2026, 3, 1, tzinfo=UTC)
AWKWARD = [
    "", "0", "-", "--", ".", ",", ";", '"', "'", "\n", " ", "\x00", "é",
    "٣", "\u2028", "1e999", "NaN", "nan", "9" * 30,
    "9" * 5000, "null", "[]", "{}", "[", "]", "<", "&#x1;", "<x/>", "true", "-->", "\\ud800",
]  # fmt: skip
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1), st.integers(0, 8), st.sampled_from(AWKWARD).map(str.encode) | st.binary(max_size=3)
    ),
    min_size=1,
    max_size=3,
)


def damaged(data, edits):
    for place, removed, inserted in edits:
        at = int(place * len(data))
        data = data[:at] + inserted + data[at + removed :]
    return data


def assert_answerable(body):
    verdict = check_alone(body, SCHEMA, Rules())
    REPLY_SCHEMA.assertValid(
        etree.fromstring(xml_reply(verdict, "3f2b8c1e-7a4d-4e9b-a1c6-5d0e9f8a7b21", NOW, NOW))
    )
    assert json.loads(json_reply(verdict))["outcome"] == verdict.outcome
    assert len(shifted_to(NOW, [body])) == 1
    if verdict.outcome is Outcome.ACCEPTED:
        report = read_upload(body, SCHEMA).report
        assert read_upload(write_upload(report), SCHEMA).report == report


@given(EDITS)
def test_any_damaged_upload_gets_a_verdict_in_a_valid_reply(edits):
    assert_answerable(damaged(MESSAGE, edits))


@given(
    st.integers(0, 100),
    st.sampled_from([text for text in AWKWARD if "\x00" not in text]),
    st.integers(0, 30),
    st.integers(0, 30),
)
def test_any_value_in_any_element_gets_a_verdict_in_a_valid_reply(which, text, at, removed):
    root = etree.fromstring(MESSAGE)
    leaves = [element for element in root.iter(etree.Element) if not len(element)]
    leaf = leaves[which % len(leaves)]
    leaf.text = leaf.text[:at] + text + leaf.text[at + removed :]
    assert_answerable(etree.tostring(root))


def usable_areas(data):
    return all(area.shape.is_valid and area.code for area in read_areas(data, AreaKind.FIR).areas)


CONFIG = b"""public_url = "https://ladr.example.org"
trusted_proxies = ["127.0.0.1"]
preprod_peers = ["https://a:b@ladr.example.org/preprod"]
fir_buffer_nm = 80.5
aftn_spool = 'spool'
[mail]
port = 587
security = "starttls"
"""


def usable_settings(data):
    with TemporaryDirectory() as folder:
        Path(folder, "config.toml").write_bytes(data)
        return load_settings(Path(folder), {}).rules.fir_buffer_nm > 0


def flyable(data):
    waypoints = last_part(read_recording(data).positions, 20)
    values = tomllib.loads((resources.SEEDS / "scenarios" / "cancellation.toml").read_text())
    values["flight"]["waypoints"] = [list(astuple(one)) for one in waypoints]
    return simulator.transmissions(scenario_of(values, str), Rules())


READERS = {
    "config": (CONFIG, usable_settings),
    "geojson": (test_areas.GEOJSON.encode(), usable_areas),
    "topojson": (json.dumps(test_areas.TOPOJSON).encode(), usable_areas),
    "aixm": (test_aixm.SAMPLE, usable_areas),
    "kml": (test_areas.KML, usable_areas),
    "zip": (test_areas.zipped({"doc.kml": test_areas.KML}), usable_areas),
    **{
        part[-3:]: (
            data,
            lambda data, part=part: usable_areas(
                test_areas.zipped(test_areas.shapefile_parts() | {part: data})
            ),
        )
        for part, data in test_areas.shapefile_parts().items()
    },
    "codes": (
        test_tables.CODES.encode(),
        lambda data: all(len(code.code) == 6 for code in read_activation_codes(data)),
    ),
    "roster": (
        test_tables.ROSTER.encode(),
        lambda data: (roster := read_roster(data)).participants or roster.errors,
    ),
    "xlsx": (test_tables.workbook(["user", "entity", "role"], ["a", "b", "rcc"]), read_roster),
    "scenario": (
        (resources.SEEDS / "scenarios" / "two-contributors.toml").read_bytes(),
        lambda data: simulator.transmissions(read_scenario(data, "a.toml"), Rules()),
    ),
    **{
        file.name: (file.read_bytes(), flyable)
        for file in sorted((Path(__file__).parents[1] / "files").glob("flight-*"))
    },
    "sit185": (
        (
            b"24 BIT ADDRESS 41E077 HEX ID 1D1220F03BBFDFF DETECTED AT 04 AUG 23 101501 UTC GNSS - 61 "
            b"54.40 N 045 37.53 W"
        ),
        lambda data: (read := read_sit185(data.decode(errors="replace"))).hex_id or read.address,
    ),
}


@pytest.mark.parametrize("kind", READERS)
def test_each_file_is_sound_before_it_is_damaged(kind):
    clean, is_sound = READERS[kind]
    assert is_sound(clean)


@pytest.mark.parametrize("kind", READERS)
@given(edits=EDITS)
def test_any_damaged_file_is_read_soundly_or_refused(kind, edits):
    clean, is_sound = READERS[kind]
    with suppress(InvalidInput):
        assert is_sound(damaged(clean, edits))
