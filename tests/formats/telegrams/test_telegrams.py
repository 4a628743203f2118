"""AFTN and SIT 185."""

import re
import textwrap
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.tracking.records import StoredReport
from ladr_lite.formats.telegrams.aftn import aftn_message, parts_of
from ladr_lite.formats.telegrams.sit185 import read_sit185, write_sit185
from tests.support.messages import report

FILED = datetime(2026, 3, 20, 18, 38, 5, tzinfo=UTC)
DASHES = (Path(__file__).parents[2] / "files" / "sit185-dashes.txt").read_text()


@given(st.text(max_size=300) | st.text("ZCN+:, \n", max_size=300))
@example("Zcžc nnnnnnn +:+:+: ,,,,,,,\n" * 300)
def test_any_text_makes_a_well_formed_aftn_message(text):
    whole = aftn_message(text, addressee="MUFHZQZX", originator="KZMAYLDR", filed=FILED, serial=1001)
    for number, message in enumerate(parts_of(whole), start=1):
        lines = message.removesuffix("\r\n").split("\r\n")
        body = "\r\n".join(lines[3:-1])
        assert [*lines[:3], lines[-1]] == [f"ZCZC LDR{number:03d}", "DD MUFHZQZX", "201838 KZMAYLDR", "NNNN"]
        assert all(re.fullmatch(r"[A-Z0-9 \-?:().,'=/+]{0,69}", line) for line in lines)
        assert len(body) <= 1800 and len(message) <= 2100
        assert not re.search(r"ZCZC|NNNN|\+:\+:|,,,,", body)


@pytest.mark.parametrize("cancels", [False, True])
@pytest.mark.parametrize(
    ("hex_id", "address"), [("1D1220F03BBFDFF", "41E077"), ("B274FA041FD47100CEA3F00", "7100CE")]
)
def test_a_sit_185_reads_back_even_with_mark_up_and_line_wraps(hex_id, address, cancels):
    sent = report((-2.40667, 46.0685), at=FILED, hex_ids=(hex_id,), address=address)
    stored = StoredReport(
        id=1,
        event_id="",
        report=sent,
        received=FILED,
        cancels=cancels,
        activation_meaning=None,
        historic=False,
    )
    text = write_sit185(stored, 7)
    # A first-generation cancellation holds no position.
    has_position = len(hex_id) == 23 or not cancels
    assert ("GNSS - 02 24.40 S 046 04.11 E" in text, "SGB - " in text) == (has_position, len(hex_id) == 23)
    assert f"ASSIGNED TO {'SAUDI ARABIA' if len(hex_id) == 23 else 'UNITED KINGDOM'}" in text
    for pasted in (text, textwrap.fill(text.replace(hex_id[-4:], f"**{hex_id[-4:]}**"), 23).lower()):
        read = read_sit185(pasted)
        assert (read.hex_id, read.address, read.operator, read.cancellation, read.detected) == (
            hex_id,
            address,
            "XLD",
            cancels,
            FILED,
        )
        assert read.position == (pytest.approx((-2.40667, 46.0685), abs=1e-4) if has_position else None)


@pytest.mark.parametrize(
    "words",
    [
        "DOA - 02 25.1 N 046 06.2 E ESTIMATED ERROR 001NMS",
        "GNSS - NIL DOPPLER A - 02 25.1N 046 06.2E PROB 69",
    ],
)
def test_an_independent_position_is_read(words):
    assert read_sit185(f"24 BIT ADDRESS 7100CE {words}").position == pytest.approx(
        (2.41833, 46.10333), abs=1e-4
    )


@pytest.mark.parametrize(
    ("words", "clock"),
    [
        ("DETECTED AT: 02 JUL 15 1230 UTC BY SARSAT 10", (12, 30)),
        ("DETECTED AT 2 JUL 2015 12:30:05Z", (12, 30, 5)),
        ("DETECTED AT 02 JUL 2015 123005 UTC", (12, 30, 5)),
        ("DETECTED AT: 02 JUL 15\n4. DETECTION FREQUENCY", ()),
    ],
)
def test_the_time_of_detection_is_read_in_each_form(words, clock):
    read = read_sit185(f"24 BIT ADDRESS 7100CE {words}")
    assert (read.detected, read.only_the_day) == (datetime(2015, 7, 2, *clock, tzinfo=UTC), not clock)


def test_other_text_is_no_sit_185():
    with pytest.raises(InvalidInput, match="neither a HEX ID nor"):
        read_sit185("Good morning")


def test_both_published_examples_parse(samples):
    briefing = (samples.parent / "reference" / "cospas-sarsat-elt-dt-briefing.txt").read_text()
    first, second = map(read_sit185, re.findall(r"SIT Message\n(.*?END OF MESSAGE)", briefing, re.DOTALL))
    assert (first.hex_id, first.address, first.operator) == ("1D1220F03BBFDFE", "41E077", "MMB")
    assert (second.hex_id, second.address, second.operator) == ("B274FA041FD47100CEA3F00", "7100CE", "SVA")
    assert (*first.position, *second.position) == pytest.approx(
        (61.90667, -45.6255, 2.40667, 46.0685), abs=1e-4
    )
    assert (first.detected, first.cancellation) == (datetime(2023, 8, 4, 10, 15, 1, tzinfo=UTC), False)


@pytest.mark.parametrize(
    "position",
    [
        "10 30.00 N - 020 15.00 E",
        "10 30.00N/020 15.00E",
        "10 30,0 N, 020 15,0 E",
        "10°30.0′N — 020°15.0′E",
        "10 30 00 NORTH 020 15 00 EAST",
        "1030N02015E",
        "10.5 N 20.25 E",
    ],
)
def test_a_position_is_read_whatever_parts_its_halves(position):
    read = read_sit185(DASHES.replace("10 30.00 N - 020 15.00 E", position))
    assert (read.position, read.unread_position) == ((10.5, 20.25), None)


@pytest.mark.parametrize("position", ["10 30.00 N", "10 75.00 N 020 15.00 E", "10.5, 20.25", "NIL"])
def test_a_position_that_cannot_be_read_is_told_from_none(position):
    read = read_sit185(DASHES.replace("10 30.00 N - 020 15.00 E", position))
    assert (read.position, read.unread_position) == (None, None if position == "NIL" else position)
