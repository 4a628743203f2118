"""The scenario maker, the simulated beacon and its SIT 185s."""

import re
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from ladr_lite.domain.geodesy import Position, distance_nm
from ladr_lite.formats.telegrams.sit185 import read_sit185
from tests.support.workshop import control, events_of, play, reports_of, start

SKETCH = {"title": "Mine", "operator": "XLD", "address": "E8C123", "ending": "crash"}
ANDES = "1520S07123W\n1540S07050W"


def save(ladr, **changes):
    return ladr.browser("admin").post("/scenarios/new", SKETCH | changes)


def steepest_ft_a_minute(reports):
    times = [datetime.fromisoformat(one["time"]) for one in reports]
    return max(
        (one["altitude_ft"] - later["altitude_ft"]) / ((then - now) / timedelta(minutes=1))
        for (one, later), (now, then) in zip(pairwise(reports), pairwise(times), strict=True)
    )


@pytest.mark.parametrize(
    ("changes", "lowest", "highest"),
    [
        ({"waypoints": ANDES}, 11000, 15000),
        ({"waypoints": ANDES, "ground_ft": "16.400"}, 16400, 16400),
        ({"waypoints": "1520S07823W\n1540S07750W"}, 0, 0),
    ],
)
def test_a_crash_is_a_descent_that_ends_on_the_ground(ladr, clock, changes, lowest, highest):
    assert save(ladr, **changes).headers["HX-Redirect"] == "/exercises?scenario=mine"
    exercise_id = start(ladr, "mine")
    play(ladr, clock, 2)
    reports = reports_of(ladr, events_of(ladr, exercise_id)[0])
    assert reports[0]["altitude_ft"] == 35000 and lowest <= reports[-1]["altitude_ft"] <= highest
    assert steepest_ft_a_minute(reports) < 12100 and reports[0]["beacons"][0]["country"] == 760


def test_a_forced_crash_is_a_descent_too(ladr, clock):
    save(ladr, waypoints="1520S07123W\n1720S06800W", ending="silence")
    exercise_id = start(ladr, "mine", 100)
    play(ladr, clock, 1)
    assert [control(ladr, exercise_id, action).status_code for action in ("crash", "silence")] == [200, 409]
    play(ladr, clock, 9)
    reports = reports_of(ladr, events_of(ladr, exercise_id)[0])
    assert 8000 < reports[-1]["altitude_ft"] < 16000 and reports[-1]["ground_speed_kt"] == 0
    assert steepest_ft_a_minute(reports) < 15000 and not any(one["doubt"] for one in reports)


def test_waypoints_are_read_in_every_spelling_and_a_double_click_is_one_point(ladr):
    typed = "1520S07123W\nS15°20.0' W071°23.0'\n-15,33; -71,38\n-15.33, -71.38\n\nspqu"
    save(ladr, waypoints=typed)
    file = ladr.browser("admin").get("/scenarios/mine.toml").text
    assert re.findall(r"\[(-\d+\.\d\d)\d*, (-\d+\.\d\d)", file) == [("-15.33", "-71.38")] * 2 + [
        ("-16.34", "-71.58")
    ]
    assert '<option value="mine" selected>' in ladr.browser("admin").get("/exercises?scenario=mine").text


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"waypoints": "1520S07123W\n1570S07123W"},
            "Waypoints: number 2, '1570S07123W': minutes and seconds",
        ),
        ({"waypoints": "15, -71\n-40, 100"}, "Waypoints: the route takes"),
        ({"speed_kt": "5"}, "Speed, kt: it must be greater than or equal to 30"),
        ({"flight_plan.departure": "Lima!"}, "Flight plan departure: 'Lima!' is not a four-letter"),
        ({"message.minute": "soon", "message.to": "rcc", "message.text": "Hi"}, "Messages 1 minute: it must"),
    ],
)
def test_a_mistake_in_the_maker_is_named_by_its_field_and_not_by_a_line(ladr, changes, cause):
    refusal = save(ladr, **{"waypoints": ANDES} | changes)
    assert refusal.status_code == 400 and refusal.text.startswith(cause)


def test_the_maker_saves_messages_a_flight_plan_and_expected_times(ladr, clock):
    more = {
        "message.minute": ["0", "2"],
        "message.to": ["operator", "rcc"],
        "message.text": ['Say "hello"', ""],
    }
    more |= {
        "flight_plan.persons_on_board": "99",
        "flight_plan.route": "",
        "expected_minutes.validated": "2.5",
    }
    save(ladr, waypoints=ANDES, **more)
    file = ladr.browser("admin").get("/scenarios/mine.toml").text
    assert "persons_on_board = 99" in file and "validated = 2.5" in file and "route" not in file
    start(ladr, "mine")
    play(ladr, clock, 0.5)
    assert 'Say "hello"' in ladr.inbox("operator", "exercise")[0]["body"]


@pytest.mark.parametrize("scenario", ["south-america", "west-africa"])
def test_the_new_scenarios_send_only_what_real_centres_do(ladr, clock, scenario):
    exercise_id = start(ladr, scenario)
    play(ladr, clock, 0.5)
    (event,) = events_of(ladr, exercise_id)
    lacking = ("call_sign", "registration", "ground_speed_kt", "heading")
    assert {one[name] for one in reports_of(ladr, event) for name in lacking} == {None}
    page = ladr.browser("operator").get(f"/events/{event['id']}").text
    on_file = re.findall(r"<b>(XLD\d+)</b> XLD\w+, address <b>(\w+)</b>", page)
    own = ladr.get(f"/exercises/{exercise_id}")["aircraft"]
    assert len(set(on_file)) == 5 and (own["call_sign"], event["aircraft"]["address"]) in on_file
    assert own["call_sign"] not in ladr.browser("rcc").get(f"/events/{event['id']}").text


def test_sit_185s_go_to_the_responsible_rcc_and_one_comes_at_the_crash(ladr, clock):
    for name, fir in (("lima", "SPIM"), ("la-paz", "SLLF")):
        ladr.add(name, "rcc", firs=[fir])
    exercise_id = start(ladr, "south-america")
    play(ladr, clock, 5)
    (initial,), (crash, entered) = (
        [one["body"] for one in ladr.inbox(user, "sit185")] for user in ("lima", "la-paz")
    )
    assert ladr.inbox("rcc", "sit185") == [] and "INITIAL ALERT" in entered
    assert "E8CF21 ASSIGNED TO PERU" in initial and "760/PERU" in initial and "ABOVE 10000 METRES" in initial
    assert (
        "DOA POSITION MATCH ALERT" in crash
        and "BETWEEN 3400 AND 4000 METRES\n(BETWEEN 11200 AND 13100 FEET)" in crash
    )
    read, last = read_sit185(crash), events_of(ladr, exercise_id)[0]["last_position"]
    assert 0.3 < distance_nm(read.other_positions[0], Position(last["latitude"], last["longitude"])) < 2


def sit185(detected, position="GNSS - 21 30.00 N 080 00.00 W"):
    when = f"DETECTED AT {detected:%d %b %y %H%M%S} UTC" if detected else ""
    return {"text": f"AIRCRAFT 24 BIT ADDRESS D00123 {when} {position}"}


def test_the_look_up_weighs_time_and_position(ladr):
    now, rcc = datetime.now(UTC), ladr.browser("rcc")
    old = ladr.send((21.5, -80), at=now - timedelta(days=20), address="D00123")
    for today in (sit185(now), sit185(None)):
        refusal = rcc.post("/sit185", today).text
        assert "No event matches" in refusal and f"/events/{old}" in refusal
    assert re.search("(19|20) days from this message", rcc.post("/sit185", sit185(now)).text)
    assert rcc.post("/sit185", sit185(now - timedelta(days=20))).headers["HX-Redirect"] == f"/events/{old}"
    new = ladr.send((21.5, -80), at=now, address="D00123")
    assert (
        "was elsewhere at that time" in rcc.post("/sit185", sit185(now, "GNSS - 45 00.00 N 030 00.00 W")).text
    )
    either = "DOPPLER A - 45 00.0 N 030 00.0 W PROB 55 DOPPLER B - 21 33.0 N 080 04.0 W PROB 45"
    assert rcc.post("/sit185", sit185(now, either)).headers["HX-Redirect"] == f"/events/{new}"


@pytest.mark.parametrize(
    ("position", "words"),
    [
        ("ENCODED - 10 30.00 N - 020 15.00 E", "was elsewhere at that time"),
        ("ENCODED - 10 3O.00 N 020 15.00 E", "Cannot be read: 10 3O.00 N 020 15.00 E"),
    ],
)
def test_an_event_on_another_continent_is_no_match(ladr, position, words):
    ladr.send((21.5, -80), address="D00123")
    assert words in ladr.browser("rcc").post("/sit185", sit185(datetime.now(UTC), position)).text


def test_the_preview_names_all_who_will_be_notified(ladr, clock):
    for name, limit in (
        ("by-fir", {"firs": ["SPIM"]}),
        ("by-aircraft", {"aircraft": ["E8C123"]}),
        ("elsewhere", {"firs": ["MUFH"]}),
    ):
        ladr.add(name, "state", designators=["XLD"], limited_to=limit, subscription={})
    ladr.add("far-away", "rcc", firs=["YMMM"], subscription={})
    ladr.add("far-and-silent", "rcc", firs=["YMMM"])
    names = ["by-fir", "by-aircraft", "far-away", "elsewhere", "far-and-silent"]
    preview = ladr.browser("admin").post("/scenarios/reach", SKETCH | {"waypoints": ANDES}).text
    save(ladr, waypoints=ANDES)
    start(ladr, "mine")
    play(ladr, clock, 2)
    assert [name for name in names if name.title() in preview] == names[:3]
    assert [name for name in names if ladr.notified(name)] == names[:3]


def test_a_contributor_with_the_simulators_code_has_no_part_in_an_exercise(ladr, clock):
    ladr.add("unlucky", "contributor", contributor_code="990", subscription={})
    start(ladr)
    play(ladr, clock, 1)
    assert ladr.notified("operator")
    assert (ladr.notified("unlucky"), ladr.items("/events", "unlucky"), ladr.inbox("unlucky")) == ([], [], [])
    assert "XLD101" not in ladr.browser("unlucky").get("/live?listed=1").text


def test_a_forced_crash_before_a_turn_starts_from_the_present_altitude(ladr, clock):
    exercise_id = start(ladr, "west-africa", 100)
    play(ladr, clock, 1)
    control(ladr, exercise_id, "crash")
    play(ladr, clock, 3)
    reports = [
        one for one in reports_of(ladr, events_of(ladr, exercise_id)[0]) if one["altitude_ft"] is not None
    ]
    assert reports[-1]["altitude_ft"] == 0 and steepest_ft_a_minute(reports) < 20_000


def test_a_waypoint_with_no_altitude_keeps_the_level_and_contradictions_are_named(ladr):
    sketch = SKETCH | {"waypoints": "1520S07123W FL240\n1540S07050W", "flight_plan.endurance_minutes": "1"}
    late = {"message.minute": "90", "message.to": "rcc", "message.text": "Late"}
    reach = ladr.browser("admin").post("/scenarios/reach", sketch | late).text
    assert "at minute 90" in reach and "The fuel runs out" in reach
    save(ladr, **sketch)
    assert ladr.browser("admin").get("/scenarios/mine.toml").text.count("24000") == 2
