"""The emergency phase that people have declared. The LADR never declares one (Doc 10150, 1.1.3)."""

from collections.abc import Iterable

from ladr_lite.domain.journal import Action, Entry, latest_of_each

NO_PHASE = "NONE"
# A declaration has this detail if it was made by the RCC that was then responsible.
REPLACES_EARLIER = "replaces_earlier"
_LOWEST_FIRST = (NO_PHASE, "INCERFA", "ALERFA", "DETRESFA")


def declarations(journal: Iterable[Entry]) -> list[Entry]:
    """Each unit's latest, oldest first, less those that the responsible RCC has replaced."""
    declared = (entry for entry in journal if entry.deed is Action.DECLARED_PHASE)
    return latest_of_each(declared, lambda entry: REPLACES_EARLIER in entry.details)


def lowered_for(entity_key: str, journal: Iterable[Entry]) -> tuple[Entry, Entry] | None:
    """The unit's last declaration, and the responsible RCC's lower one that has replaced it."""
    declared = [entry for entry in journal if entry.deed is Action.DECLARED_PHASE]
    own = next((entry for entry in reversed(declared) if entry.entity_key == entity_key), None)
    standing = declarations(declared)
    if own is None or own in standing:
        return None
    final = next(e for e in reversed(declared) if REPLACES_EARLIER in e.details and e.knew_of(own))
    return (own, final) if _height(final) < _height(own) else None


def standing(journal: Iterable[Entry]) -> Entry | None:
    """The highest phase that stands. Of equals, the first to be declared."""
    declared = [entry for entry in declarations(journal) if _height(entry)]
    return min(declared, key=lambda entry: (-_height(entry), entry.time), default=None)


def last_raise(journal: Iterable[Entry]) -> Entry | None:
    """The declaration that brought the event up to its present phase. None if it came down to it."""
    so_far: list[Entry] = []
    raised, height = None, 0
    for entry in journal:
        if entry.deed is Action.DECLARED_PHASE:
            so_far.append(entry)
            if (new_height := _height(standing(so_far))) != height:
                raised, height = entry if new_height > height else None, new_height
    return raised


def _height(entry: Entry | None) -> int:
    return _LOWEST_FIRST.index(entry.details["phase"]) if entry else 0
