"""Debian's headless Chromium, with every request beyond loopback blocked."""

import os
import re
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.support.calls import PASSWORD, csrf_token, eventually
from tests.support.peers import program

OUTSIDE = re.compile(r"^https?://(?!127\.0\.0\.1[:/])")
# Notes each tone that a page really starts, and each breach of its Content-Security-Policy.
_WATCH = """
window.tones = [];
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (...given) {
  if (this.context.state === "running") window.tones.push(this.frequency.value);
  return start.apply(this, given);
};
addEventListener("securitypolicyviolation", (event) => console.error(`CSP: ${event.violatedDirective}`));
"""


@contextmanager
def chromium(*arguments, **options):
    with sync_playwright() as playwright:
        path = os.environ.get("LADR_TEST_CHROMIUM") or program("chromium-headless-shell")
        # Names do not resolve, so the browser's own background requests go nowhere either.
        switches = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-quic"]
        # Without a graphics card, imitating one takes far longer than drawing directly.
        switches += ["--disable-gpu", "--disable-software-rasterizer"]
        yield playwright.chromium.launch(executable_path=path, args=[*switches, *arguments], **options)


def new_page(browser, width=1366, height=768, **options):
    """`page.problems` gathers script errors, breaches of the policy and requests to the outside."""
    context = browser.new_context(
        viewport={"width": width, "height": height},
        permissions=["clipboard-read", "clipboard-write"],
        **options,
    )
    context.add_init_script(_WATCH)
    page = context.new_page()
    page.problems = problems = []
    page.on(
        "request", lambda request: OUTSIDE.match(request.url) and problems.append(f"outside: {request.url}")
    )
    page.on("pageerror", lambda error: problems.append(error.stack))
    page.on(
        "console", lambda line: line.text.startswith("CSP") and problems.append(f"{line.text} on {page.url}")
    )
    page.on("response", lambda reply: reply.status == 500 and problems.append(f"500: {reply.url}"))
    page.on("dialog", lambda dialog: dialog.accept())
    return page


def sign_in(page, url, user, password=PASSWORD, land_on="/"):
    page.goto(f"{url}/login?next={land_on}")
    page.get_by_label("User name").fill(user)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url(lambda address: "/login" not in address)
    return page


def signed_in(browser, url, user, land_on="/", **size):
    """A new page. The form is sent without being shown, which saves a page load."""
    page = new_page(browser, **size)
    form = {"username": user, "password": PASSWORD}
    form["csrf_token"] = csrf_token(page.request.get(f"{url}/login").text())
    assert page.request.post(f"{url}/login", form=form, max_redirects=0).status == 302
    page.goto(url + land_on)
    return page


def press(page, button):
    page.get_by_role("button", name=button, exact=True).click()


def until(page, expression):
    """The value of a script expression, once it is true. Playwright's own waiting would need `eval`."""
    return eventually(lambda: page.evaluate(expression))
