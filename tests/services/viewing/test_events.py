from datetime import UTC, datetime

NEAR_HAVANA = (21.6, -80.0)


def place(event):
    return event["last_position"]["latitude"], event["last_position"]["longitude"]


def test_events_are_found_by_operator_identifier_area_and_time(ladr):
    first = ladr.send(
        registrations=("XABJH",), call_sign="XLD12", selcal="ABCD", hex_ids=("B274FA041FD47100CEA3F00",)
    )
    between = datetime.now(UTC).isoformat()
    second = ladr.send((-17, -179.5), address="D00002", operator="XLB")

    def found(**filters):
        return [event["id"] for event in ladr.items("/events", **filters)]

    assert found() == [second, first]
    for identifier in ("xa-bjh", "d00001", "XLD12", "ab-cd", "B274FA041FD4710"):
        assert found(aircraft=identifier) == [first]
    assert (
        found(operator="xld") == found(fir="MUFH") == found(q="xab") == found(bbox="-81,21,-79,22") == [first]
    )
    assert found(bbox="179,-20,-179,-10") == found(since=between) == found(fir="NFFF") == [second]
    assert found(bbox="-179,-20,179,-10") == found(aircraft="%") == found(q="%") == found(q="\x01") == []


def test_lists_page_without_gaps_or_repeats(ladr):
    at = datetime.now(UTC)
    event_ids = [ladr.send(address=f"D0000{number}") for number in range(5)]
    for ago, code in ((3, "001"), (5, "001"), (3, "002"), (4, "002")):
        ladr.send(at=at, ago=ago, address="D00004", contributor_code=code)
    for path in ("/events", f"/events/{event_ids[-1]}/reports", "/audit/data"):
        page = ladr.get(path, limit=2)
        items = page["items"]
        while page["next"]:
            page = ladr.follow(page["next"])
            items += page["items"]
        assert items == ladr.items(path) and len(items) >= 5
    times = [one["time"] for one in ladr.items(f"/events/{event_ids[-1]}/reports")]
    assert times == sorted(times)


def test_the_flag_is_the_operators_latest_finding_and_all_are_kept(ladr):
    event_id = ladr.send()
    findings = [
        ("rcc", "UNDETERMINED"),
        ("ansp", "GENUINE"),
        ("operator", "FALSE_ACTIVATION"),
        ("rcc", "GENUINE"),
    ]
    replies = [
        ladr.must("POST", f"/events/{event_id}/validation", user, json={"finding": finding, "note": "n"})
        for user, finding in findings
    ]
    assert [reply["validation"] for reply in replies] == [
        "UNDETERMINED",
        "UNDETERMINED",
        "FALSE_ACTIVATION",
        "FALSE_ACTIVATION",
    ]
    assert [(entry["user_name"], entry["details"]["finding"]) for entry in replies[-1]["history"]] == findings


def test_annotations_stay_apart_from_the_reports(ladr):
    event_id = ladr.send()
    ladr.must(
        "PATCH", f"/events/{event_id}/annotations", "rcc", json={"registration": "xa-bjh", "note": "By radio"}
    )
    event = ladr.must(
        "PATCH", f"/events/{event_id}/annotations", "operator", json={"note": None, "call_sign": "XLD9"}
    )
    assert event["annotations"] == {"registration": "XABJH", "call_sign": "XLD9"}
    assert event["aircraft"]["registration"] is event["last_position"]["registration"] is None
    assert [entry["user_name"] for entry in event["history"]] == ["rcc", "operator"]
