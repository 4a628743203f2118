"""On the server, a form acts once for each key and content."""

import re
from io import BytesIO

import pytest

from ladr_lite import resources
from ladr_lite.services.viewing import feedback
from tests.support.calls import PASSWORD


def feedback_texts(ladr):
    return sorted(row["text"] for row in ladr.rows()["feedback"])


def test_a_repeat_gets_the_first_reply_also_after_a_restart(open_ladr):
    ladr = open_ladr()
    first = ladr.browser("rcc").post("/feedback", {"text": "One"}, key="a")
    ladr = open_ladr()
    again = ladr.browser("rcc").post("/feedback", {"text": "One"}, key="a")
    assert (again.text, again.headers["HX-Trigger"]) == (first.text, "saved")
    assert feedback_texts(ladr) == ["One"]


def test_another_key_another_text_and_another_user_each_act(ladr):
    for user, text, key in (("rcc", "A", "a"), ("rcc", "A", "b"), ("rcc", "B", "a"), ("operator", "A", "a")):
        assert ladr.browser(user).post("/feedback", {"text": text}, key=key).status_code == 200
    assert feedback_texts(ladr) == ["A", "A", "A", "B"]


def test_a_refused_form_acts_once_its_cause_has_gone(ladr):
    pages, form = ladr.browser("admin"), {"name": "ana", "new": "1", "password": PASSWORD}
    assert pages.post("/entities/centre/users", form, key="a").status_code >= 400
    ladr.add("centre", "rcc")
    assert pages.post("/entities/centre/users", form, key="a").status_code == 204
    assert ladr.get("/me", "ana")["name"] == "ana"


def test_a_repeat_says_its_message_once_whether_or_not_the_first_reply_came(ladr):
    first, lost = ladr.browser("admin"), ladr.browser("admin")
    for pages in (first, first, lost):
        assert (
            "/exercises"
            in pages.post("/exercises", {"scenario": "caribbean"}, key="a").headers["HX-Redirect"]
        )
    assert [pages.get("/exercises").text.count("has started.") for pages in (first, lost)] == [1, 1]
    assert len(ladr.items("/exercises")) == 1


def test_a_plain_form_has_its_key_in_the_page(ladr):
    pages = ladr.browser("rcc")
    for _ in range(2):
        fields = dict(re.findall(r'name="(form_key|page_user)" value="(.*?)"', pages.get("/account").text))
        for _ in range(2):
            assert pages.post("/feedback", fields | {"text": "One"}, htmx=False).status_code == 303
    assert feedback_texts(ladr) == ["One", "One"]


def test_a_file_counts_as_content(ladr):
    pages, text = ladr.browser("admin"), (resources.SEEDS / "scenarios" / "cancellation.toml").read_text()
    for title in ("One ", "One ", "Two "):
        file = BytesIO(text.replace('title = "', f'title = "{title}').encode())
        assert pages.post("/scenarios", {"file": (file, "a.toml")}, key="a").status_code == 204
    assert len(ladr.rows()["scenarios"]) == 2


def test_a_new_token_is_shown_again_but_is_not_stored_and_its_reply_goes_after_a_day(ladr, clock):
    pages = ladr.browser("rcc")
    [token] = {
        re.search(r'id="new-token">(.*?)<', pages.post("/account/tokens", key="a").text)[1] for _ in range(2)
    }
    assert len(ladr.items("/me/tokens", "rcc")) == 1 and token not in repr(ladr.rows())
    clock.shift(25 * 3600)
    ladr.browser("rcc").post("/feedback", {"text": "One"}, key="b")
    assert len(ladr.rows()["sent_forms"]) == 1


def test_after_a_crash_a_repeat_is_told_to_check_first(ladr, clock, monkeypatch):
    def die(*_):
        raise SystemExit

    pages = ladr.browser("rcc")
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(feedback, "send", die)
        pages.post("/feedback", {"text": "One"}, key="a")
    clock.shift(180)
    assert "Check whether it was done" in pages.post("/feedback", {"text": "One"}, key="a").text
    assert feedback_texts(ladr) == []
    pages.post("/feedback", {"text": "One"}, key="a")
    assert feedback_texts(ladr) == ["One"]
