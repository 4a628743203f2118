"""Persons on board, endurance and dangerous goods. They belong to the event, not to one message."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ladr_lite.domain.phrase import Phrase, joined, labelled
from ladr_lite.domain.response.journal import Entry

LABELS = {
    "persons_on_board": Phrase("Persons on board"),
    "endurance": Phrase("Endurance"),
    "dangerous_goods": Phrase("Dangerous goods"),
}
# By the names in LABELS. An endurance is HHMM.
Values = dict[str, int | str]


@dataclass(frozen=True, slots=True)
class Stated:
    value: int | str
    entry: Entry  # says who stated it, and when


@dataclass(frozen=True, slots=True)
class Facts:
    """Each is None until it is stated."""

    persons_on_board: Stated | None = None
    endurance: Stated | None = None
    dangerous_goods: Stated | None = None

    @property
    def stated(self) -> dict[str, Stated]:
        return {name: one for name in LABELS if (one := getattr(self, name))}

    @property
    def values(self) -> Values:
        return {name: one.value for name, one in self.stated.items()}


def standing(statements: Iterable[tuple[Entry, Values]]) -> Facts:
    """The latest value of each. Statements come oldest first, and what one leaves out stays as it was."""
    facts = Facts()
    for entry, values in statements:
        facts = replace(facts, **{name: Stated(value, entry) for name, value in values.items()})
    return facts


def in_words(name: str, value: int | str) -> str:
    text = value if isinstance(value, str) else str(value)
    return f"{text[:2]}:{text[2:]}" if name == "endurance" else text


def listed(values: Values, between: str) -> str:
    return joined(between, (labelled(LABELS[name], in_words(name, value)) for name, value in values.items()))
