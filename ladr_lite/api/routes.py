"""The API's blueprint, complete: importing a module is what registers its routes."""

from ladr_lite.api import (
    accounts,
    administration,
    amqp_bodies,
    changes,
    contributors,
    debriefs,
    event_messages,
    events,
    exercises,
    faults,
    me,
    messages,
    oauth,
    ogc,
    openapi,
    roster,
    verification,
)
from ladr_lite.api.routing import PREFIXES, blueprint

MODULES = (
    messages,
    contributors,
    verification,
    faults,
    events,
    changes,
    event_messages,
    me,
    accounts,
    administration,
    exercises,
    debriefs,
    roster,
    ogc,
    oauth,
    amqp_bodies,
    openapi,
)

__all__ = ["PREFIXES", "blueprint"]
