"""`python -m tests.upgrade.names FOLDER` prints the public Python names of the release checked out there.

Each line is a name, with its parameters if it can be called. A `*` marks those that are keyword-only.
"""

import ast
import sys
from pathlib import Path

OFFERED = ("domain", "formats", "services", "store", "channels", "settings.py")
OF_THE_FACTORY = ("create_application", "application_with_worker")


def _parameters(function):
    given = function.args
    names = [one.arg for one in given.posonlyargs + given.args if one.arg not in ("self", "cls")]
    return f"({','.join(names + [f'*{one.arg}' for one in given.kwonlyargs])})"


def _assigned(statement):
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return []
    targets = getattr(statement, "targets", None) or [statement.target]
    return [one for target in targets for one in getattr(target, "elts", [target])]


def _of_class(node):
    fields = [one.target.id for one in node.body if isinstance(one, ast.AnnAssign)]
    start = next((one for one in node.body if getattr(one, "name", "") == "__init__"), None)
    decorators = " ".join(map(ast.unparse, node.decorator_list))
    if start:
        yield node.name + _parameters(start)
        for target in (target for statement in ast.walk(start) for target in _assigned(statement)):
            if isinstance(target, ast.Attribute) and ast.unparse(target.value) == "self":
                yield f"{node.name}.{target.attr}"
    elif "dataclass" in decorators or "NamedTuple" in map(ast.unparse, node.bases):
        yield f"{node.name}({','.join('*' * ('kw_only' in decorators) + name for name in fields)})"
    else:
        yield node.name
    yield from (f"{node.name}.{member}" for member in _of_body(node.body))


def _of_body(body):
    for node in body:
        if isinstance(node, ast.ClassDef):
            yield from _of_class(node)
        elif isinstance(node, ast.FunctionDef):
            is_property = any("property" in ast.unparse(one) for one in node.decorator_list)
            yield node.name + ("" if is_property else _parameters(node))
        else:
            yield from (target.id for target in _assigned(node) if isinstance(target, ast.Name))


def public_names(package):
    for file in sorted(package.rglob("*.py")):
        parts = file.relative_to(package).parts
        is_factory = parts == ("server", "factory.py")
        if (parts[0] in OFFERED and "migrations" not in parts) or is_factory:
            module = ".".join(parts).removesuffix(".py").removesuffix(".__init__")
            for name in dict.fromkeys(_of_body(ast.parse(file.read_text(encoding="utf-8")).body)):
                is_private = "._" in "." + name.partition("(")[0]
                if not is_private and (not is_factory or name.startswith(OF_THE_FACTORY)):
                    yield f"{module}:{name}"


if __name__ == "__main__":
    print("\n".join(public_names(Path(sys.argv[1]) / "ladr_lite")))
