"""Keeping the Python names of earlier releases working. `table` lists them.

An import hook gives a module its former names as it loads, so nothing is imported for their sake. A type
checker does not see them, which keeps this project's own code from using one.
"""

import sys
from collections.abc import Callable, Sequence
from functools import reduce, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from ladr_lite.former_names import table

_PACKAGE = "ladr_lite."


def install() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(_PACKAGE):
            return None
        if name.removeprefix(_PACKAGE) in table.MODULES:
            return ModuleSpec(name, _MovedModule())
        if not _former_names_in(name):
            return None
        others = (finder for finder in sys.meta_path if not isinstance(finder, _Finder))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec and spec.loader:
            spec.loader = _WithFormerNames(spec.loader)
        return spec


class _MovedModule(Loader):
    def exec_module(self, module: ModuleType) -> None:
        present = table.MODULES[module.__name__.removeprefix(_PACKAGE)]
        sys.modules[module.__name__] = import_module(_PACKAGE + present)


class _WithFormerNames(Loader):
    def __init__(self, loader: Loader) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        at_top_level = {}
        for former, present in _former_names_in(module.__name__).items():
            if former.endswith(")"):
                _add_argument(module, *former.removesuffix(")").split("("), present=present)
            elif "." in former:
                _add_member(module, *former.split("."), present=present)
            else:
                at_top_level[former] = present
        vars(module)["__getattr__"] = _look_up_in(module, at_top_level)


def _former_names_in(module_name: str) -> dict[str, str]:
    """Those of a package include its modules that have moved."""
    name = module_name.removeprefix(_PACKAGE)
    moved = {
        former.removeprefix(f"{name}."): f"{present}:"
        for former, present in table.MODULES.items()
        if former.rpartition(".")[0] == name
    }
    return moved | table.NAMES.get(name, {})


def _look_up_in(module: ModuleType, names: dict[str, str]) -> Callable[[str], Any]:
    def look_up(name: str) -> Any:
        if name == "__all__" and not hasattr(module, "__path__"):
            return [*(public for public in vars(module) if not public.startswith("_")), *names]
        if name not in names:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        elsewhere, _, present = names[name].rpartition(":")
        home = import_module(_PACKAGE + elsewhere) if elsewhere else module
        return getattr(home, present) if present else home

    return look_up


def _add_member(module: ModuleType, class_name: str, former: str, *, present: str) -> None:
    alias = property(lambda self: getattr(self, present), lambda self, value: setattr(self, present, value))
    setattr(getattr(module, class_name), former, alias)


def _add_argument(module: ModuleType, function_path: str, former: str, *, present: str) -> None:
    *owners, name = function_path.split(".")
    owner = reduce(getattr, owners, module)
    function = getattr(owner, name)

    @wraps(function)
    def accepting_former(*arguments: Any, **keywords: Any) -> Any:
        if former in keywords:
            keywords[present] = keywords.pop(former)
        return function(*arguments, **keywords)

    setattr(owner, name, accepting_former)
