"""The order in which a rater goes through a recording's segments."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from annotator.model.span import Span


class Entry(NamedTuple):
    rank: float
    """The same for all in time order; the score when the least sure come first."""
    span: Span
    id: str


class Entries:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self._ordered = sorted(entries)
        self._by_id = {entry.id: entry for entry in self._ordered}

    def __len__(self) -> int:
        return len(self._ordered)

    def __getitem__(self, row: int) -> Entry:
        return self._ordered[row]

    def row_of(self, entry_id: str | None) -> int | None:
        entry = self._by_id.get(entry_id or "")
        return None if entry is None else bisect_left(self._ordered, entry)

    def put(self, entry: Entry) -> None:
        self.remove(entry.id)
        self._ordered.insert(bisect_left(self._ordered, entry), entry)
        self._by_id[entry.id] = entry

    def remove(self, entry_id: str) -> None:
        if (row := self.row_of(entry_id)) is not None:
            del self._ordered[row], self._by_id[entry_id]

    def first_row_from(self, sample: int) -> int:
        """The first row that starts at or after a position, or the number of rows."""
        later = (row for row, entry in enumerate(self._ordered) if entry.span.start >= sample)
        return next(later, len(self))

    def round_from(self, row: int) -> Iterator[Entry]:
        """Every entry once, from this row on and then from the top."""
        return (self._ordered[(row + step) % len(self)] for step in range(len(self)))
