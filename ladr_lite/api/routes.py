"""The API's blueprint, complete: importing a module is what registers its routes."""

from ladr_lite.api import (
    accounts,
    administration,
    contributors,
    events,
    exercises,
    me,
    messages,
    oauth,
    ogc,
    openapi,
    verification,
)
from ladr_lite.api.routing import PREFIXES, blueprint

MODULES = (
    messages,
    contributors,
    verification,
    events,
    me,
    accounts,
    administration,
    exercises,
    ogc,
    oauth,
    openapi,
)

__all__ = ["PREFIXES", "blueprint"]
