"""Finds recordings by what is typed above their list.

A word must occur in the name, participant or class, or in a metadata value. A test such as
`status=healthy` or `age>40` means what it means to `--where`. Quotes hold words together.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from annotator.formats.table import column_key
from annotator.model.errors import CoughmarkError
from annotator.model.records import Recording
from annotator.workflows.filtering import Condition, facts_of, parse_condition

_TERM = re.compile(r'(?:("[^"]*"|[^\s"=!<>]+)\s*(!=|<=|>=|==?|<|>)\s*)?("[^"]*"?|[^\s"]+)?')


def term_for(column: str, value: str = "") -> str:
    """What to type to test a column."""
    parts = (f'"{text}"' if re.search(r"[\s=!<>]", text) else text for text in (column, value))
    return "=".join(parts)


class RecordingFilter:
    def __init__(self, recordings: Sequence[Recording]) -> None:
        self._recordings = recordings
        self._values: dict[str, list[str]] = {}
        self.problem = ""
        """Why a term of the last query was passed over."""

    @cached_property
    def columns(self) -> list[str]:
        """Those that hold anything."""
        names: set[str] = set().union(*self._facts)
        return sorted(name for name in names if any(facts.get(name) for facts in self._facts))

    def common_values(self, column: str, most: int) -> list[tuple[str, int]]:
        return Counter(filter(None, self._column(column))).most_common(most)

    def matching(self, query: str) -> list[Recording]:
        self.problem = ""
        rows: Sequence[int] = range(len(self._recordings))
        tests: dict[object, list[Condition]] = {}
        for column, relation, quoted in _TERM.findall(query):
            if quoted and relation:
                try:
                    test = parse_condition(f"{column}{relation}{quoted}".replace('"', ""))
                except CoughmarkError as error:
                    self.problem = str(error)
                    continue
                alternatives = column_key(test.name) if test.relation == "=" else test
                tests.setdefault(alternatives, []).append(test)
            elif quoted:
                word, texts = _folded(quoted.strip('"')), self._texts
                rows = [row for row in rows if word in texts[row]]
        for group in tests.values():
            rows = self._passing(rows, group)
        return [self._recordings[row] for row in rows]

    def _passing(self, rows: Sequence[int], alternatives: list[Condition]) -> list[int]:
        """Each distinct value is tested once."""
        name = alternatives[0].name
        if column_key(name) not in map(column_key, self.columns):
            self.problem = f"No recording has “{name}”"
            return []
        values = self._column(name)
        distinct = {values[row] for row in rows}
        passing = {value for test in alternatives for value in distinct if test.holds(value)}
        return [row for row in rows if values[row] in passing]

    @cached_property
    def _facts(self) -> list[dict[str, str]]:
        return [facts_of(recording) for recording in self._recordings]

    @cached_property
    def _texts(self) -> list[str]:
        return [_folded("\n".join(facts.values())) for facts in self._facts]

    def _column(self, name: str) -> list[str]:
        key = column_key(name)
        if key not in self._values:
            values = [""] * len(self._facts)
            for spelling in (each for each in self.columns if column_key(each) == key):
                pairs = zip(self._facts, values, strict=True)
                values = [facts.get(spelling) or value for facts, value in pairs]
            self._values[key] = values
        return self._values[key]


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()
