"""Running exercises in process, on a clock that the test moves."""

from ladr_lite.services.workshop import playback

GROUP = ["demo-operator", "demo-ansp-mexico", "demo-rcc"]


def start(ladr, scenario="caribbean", speed=600, user="admin", **more):
    return ladr.must("POST", "/exercises", user, json={"scenario": scenario, "speed": speed, **more})["id"]


def play(ladr, clock, seconds, step=0.5):
    for _ in range(round(seconds / step)):
        clock.shift(step)
        playback.play(ladr.environment)


def control(ladr, exercise_id, action, **more):
    return ladr.call("POST", f"/exercises/{exercise_id}/control", json={"action": action, **more})


def events_of(ladr, exercise_id):
    return [ladr.get(f"/events/{one}") for one in ladr.get(f"/exercises/{exercise_id}")["event_ids"]]


def reports_of(ladr, event):
    return ladr.items(f"/events/{event['id']}/reports", limit=1000)


def under_way(ladr, clock, scenario="caribbean", **more):
    """At speed 1, just after its first position. Returns the ids of the exercise and its event."""
    exercise_id = start(ladr, scenario, 1, **more)
    play(ladr, clock, 0.5)
    return exercise_id, events_of(ladr, exercise_id)[0]["id"]


def say(ladr, event_id, user, to, text="Hello", **more):
    return ladr.call("POST", f"/events/{event_id}/messages", user, json={"to": to, "text": text, **more})


def debrief(ladr, exercise_id, user="admin"):
    """The timeline, and the participants by key."""
    found = ladr.get(f"/exercises/{exercise_id}/debrief", user)
    return found["timeline"], {one["entity"]: one for one in found["participants"]}
