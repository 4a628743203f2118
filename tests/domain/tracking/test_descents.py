from datetime import UTC, datetime, timedelta

import pytest

from ladr_lite.domain.tracking.descents import steep_descents

START = datetime(2026, 1, 1, tzinfo=UTC)


def flown(feet, every):
    return [(START + timedelta(seconds=every * place), one) for place, one in enumerate(feet)]


@pytest.mark.parametrize("relays", [1, 3])
def test_a_dive_is_measured_without_the_level_flight_round_it(relays):
    bursts = flown([35_000] * 30 + list(range(35_000, 10_000, -1000)) + [10_000] * 30, every=5)
    (descent,) = steep_descents(sorted(bursts * relays))
    assert (descent.start, descent.lost_ft) == (START + timedelta(seconds=150), 25_000)
    assert descent.ft_a_minute == pytest.approx(12_000)


@pytest.mark.parametrize(
    ("feet", "every", "rates"),
    [
        pytest.param(range(35_000, 0, -250), 5, [], id="a normal descent"),
        pytest.param([32_808] * 5 + [28_871] * 5, 5, [], id="one step of a coarse code"),
        pytest.param([35_000, 5000], 900, [], id="slow, across a gap"),
        pytest.param([35_000, 5000], 180, [10_000], id="steep, across a gap"),
        pytest.param([35_000, 5000], 0, [], id="two altitudes of one moment"),
        pytest.param([5000, 35_000], 60, [], id="a climb"),
        pytest.param([35_000, 29_000, 29_000, 29_000, 20_000], 60, [6000, 9000], id="two dives"),
    ],
)
def test_only_a_fast_loss_of_height_is_steep(feet, every, rates):
    assert [round(one.ft_a_minute) for one in steep_descents(flown(feet, every))] == rates
