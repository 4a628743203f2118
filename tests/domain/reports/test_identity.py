import pytest

from ladr_lite.domain.reports.identity import identify, same_aircraft
from tests.support.messages import report

LONG, SHORT, OTHER = "B274FA041FD47100CEA3F00", "B274FA041FD4710", "1234567890ABCDE"


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ({"address": "7100CE"}, {"hex_ids": (LONG,)}, True),
        ({"address": "AAAAAA", "hex_ids": (LONG,)}, {"hex_ids": (LONG,)}, False),
        (
            {"address": "AAAAAA", "registrations": ("N1",)},
            {"address": "BBBBBB", "registrations": ("N1",)},
            False,
        ),
        ({"hex_ids": (LONG,)}, {"hex_ids": (SHORT,)}, True),
        (
            {"hex_ids": (SHORT,), "registrations": ("N1",)},
            {"hex_ids": (OTHER,), "registrations": ("N1",)},
            False,
        ),
        ({"address": "AAAAAA", "registrations": ("N1",)}, {"registrations": ("N1",)}, True),
        (
            {"address": "000000", "registrations": ("N1",)},
            {"address": "000000", "registrations": ("N2",)},
            False,
        ),
        ({"call_sign": "AB1"}, {"call_sign": "AB1"}, True),
        ({"call_sign": "AB1"}, {"call_sign": "AB1", "operator": "XLB"}, False),
        ({"selcal": "ABCD"}, {"selcal": "ABCD", "call_sign": "AB1"}, True),
        ({"address": "AAAAAA"}, {"registrations": ("N1",)}, False),
    ],
)
def test_the_strongest_identifier_that_both_carry_decides(one, other, same):
    first, second = (identify(report(**{"address": None} | values)) for values in (one, other))
    assert same_aircraft(first, second) is same_aircraft(second, first) is same
