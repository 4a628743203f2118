"""The plot of altitude against time on an event's page."""

import re
from datetime import UTC, datetime, timedelta

from lxml import html

from ladr_lite.domain.reports.report import Measure
from ladr_lite.web.charts import altitude_chart

# 24,000 ft in two minutes, and the seconds that pass between two uploads.
STEEP = re.compile(r"Steep descent, (12,000|11,\d00) ft/min")


def plot_after(ladr, *reports):
    for ago, place, feet in reports:
        event = ladr.send(
            place,
            ago=ago,
            altitude=Measure(feet, "FT"),
            altitude_source="GNSS",
            ground_speed=Measure(400, "KT"),
        )
    (plot,) = html.fromstring(ladr.browser("rcc").get(f"/events/{event}").text).xpath(
        "//div[@class='altitude']"
    )
    return plot


def test_a_steep_descent_is_marked_and_said_in_words(ladr):
    plot = plot_after(ladr, (4, (21.5, -80), 35_000), (2, (21.5, -79.8), 35_000), (0, (21.5, -79.6), 11_000))
    assert STEEP.search(plot.text_content())
    (marked,) = plot.find_class("marked")
    assert len(marked.get("points").split()) == 2
    assert "latest 11,000" in plot.find(".//svg").get("aria-label")


def test_the_altitude_of_a_doubtful_position_makes_no_descent(ladr):
    plot = plot_after(ladr, (2, (21.5, -80), 35_000), (1, (21.5, -79.9), 35_000), (0, (-30, 135), 1000))
    assert "Steep" not in plot.text_content()
    assert "latest 35,000" in plot.find(".//svg").get("aria-label")


def test_a_long_flight_of_many_dives_makes_a_small_drawing():
    start = datetime(2026, 1, 1, tzinfo=UTC)
    profile = [(start + timedelta(seconds=30 * at), 35_000 - at % 10 * 3000, None) for at in range(5000)]
    plot, latest = altitude_chart(profile)
    assert len(plot.points) + sum(map(len, plot.marked)) < 400
    assert (latest.end, plot.marked[-1][-1]) == (profile[-1][0], plot.points[-1])


def test_the_summary_tells_of_a_steep_descent_until_the_aircraft_levels_off(ladr):
    def headline_after(ago, longitude, feet):
        event = ladr.send((21.5, longitude), ago=ago, altitude=Measure(feet, "FT"), altitude_source="GNSS")
        return ladr.browser("rcc").words(f"/events/{event}", "event-headline")

    assert "Steep" not in headline_after(4, -80, 35_000)
    assert STEEP.search(headline_after(2, -79.8, 11_000))
    assert "Steep" not in headline_after(0, -79.6, 11_000)
