"""A program written against a release keeps working in every later one."""

import ast
import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from ladr_lite.former_names import table
from ladr_lite.services.environment import Caller
from tests.support.messages import message
from tests.support.workshop import under_way

ROOT = Path(__file__).parents[2]
RELEASED = [
    re.fullmatch(r"(.+):([\w.]+)(?:\((.*)\))?", line).groups()
    for file in Path(__file__).parent.glob("*/names.txt")
    for line in file.read_text().splitlines()
]


def _is_set_on_instances(owner, name):
    name = table.NAMES.get(owner.__module__.removeprefix("ladr_lite."), {}).get(
        f"{owner.__name__}.{name}", name
    )
    declared = any(name in vars(one).get("__annotations__", ()) for one in owner.__mro__)
    return declared or re.search(rf"self\.{name}\b", inspect.getsource(owner))


def _former_arguments(function):
    """What the wrappers round it rename."""
    renamed = {}
    while hasattr(function, "__wrapped__"):
        if inspect.isfunction(function) and "former" in (held := inspect.getclosurevars(function).nonlocals):
            renamed[held["former"]] = held["present"]
        function = function.__wrapped__
    return renamed


def _fault(module_name, path, parameters):
    *owners, name = path.split(".")
    owner = import_module(f"ladr_lite.{module_name}")
    for part in owners:
        if (owner := getattr(owner, part, None)) is None:
            return "is gone"
    if not hasattr(owner, name):
        return None if owners and _is_set_on_instances(owner, name) else "is gone"
    if parameters is None:
        return None
    found = getattr(owner, name)
    if isinstance(found, property):
        found = found.fget(owner)
    renamed = _former_arguments(found.__init__ if inspect.isclass(found) else found)
    present = [one for one in inspect.signature(found).parameters.values() if one.name != "self"]
    released = [renamed.get(one.lstrip("*"), one.lstrip("*")) for one in parameters.split(",") if one]
    in_order = len(released) - parameters.count("*")
    named = [one for one in present if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
    by_position = [one.name for one in named if one.kind is not one.KEYWORD_ONLY]
    if by_position[:in_order] != released[:in_order] or not set(released) <= {one.name for one in named}:
        return f"took ({parameters}) and takes {[one.name for one in named]}"
    if needed := [one.name for one in named if one.default is one.empty and one.name not in released]:
        return f"now needs {needed}"
    return None


def test_every_released_name_is_there_and_takes_its_arguments():
    assert len(RELEASED) > 1800
    faults = [f"{name[0]}:{name[1]} {fault}" for name in RELEASED if (fault := _fault(*name))]
    assert faults == [], "\n".join(faults)


def test_the_table_holds_only_released_names():
    modules = {module for module, _, _ in RELEASED}
    words = {word for _, path, parameters in RELEASED for word in re.findall(r"\w+", f"{path} {parameters}")}
    assert set(table.MODULES) <= modules
    assert {re.findall(r"\w+", former)[-1] for names in table.NAMES.values() for former in names} <= words


PROGRAM = """
import sys
from datetime import UTC, datetime
from pathlib import Path

import ladr_lite.services.post
assert "ladr_lite.services.uploads" not in sys.modules and "flask" not in sys.modules

from ladr_lite.domain.journal import Deed
from ladr_lite.services import deeds, examination, ingest, instance, notify, situation
from ladr_lite.services.intake import Arrival, Sender, Sitting, Upload
from ladr_lite.settings import load_settings
from ladr_lite.store import events, revisions
from ladr_lite.store.events import Realm

environment = instance.open_environments(load_settings(Path(sys.argv[1])))["integration"]
body, rcc = sys.stdin.buffer.read(), environment.directory().user_named("rcc")
upload = Upload(body=body, length=len(body), received=datetime.now(UTC), historic=True)
sender = Sender(name="program", source="here", contributor_code="001")
arrival = ingest.examine(environment, sender, upload, hurried=True)
assert isinstance(arrival, Arrival)
(receipt,) = ingest.receive_together(environment, arrivals=[arrival])
deeds.acknowledge(environment, rcc, receipt.verdict.event_id)
with environment.database.write() as connection:
    sitting = Sitting.of(environment, connection, revisions.current(connection))
    here = sitting.airspace.locate(receipt.stored.position)
    summaries = events.summaries_of(connection, receipt.stored.event_id)
    notify.notify(sitting, Realm(), receipt.stored, summaries, here)
with environment.database.glance() as connection:
    assert revisions.recall(connection, "secret")
seen = situation.situation(environment, rcc, receipt.verdict.event_id)
print(receipt.status, [entry.deed is Deed.ACKNOWLEDGED for entry in seen.entries], seen.checklist[0][0].deed)
"""


def test_a_program_written_for_the_first_release_runs_and_loads_only_what_it_names(folder):
    ran = subprocess.run([sys.executable, "-c", PROGRAM, folder], input=message(), capture_output=True)
    assert (ran.stdout.decode().strip(), ran.stderr.decode()) == ("201 [True] acknowledged", "")


def test_the_first_releases_debrief_still_gives_each_participants_steps(ladr, clock):
    exercise_id, event_id = under_way(ladr, clock)
    ladr.must("POST", f"/events/{event_id}/acknowledgement", "operator")
    admin = Caller(ladr.environment.directory().user_named("admin"), "")
    _, (part,) = import_module("ladr_lite.services.debrief").debrief(ladr.environment, admin, exercise_id)
    operator = next(one for one in part.participants if one.entity.key == "demo-operator")
    assert (part.event.id, len(part.reports), list(operator.firsts)) == (event_id, 1, ["acknowledged"])
    assert [task.deed for task in operator.missed] == ["validated", "informed_ats"]
    assert operator.timeline[-1].what == "Acknowledged"


def _names_used(file):
    """As `module:name`, for what the file imports and what it takes from an imported module."""
    tree, imported = ast.parse(file.read_text(encoding="utf-8")), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("ladr_lite"):
            imported |= {one.asname or one.name: f"{node.module}.{one.name}" for one in node.names}
    taken = (
        f"{imported[node.value.id]}.{node.attr}"
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in imported
    )
    return {name.removeprefix("ladr_lite.") for name in (*imported.values(), *taken)}


def test_the_projects_own_code_uses_no_former_name():
    """mypy sees to members and arguments, in the source."""
    former = {*table.MODULES, *(f"{module}.{name}" for module in table.NAMES for name in table.NAMES[module])}
    files = [
        file for folder in ("ladr_lite", "tests", "benchmarks") for file in (ROOT / folder).rglob("*.py")
    ]
    used = [
        (file.name, name)
        for file in files
        for name in _names_used(file)
        if name in former or name.rpartition(".")[0] in table.MODULES
    ]
    assert used == []
