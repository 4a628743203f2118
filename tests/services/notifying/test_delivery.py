import json
from datetime import UTC, datetime, timedelta

import time_machine

from tests.support import peers


def deliveries(ladr, user):
    return [
        (one["status"], one["attempts"])
        for item in ladr.items("/me/notifications", user)
        for one in item["deliveries"]
    ]


def test_with_nothing_set_up_every_channel_shows_in_the_inbox(ladr):
    addresses = {"phone": "+1 555 555 0100", "aftn_address": "mufhzqzx"}
    ladr.add("rescue", "rcc", subscription={"channels": ["email", "sms", "aftn", "amqp"], **addresses})
    event_id = ladr.send(call_sign="XLD7")
    inbox = {item["channel"]: item for item in ladr.inbox("rescue")}
    assert len(ladr.notified("rescue")) == 1 and {item["status"] for item in inbox.values()} == {"inbox"}
    for item in inbox.values():
        assert all(word in item["body"].upper() for word in ("XLD7", "INTEGRATION", "TEST", "NOT AN ALERT"))
    assert inbox["aftn"]["body"].startswith("ZCZC LDR001\r\nDD MUFHZQZX\r\n")
    assert (json.loads(inbox["amqp"]["body"])["event_id"], inbox["sms"]["address"]) == (
        event_id,
        "+15555550100",
    )


def test_mail_is_what_the_inbox_shows_and_demo_accounts_send_none(open_ladr, mail):
    ladr = open_ladr(**mail.settings)
    ladr.add("air", "operator", designators=["XLD"])
    ladr.must("PUT", "/me/subscription", "operator", json={"enabled": True, "email": "real@example.org"})
    event_id = ladr.send()
    assert deliveries(ladr, "air") == [("pending", 0)]
    ladr.deliver(), ladr.deliver()
    ((recipients, received),) = mail.received
    (shown,) = ladr.inbox("air")
    assert (recipients, received["Subject"], received.get_content().replace("\r\n", "\n")) == (
        ["air@example.org"],
        shown["subject"],
        shown["body"],
    )
    assert f"/integration/events/{event_id}" in shown["body"]
    assert (deliveries(ladr, "air"), deliveries(ladr, "operator")) == ([("delivered", 1)], [("inbox", 0)])


def test_sending_mail_looks_up_no_name_which_could_hang_with_no_network(open_ladr, monkeypatch):
    with peers.MailServer(server_hostname="mail.example.org") as mail:
        ladr = open_ladr(**mail.settings)
        ladr.add("centre", "rcc", subscription={})
        ladr.send()
        monkeypatch.delattr("socket.getfqdn")
        ladr.deliver()
    assert len(mail.to("centre")) == 1


def test_a_line_break_and_bcc_in_a_subject_stay_text(open_ladr, mail):
    ladr = open_ladr(**mail.settings)
    ladr.must("PUT", "/me/subscription", json={"enabled": False, "email": "admin@example.org"})
    ladr.must("PUT", "/entities/demo-rcc", json={"name": "Réunion\r\nBcc: spy@example.org", "profile": "rcc"})
    for text in ("First", "Second"):
        ladr.must("POST", "/feedback", "rcc", json={"text": text})
    ladr.deliver()
    assert [recipients for recipients, _ in mail.received] == [["admin@example.org"]] * 2
    assert (
        mail.to("admin")[0]["Bcc"] is None
        and "Réunion Bcc: spy@example.org" in mail.to("admin")[0]["Subject"]
    )


def test_a_refused_address_fails_for_good_and_a_busy_one_is_tried_again(open_ladr, mail):
    ladr = open_ladr(**mail.settings)
    mail.refusals = {"gone@example.org": "550 No such user", "busy@example.org": "451 Later"}
    for name in ("gone", "busy", "fine"):
        ladr.add(name, "rcc", subscription={})
    event_id = ladr.send()
    with time_machine.travel(datetime.now(UTC), tick=False) as clock:
        ladr.deliver()
        assert [deliveries(ladr, name) for name in ("gone", "busy", "fine")] == [
            [("failed", 1)],
            [("pending", 1)],
            [("delivered", 1)],
        ]
        mail.refusals.clear()
        clock.shift(2)
        ladr.deliver()
    states = {one["entity"]: one["delivery"] for one in ladr.get(f"/events/{event_id}")["stakeholders"]}
    assert [states[name] for name in ("gone", "busy", "fine")] == ["failed", "delivered", "delivered"]
    assert (
        "No such user"
        not in ladr.inbox("gone")[0]["error"] + ladr.browser("gone").get("/inbox").text.partition("<main")[2]
    )
    assert "550 No such user" in ladr.browser("admin").get("/admin/service").text


def test_a_mail_server_that_never_answers_times_out_backs_off_and_is_retried(open_ladr):
    with peers.deaf_server() as port, time_machine.travel(datetime.now(UTC), tick=False) as clock:
        ladr = open_ladr(mail_server="127.0.0.1", mail_port=port, delivery_timeout_seconds=0.2)
        ladr.add("rescue", "rcc", subscription={})
        ladr.send()
        attempts = []
        for _ in range(4):
            ladr.deliver()
            attempts.append(deliveries(ladr, "rescue")[0][1])
            clock.shift(1)
        assert attempts == [1, 2, 2, 3] and "timed out" in ladr.browser("admin").get("/admin/service").text
    with peers.MailServer(port) as mail, time_machine.travel(datetime.now(UTC) + timedelta(minutes=2)):
        open_ladr(**mail.settings).deliver()
        assert len(mail.to("rescue")) == 1 and deliveries(ladr, "rescue") == [("delivered", 4)]


def test_sms_goes_to_the_gateway_and_aftn_to_the_spool(open_ladr, tmp_path):
    with peers.sms_gateway() as (url, received):
        ladr = open_ladr(sms_url=url, aftn_spool=tmp_path / "spool")
        ladr.add(
            "rescue",
            "rcc",
            subscription={"channels": ["sms", "aftn"], "phone": "+15555550100", "aftn_address": "MUFHZQZX"},
        )
        ladr.add("no-phone", "rcc", subscription={"channels": ["sms"]})
        ladr.send()
        ladr.deliver()
    shown = {item["channel"]: item["body"] for item in ladr.inbox("rescue")}
    assert [(sms["to"], sms["message"]) for sms in received] == [("+15555550100", shown["sms"])]
    assert [file.read_bytes().decode() for file in (tmp_path / "spool").iterdir()] == [shown["aftn"]]
    assert (deliveries(ladr, "rescue"), deliveries(ladr, "no-phone")) == (
        [("delivered", 1)] * 2,
        [("failed", 0)],
    )


def test_an_sms_in_spanish_from_a_long_address_fits_one_segment(open_ladr):
    ladr = open_ladr(public_url="https://ladr.aviacion.example.org")
    ladr.add("rescue", "rcc", subscription={"channels": ["sms"], "phone": "+15555550100"})
    ladr.browser("rescue").post("/account/language", {"language": "es"})
    ladr.send()
    (sms,) = (row["body"] for row in ladr.rows()["outbox"] if row["channel"] == "sms")
    assert sms.isascii() and len(sms) <= 160
    assert sms.startswith("LADR Lite PRUEBA integracion: ") and sms.endswith("example.org/integration/")


def test_send_me_a_test_shows_the_last_result_of_each_channel(open_ladr, mail):
    ladr = open_ladr(**mail.settings)
    ladr.add("rescue", "rcc", subscription={"channels": ["email", "amqp"]})
    session = ladr.browser("rescue")
    assert [session.post("/settings/test").status_code for _ in range(2)] == [200, 409]
    ladr.deliver()
    results = session.get("/settings/results").text
    assert "Test message" in mail.to("rescue")[0]["Subject"]
    assert (results.count("Delivered"), results.count("Inbox only"), results.count("Nothing sent yet")) == (
        1,
        1,
        2,
    )
