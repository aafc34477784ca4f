"""The one shape of every list."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Generic, TypeVar

from fastapi import Depends, Query
from pydantic import BaseModel, Field

T = TypeVar("T")

PAGE_ROWS = 10_000


class Page(BaseModel, Generic[T]):
    items: list[T]
    total: int = Field(description="How many rows match, on all pages")
    offset: int
    limit: int
    next_offset: int | None = Field(description="Where the next page starts; null on the last")


@dataclass(frozen=True, slots=True)
class Paging:
    offset: int
    limit: int

    def page(self, items: Sequence[T], total: int) -> Page[T]:
        """Wrap rows that are already cut to this page."""
        end = self.offset + self.limit
        return Page(
            items=list(items),
            total=total,
            offset=self.offset,
            limit=self.limit,
            next_offset=end if end < total else None,
        )

    def cut(self, rows: Sequence[T]) -> Page[T]:
        """This page of all the rows."""
        return self.page(rows[self.offset : self.offset + self.limit], len(rows))


async def _paging(
    offset: Annotated[int, Query(ge=0, le=2**31 - 1, description="Rows to skip")] = 0,
    limit: Annotated[int, Query(ge=1, le=PAGE_ROWS, description="Rows on a page")] = 100,
) -> Paging:
    return Paging(offset, limit)


Paged = Annotated[Paging, Depends(_paging)]
