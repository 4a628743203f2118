"""The emergency phase that people have declared. The LADR never declares one (Doc 10150, 1.1.3)."""

from collections.abc import Iterable

from ladr_lite.domain.journal import Action, Entry

NO_PHASE = "NONE"
# A declaration has this detail if it was made by the RCC that was then responsible.
REPLACES_EARLIER = "replaces_earlier"
_LOWEST_FIRST = (NO_PHASE, "INCERFA", "ALERFA", "DETRESFA")


def declarations(journal: Iterable[Entry]) -> dict[str, Entry]:
    """Each unit's latest, by entity key, less those that the responsible RCC has replaced."""
    latest: dict[str, Entry] = {}
    for entry in journal:
        if entry.deed is Action.DECLARED_PHASE:
            if entry.details.get(REPLACES_EARLIER):
                latest.clear()
            latest[entry.entity_key] = entry
    return latest


def standing(journal: Iterable[Entry]) -> Entry | None:
    """The highest phase that stands. Of equals, the first to be declared."""
    declared = [entry for entry in declarations(journal).values() if _height(entry)]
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
