"""Pages that continue from a key, so rows that arrive meanwhile shift nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from pydantic import Field

from ladr_lite.formats.reading import fields

Item = TypeVar("Item")


class Paging(fields.Form):
    limit: int = Field(100, ge=1, le=1000)
    cursor: int | None = Field(None, ge=0, lt=2**63, description="From the `next` link of the page before.")


@dataclass(frozen=True, slots=True)
class Page(Generic[Item]):
    items: Sequence[Item]
    next_cursor: int | None


def page(found: Sequence[Item], limit: int, key: Callable[[Item], int]) -> Page[Item]:
    """`found` was read with one more than the limit, which tells whether more follow."""
    return Page(found[:limit], key(found[limit - 1]) if len(found) > limit else None)
