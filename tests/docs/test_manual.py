"""The manual names all that the product has, and nothing that it lacks."""

import re
from pathlib import Path
from pkgutil import resolve_name
from urllib.parse import unquote

import click
import pytest

from ladr_lite.api import routes  # noqa: F401 - importing it registers the routes
from ladr_lite.api.routing import OPERATIONS
from ladr_lite.cli.main import main
from ladr_lite.domain.findings import Code, NoVerdict, Outcome
from ladr_lite.domain.verification.mistakes import FLIGHT_MISTAKES, MISTAKES, RIGHT_SYSTEMS
from ladr_lite.formats.workshop.scenario import read_scenario
from ladr_lite.services.workshop import scenarios
from ladr_lite.settings import Settings, load_settings

ROOT = Path(__file__).parents[2]
GUIDES = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "instance" / "README.md", *GUIDES]
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def whole_manual():
    return "\n".join(file.read_text(encoding="utf-8") for file in PAGES)


def row_heads(name):
    """The code span that opens each table row."""
    return set(re.findall(r"^\| `([^`]+)`", page(name), re.MULTILINE))


def examples(name, language):
    return [block for kind, block in FENCED.findall(page(name)) if kind == language]


def commands(group=main, words="ladr-lite"):
    found = {}
    for name, command in group.commands.items():
        called = f"{words} {name}"
        found |= commands(command, called) if isinstance(command, click.Group) else {called: command}
    return found


def prose(file):
    return FENCED.sub("", file.read_text(encoding="utf-8"))


def anchors(file):
    headings = re.findall(r"^#+ (.+)", prose(file), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_the_settings_page_lists_exactly_the_settings():
    assert row_heads("settings") == set(Settings.model_fields)


def test_each_number_on_the_settings_page_is_the_default():
    stated = dict(re.findall(r"^\| `(\w+)` \| (-?[\d.]+) \|", page("settings"), re.MULTILINE))
    defaults = {name: field.default for name, field in Settings.model_fields.items()}
    numeric = {name: value for name, value in defaults.items() if type(value) in (int, float)}
    assert {name: float(value) for name, value in stated.items()} == numeric


def test_every_variable_in_the_manual_is_read_somewhere():
    known = {f"LADR_{name.upper()}" for name in Settings.model_fields}
    known |= {"LADR_TEST_SAMPLES", "LADR_TEST_SCREENSHOTS", "LADR_TEST_CHROMIUM", "LADR_TEST_EVERY_WRITE"}
    known |= {parameter.envvar for command in commands().values() for parameter in command.params}
    assert set(re.findall(r"\bLADR_[A-Z_]+", whole_manual())) - known == set()


def test_every_word_that_looks_like_a_setting_is_one():
    families = "admin amqp backup backups clamd delivery mail oidc proxy sms tile tls trusted"
    named = re.findall(rf"`((?:{families.replace(' ', '|')})_\w+)`", whole_manual())
    user_fields = {"oidc_subject"}
    assert set(named) - user_fields - set(Settings.model_fields) == set()


@pytest.mark.parametrize("name", ["settings", "administrator", "channels", "deployment"])
def test_the_example_settings_load(name, tmp_path):
    assert examples(name, "toml")
    for example in examples(name, "toml"):
        (tmp_path / "config.toml").write_text(example, encoding="utf-8")
        load_settings(tmp_path, {})


def test_the_commands_page_lists_exactly_the_commands():
    listed = {re.match(r"ladr-lite( [a-z][a-z-]*)+", head) for head in row_heads("commands")}
    assert {found[0] for found in listed if found} == set(commands())


def test_every_option_in_an_example_belongs_to_its_command():
    manual = whole_manual().replace("\\\n", " ")
    for called, command in commands().items():
        offered = {"--help", *(flag for parameter in command.params for flag in parameter.opts)}
        for arguments in re.findall(rf"{called}\b([^`\n#]*)", manual):
            assert set(re.findall(r"--[a-z-]+", arguments)) - offered == set(), called


def test_the_api_page_lists_exactly_the_routes():
    served = {
        f"{operation.method} "
        + re.sub(r"<(?:[^<>]*:)?(\w+)>", r"{\1}", operation.path).removeprefix("/api/v1")
        for operation in OPERATIONS.values()
    }
    assert {head for head in row_heads("api") if " /" in head} == served


def test_the_findings_page_lists_exactly_the_outcomes_and_codes():
    assert row_heads("findings") == {*Outcome, *NoVerdict, *Code}


def test_the_verification_page_names_every_check_and_mode():
    named = {*RIGHT_SYSTEMS, *MISTAKES, *MISTAKES.values(), *FLIGHT_MISTAKES, *FLIGHT_MISTAKES.values()}
    assert named - set(re.findall(r"`([\w-]+)`", page("verification"))) == set()


def test_the_scenarios_page_lists_those_that_ship_and_its_example_flies():
    assert set(scenarios.built_in()) - row_heads("scenarios") == set()
    (example,) = examples("scenarios", "toml")
    assert read_scenario(example.encode(), "scenarios.md").waypoints


def test_the_python_names_that_are_offered_exist_and_so_do_the_files_that_the_architecture_names():
    offered = [head for head in row_heads("developer") if head.startswith("ladr_lite.")]
    assert len(offered) >= 4
    assert all(callable(resolve_name(name)) for name in offered)
    files = set(re.findall(r"`((?:\w+/)*(?!\d)\w+\.py)`", page("architecture"))) - {"app.py"}
    sources = [file.as_posix() for part in ("ladr_lite", "tests") for file in (ROOT / part).rglob("*.py")]
    assert [name for name in files if not any(source.endswith(f"/{name}") for source in sources)] == []


def test_the_readme_links_to_every_page():
    readme = prose(ROOT / "README.md")
    assert [file.name for file in GUIDES if f"(docs/{file.name})" not in readme] == []


@pytest.mark.parametrize("file", PAGES, ids=lambda file: file.relative_to(ROOT).as_posix())
def test_relative_links_resolve(file):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(file)):
        path, _, anchor = unquote(link).partition("#")
        target = file.parent / path if path else file
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
