"""Where the bundled files are: inside the package in a wheel, beside it in a checkout."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

TEMPLATES = _ROOT / "templates"
STATIC = _ROOT / "static"
SCHEMAS = _ROOT / "schemas" / "fixm42"
TRANSLATIONS = _ROOT / "translations"
SEEDS = _ROOT / "seeds"
# In the instance folder.
DEMO_PASSWORD_FILE = "demo-password"


def package_folder(name: str) -> Path:
    """The folder of a dependency that is installed for its files. It is not imported."""
    spec = find_spec(name)
    if spec is None or not spec.submodule_search_locations:
        raise ModuleNotFoundError(f"The package {name} is missing. Install LADR Lite again.")
    return Path(next(iter(spec.submodule_search_locations)))
