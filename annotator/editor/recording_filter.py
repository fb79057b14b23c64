"""Finds recordings by what is typed above their list.

A word must occur in the name, participant or class, or in a metadata value. `column=value`,
`!=`, `<`, `<=`, `>` and `>=` test one column. Quotes hold words together. All terms must hold.
"""

import math
import operator
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

from annotator.model.records import Recording

_TERM = re.compile(r'(?:("[^"]*"|[^\s"=!<>]+)\s*(!=|<=|>=|=|<|>)\s*)?("[^"]*"?|[^\s"]+)?')
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_OWN_COLUMNS: dict[str, Callable[[Recording], str]] = {
    "participant": lambda recording: recording.participant,
    "class": lambda recording: recording.class_name,
    "seconds": lambda recording: str(recording.duration_s),
}


def term_for(column: str, value: str = "") -> str:
    """What to type to test a column."""
    return "=".join(
        f'"{text}"' if re.search(r"[\s=!<>]", text) else text for text in (column, value)
    )


class RecordingFilter:
    def __init__(self, recordings: Sequence[Recording]) -> None:
        self._recordings = recordings
        self._values: dict[str, list[str]] = {}

    @cached_property
    def columns(self) -> list[str]:
        metadata: set[str] = set().union(*(each.metadata for each in self._recordings))
        own = [name for name, read in _OWN_COLUMNS.items() if any(map(read, self._recordings))]
        return list(dict.fromkeys([*own, *sorted(metadata)]))

    def common_values(self, column: str, most: int) -> list[tuple[str, int]]:
        return Counter(filter(None, self._column(column))).most_common(most)

    def matching(self, query: str) -> list[Recording]:
        rows: Sequence[int] = range(len(self._recordings))
        for column, comparison, quoted in _TERM.findall(_folded(query)):
            wanted = quoted.strip('"')
            if not quoted:
                continue  # Still being typed.
            if comparison:
                values = self._column(column.strip('"'))
                passing = {value for value in set(values) if _holds(value, comparison, wanted)}
                rows = [row for row in rows if values[row] in passing]
            else:
                texts = self._texts
                rows = [row for row in rows if wanted in texts[row]]
        return [self._recordings[row] for row in rows]

    @cached_property
    def _texts(self) -> list[str]:
        return [
            _folded(
                "\n".join((each.name, each.participant, each.class_name, *each.metadata.values()))
            )
            for each in self._recordings
        ]

    def _column(self, name: str) -> list[str]:
        column = next((each for each in self.columns if _folded(each) == _folded(name)), "")
        if column not in self._values:
            read = _OWN_COLUMNS.get(column, lambda recording: "")
            self._values[column] = [r.metadata.get(column) or read(r) for r in self._recordings]
        return self._values[column]


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _holds(value: str, comparison: str, wanted: str) -> bool:
    if comparison in _ORDERINGS:
        if math.isnan(limit := _number(wanted)):  # Dates sort as text.
            return bool(value and _ORDERINGS[comparison](_folded(value), wanted))
        return bool(_ORDERINGS[comparison](_number(value), limit))
    return (_folded(value) == wanted or _number(value) == _number(wanted)) == (comparison == "=")
