from tests.support.calls import PASSWORD
from tests.support.messages import HAVANA, MEXICO, MIAMI, OPEN_SEA


def sees(ladr, user):
    return {event["id"] for event in ladr.items("/events", user)}


def test_each_profile_sees_its_domain_of_table_1_1(ladr):
    ours = ladr.send(MEXICO, ago=10)
    ladr.send(HAVANA, contributor_code="002")
    theirs = ladr.send(OPEN_SEA, address="D00002", operator="XLB", contributor_code="002")
    expected = {
        "operator": {ours}, "operator-other": {theirs},
        "state": {ours}, "rcc": {ours, theirs}, "ansp": {ours},
        "ansp-miami": set(), "contributor-001": {ours},
        "contributor-002": {ours, theirs}, "contributor-224": set(),
    }  # fmt: skip
    assert {user: sees(ladr, user) for user in expected} == expected
    assert len(ladr.items(f"/events/{ours}/reports", "ansp")) == 2


def test_an_ansp_sees_an_event_within_80_nm_of_its_fir(ladr):
    near, far = ladr.send((22.7, -80)), ladr.send((22.6, -80), address="D00002")
    assert sees(ladr, "ansp-miami") == {near}
    assert [ladr.get(f"/events/{one}")["firs_within_buffer"] for one in (near, far)] == [
        ["MUFH", "KZMA"],
        ["MUFH"],
    ]


def test_a_contributor_learns_nothing_from_anothers_reports(ladr):
    event_id = ladr.send(MEXICO, ago=10, operator="ZGA")
    ladr.send(MIAMI, contributor_code="002", registrations=("SECRET",))
    ladr.must("PATCH", f"/events/{event_id}/annotations", "rcc", json={"call_sign": "SECRET"})
    own = ladr.get(f"/events/{event_id}", "contributor-001")
    assert (own["report_count"], own["status"], own["operator"], own["firs"]) == (
        1,
        "silent",
        "ZGA",
        ["MMFR"],
    )
    for filters in (
        {"aircraft": "SECRET"},
        {"q": "SEC"},
        {"operator": "XLD"},
        {"fir": "KZMA"},
        {"bbox": "-78,27,-76,28"},
        {"status": "transmitting"},
    ):
        assert ladr.items("/events", "contributor-001", **filters) == []
        assert len(ladr.items("/events", "rcc", **filters)) == 1
    api = [f"/api/v1/events/{event_id}{path}" for path in ("", "/reports", "/export", "/export?format=csv")]
    api += [f"/ogc/collections/{name}/items" for name in ("reports", "tracks", "last-positions")]
    pages = [
        f"/events/{event_id}",
        f"/events/{event_id}/reports",
        f"/tracks?ids={event_id}",
        "/live?listed=1",
    ]
    for path in api + pages:
        texts = {user: ladr.browser(user).get(path).text for user in ("contributor-001", "rcc")}
        secrets = ("SECRET", "KZMA", "27.5,", "N27°")
        assert [any(secret in text for secret in secrets) for text in texts.values()] == [False, True], path


def test_an_entity_with_a_contributor_code_sees_both(ladr):
    ladr.add("air", "operator", designators=["XLA"], contributor_code="500")
    own, relayed = ladr.send(operator="XLA"), ladr.send(address="D00002", contributor_code="500", user="air")
    ladr.send(address="D00002"), ladr.send(contributor_code="500", operator="XLA", user="air")
    assert {event["id"]: event["report_count"] for event in ladr.items("/events", "air")} == {
        own: 2,
        relayed: 1,
    }
    ladr.must("POST", f"/events/{relayed}/validation", "operator", json={"finding": "GENUINE"})
    ladr.must("POST", f"/events/{relayed}/validation", "air", json={"finding": "FALSE_ACTIVATION"})
    assert ladr.get(f"/events/{relayed}")["validation"] == "GENUINE"


def test_preprod_quarantines_a_developmental_submitter_also_after_promotion(open_ladr):
    ladr = open_ladr("preprod")
    ladr.add("new", "contributor", contributor_code="500")
    trial = ladr.send(ago=2, contributor_code="500", user="new")
    assert (sees(ladr, "new"), sees(ladr, "admin"), sees(ladr, "rcc"), sees(ladr, "operator")) == (
        {trial},
        {trial},
        set(),
        set(),
    )
    assert ladr.notified("rcc") == ladr.notified("operator") == []
    real = ladr.send(ago=1)
    ladr.pass_verification("new")
    ladr.must("POST", "/contributors/500/status", json={"status": "monitored"})
    assert ladr.send(contributor_code="500", user="new") == real != trial
    assert [(event["id"], event["report_count"]) for event in ladr.items("/events", "rcc")] == [(real, 2)]
    assert (
        len(ladr.request("GET", "/ogc/collections/reports/items", auth=("rcc", PASSWORD)).json()["features"])
        == 2
    )


def test_in_integration_a_developmental_submitter_flows_like_any_other(ladr):
    ladr.add("new", "contributor", contributor_code="500")
    assert ladr.send(contributor_code="500", user="new") == ladr.send()
    assert ladr.notified("rcc") == ["MUFH"]


def test_withdrawing_an_entity_ends_its_access_and_notifications(ladr):
    session = ladr.browser("rcc")
    ladr.must("PUT", "/entities/demo-rcc", json={"name": "RCC", "profile": "rcc", "accredited": False})
    ladr.send()
    assert (ladr.call("GET", "/events", "rcc").status_code, session.get("/").status_code) == (403, 302)
    ladr.must("PUT", "/entities/demo-rcc", json={"name": "RCC", "profile": "rcc", "accredited": True})
    assert ladr.notified("rcc") == []
