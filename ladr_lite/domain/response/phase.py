"""The emergency phase that people have declared. The LADR never declares one (Doc 10150, 1.1.3)."""

from collections.abc import Iterable

from ladr_lite.domain.response.journal import Action, Entry, latest_of_each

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


def raises(entity_key: str, declared: str, journal: Iterable[Entry]) -> bool:
    """Whether it is higher than any phase of the unit's own that stands."""
    own = (entry for entry in declarations(journal) if entry.entity_key == entity_key)
    return all(is_higher(declared, entry.details["phase"]) for entry in own)


def is_higher(one: str, other: str | None) -> bool:
    return _LOWEST_FIRST.index(one) > _LOWEST_FIRST.index(other or NO_PHASE)


def last_raise(journal: Iterable[Entry]) -> Entry | None:
    """The declaration that brought the event up to its present phase. None if it came down to it."""
    entry, rose = _last_change(journal)
    return entry if rose else None


def last_lowering(journal: Iterable[Entry]) -> Entry | None:
    """The declaration that brought the event down to its present phase. None if it went up to it."""
    entry, rose = _last_change(journal)
    return None if rose else entry


def _last_change(journal: Iterable[Entry]) -> tuple[Entry | None, bool]:
    so_far: list[Entry] = []
    changed, rose, height = None, False, 0
    for entry in journal:
        if entry.deed is Action.DECLARED_PHASE:
            so_far.append(entry)
            if (new_height := _height(standing(so_far))) != height:
                changed, rose, height = entry, new_height > height, new_height
    return changed, rose


def _height(entry: Entry | None) -> int:
    return _LOWEST_FIRST.index(entry.details["phase"]) if entry else 0
