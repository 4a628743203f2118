"""Training alone in the demo."""

import pytest

from ladr_lite.services.workshop import scenarios
from tests.support.calls import PASSWORD
from tests.support.workshop import debrief, events_of, play

FLIGHTS = ("cuba-ditching", "cuba-false-activation", "caribbean")


def train(ladr, pages, role, scenario=""):
    reply = pages.post("/train", {"role": role, "scenario": scenario})
    return reply.headers["HX-Redirect"].partition("exercise=")[2]


@pytest.mark.parametrize("scenario", FLIGHTS)
@pytest.mark.parametrize("role", ["rcc", "ansp", "operator"])
def test_each_role_has_steps_in_each_flight_and_no_role_is_left_empty(ladr, clock, role, scenario):
    exercise_id = train(ladr, ladr.browser("rcc"), role, scenario)
    for _ in range(60):
        play(ladr, clock, 2, step=2)
        (event,) = events_of(ladr, exercise_id)
        if f"demo-{role}" in event["responsible"].values():
            break
    assert f"demo-{role}" in event["responsible"].values() and event["missing"] == []


def test_the_title_of_a_surprise_is_on_no_page_until_the_debrief(ladr, clock):
    pages = ladr.browser("rcc")
    exercise_id = train(ladr, pages, "rcc")
    play(ladr, clock, 4)
    (event,) = events_of(ladr, exercise_id)
    name = ladr.get(f"/exercises/{exercise_id}")["scenario"]
    title = scenarios.catalogue(ladr.environment)[name].scenario.title
    paths = (f"/?exercise={exercise_id}", f"/events/{event['id']}", "/inbox", "/debriefs")
    assert [path for path in paths if title in pages.get(path).text] == []
    assert pages.get(f"/exercises/{exercise_id}/debrief").status_code == 403
    assert (
        title
        in pages.get(
            pages.post(f"/train/{exercise_id}/finish").headers["HX-Redirect"].removeprefix("/integration")
        ).text
    )
    assert "demo-rcc" in debrief(ladr, exercise_id)[1]


def test_a_new_flight_replaces_the_earlier_one_of_the_same_role_only(ladr):
    pages = ladr.browser("rcc")
    train(ladr, pages, "rcc")
    kept = {train(ladr, pages, "operator"), train(ladr, pages, "rcc")}
    assert {one["id"] for one in ladr.items("/exercises") if one["status"] == "running"} == kept


def test_nobody_gets_an_account_whose_password_they_do_not_know(ladr):
    ladr.add("outside", "rcc")
    assert ladr.browser("outside").post("/train", {"role": "rcc"}).status_code == 403
    ladr.browser("ansp").post(
        "/account/password", {"current_password": PASSWORD, "password": "another long password"}
    )
    refused = ladr.browser("rcc").post("/train", {"role": "ansp"})
    assert refused.status_code == 403 and "another password" in refused.text
    assert ladr.items("/exercises") == []


def test_only_the_player_ends_its_flight(ladr):
    exercise_id = train(ladr, ladr.browser("rcc"), "rcc")
    assert ladr.browser("operator").post(f"/train/{exercise_id}/finish").status_code == 403
    assert ladr.get(f"/exercises/{exercise_id}")["status"] == "running"
