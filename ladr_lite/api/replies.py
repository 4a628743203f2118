"""What replies have in common."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Generic, Self, TypeVar

from flask import Response
from pydantic import BaseModel, ConfigDict, PlainSerializer, WithJsonSchema

from ladr_lite.domain import times
from ladr_lite.http import context
from ladr_lite.services.paging import Page, Paging

Time = Annotated[
    datetime, PlainSerializer(times.iso), WithJsonSchema({"type": "string", "format": "date-time"})
]
Item = TypeVar("Item")
Source = TypeVar("Source")


class Reply(BaseModel):
    # Only the fields that a reply declares are read from the value it is made of, so nothing else can leak.
    model_config = ConfigDict(from_attributes=True, defer_build=True, serialize_by_alias=True)

    @classmethod
    def of(cls, source: object, /, **more: object) -> Self:
        return cls.model_validate(
            {name: more[name] if name in more else getattr(source, name) for name in cls.model_fields}
        )


class Items(Reply, Generic[Item]):
    items: list[Item]
    next: str | None

    @classmethod
    def paged(cls, page: Page[Source], render: Callable[[Source], Item]) -> Self:
        return cls(items=[render(item) for item in page.items], next=context.next_url(page.next_cursor))

    @classmethod
    def sliced(cls, everything: list[Source], paging: Paging, render: Callable[[Source], Item]) -> Self:
        """For a short list that is read whole."""
        start = paging.cursor or 0
        end = start + paging.limit
        return cls.paged(Page(everything[start:end], end if end < len(everything) else None), render)


def attachment(response: Response, file_name: str) -> Response:
    response.headers.set("Content-Disposition", "attachment", filename=file_name)
    return response
