"""What is wrong with a page as it stands: axe's findings in each theme, its width and its buttons."""

from axe_playwright_python.sync_playwright import Axe

# A long table is the same row again and again, and axe is slow on it.
_LOOKED_AT = {"exclude": ["tr:nth-child(n+12)"]}
# The dark theme changes only colours.
_RULES = {"light": {}, "dark": {"runOnly": ["color-contrast", "link-in-text-block"]}}
_SETTLED = """async () => {
  await new Promise(requestAnimationFrame);
  for (const one of document.getAnimations()) if (one instanceof CSSTransition) one.finish();
}"""
_FORMS_WITH_RIVAL_BUTTONS = """[...document.forms].some((form) =>
  [...form.querySelectorAll(".primary")]
    .filter((button) => button.checkVisibility() && getComputedStyle(button).fontWeight > 400).length > 1)"""


def axe_findings(page):
    found = []
    for theme, rules in _RULES.items():
        page.emulate_media(color_scheme=theme)
        page.evaluate(_SETTLED)
        violations = (
            Axe().run(page, _LOOKED_AT, rules | {"resultTypes": ["violations"]}).response["violations"]
        )
        found += [
            f"{theme}: {one['id']} {node['html'][:150]}" for one in violations for node in one["nodes"][:3]
        ]
    page.emulate_media(color_scheme="light")
    return found


def layout_faults(page):
    faults = {
        "it scrolls sideways": "document.documentElement.scrollWidth > innerWidth",
        "a form has two primary buttons": _FORMS_WITH_RIVAL_BUTTONS,
    }
    return [fault for fault, shown_by in faults.items() if page.evaluate(shown_by)]
