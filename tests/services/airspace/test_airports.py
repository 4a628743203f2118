import pytest

from ladr_lite.domain.geodesy import Position, travel
from ladr_lite.services.airspace import airports


def test_a_place_is_measured_from_the_airfield_that_it_names_and_not_from_its_city():
    assert airports.place_in_words(Position(22.47, -85.095)) == "57 NM NW of San Julian Air Base"


@pytest.mark.parametrize(("miles", "words"), [(1, "Within 2 NM of"), (5, "5 NM N of")])
def test_an_airport_with_only_the_name_of_a_place_is_called_an_airport(miles, words):
    airport = next(one for one in airports.every() if one.name == "Corn Island")
    assert airports.place_in_words(travel(airport.position, 0, miles)) == f"{words} Corn Island airport"
