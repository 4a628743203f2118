import pytest
from hypothesis import given
from hypothesis import strategies as st

from ladr_lite.domain.geodesy import Position, degrees_and_minutes
from ladr_lite.formats.reading.positions import as_in_flight_plans, read_position


@pytest.mark.parametrize(
    "typed",
    [
        *(
            "1520S07123W",
            "152000S0712300W",
            "1520.0S 07123.0W",
            "S1520 W07123",
            "1520s7123w",
            "JUL 1520S 07123W",
        ),
        *(
            "S15°20.0' W071°23.0'",
            "15°20'00\"S 71°23'00\"O",
            "15º 20´ S - 71º 23´ W",
            "15 20,0 S / 071 23,0 W",
        ),
        *("15:20:00S 71:23:00W", "W071.3833 S15.3333", "15.3333° S, 71.3833° W", "-15°20' -71°23'"),
        *("-15.3333, -71.3833", "-15.3333 -71.3833", "-15,3333; -71,3833", "-15,3333 -71,3833"),
        *("-15,3333, -71,3833", "-15,3333,-71,3833", "(−15.3333, −71.3833)", "Lat: -15.3333 Lon: -71.3833"),
    ],
)
def test_a_position_is_read_in_every_usual_spelling(typed):
    for suffix, feet in (
        ("", None),
        (" FL350", 35000),
        (", 9,000 ft", 9000),
        (" F250", 25000),
        (" 7600 m", 24934),
    ):
        position, altitude = read_position(typed + suffix)
        assert position == pytest.approx((-15.3333, -71.3833), abs=1e-4) and altitude == feet


@given(st.floats(-90, 90), st.floats(-180, 180))
def test_what_is_written_reads_back(latitude, longitude):
    position = Position(latitude, longitude)
    for write in (degrees_and_minutes, as_in_flight_plans):
        assert read_position(write(position))[0] == pytest.approx(position, abs=0.01)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("1570S07123W", "under 60"),
        ("-110, 20", "latitude, which comes first"),
        ("10, 200", "longitude"),
        ("15N 71S", "one of N and S"),
        ("15 20 71 23", "no position"),
        ("Lima", "no position"),
    ],
)
def test_what_is_no_position_says_why(typed, cause):
    with pytest.raises(ValueError, match=cause):
        read_position(typed)


@given(st.text("0123456789NSEW°'\".,;:/- FLT", max_size=40))
def test_any_text_gives_a_position_on_the_earth_or_a_cause(typed):
    try:
        (latitude, longitude), _ = read_position(typed)
    except ValueError as refusal:
        assert "could not convert" not in str(refusal) and "invalid literal" not in str(refusal)
    else:
        assert abs(latitude) <= 90 and abs(longitude) <= 180
