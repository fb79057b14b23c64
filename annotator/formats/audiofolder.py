"""The `metadata.csv` files that Hugging Face's `audiofolder` loader reads, one in each split.

The loader guesses each column's type from the first rows of each file, with pandas, and refuses
files whose guesses differ. So numbers are written alike throughout, a gap in text is `unknown`,
and a column that would still be guessed differently is left out.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from annotator.formats.table_writer import Cell, table_bytes

METADATA = "metadata.csv"
_ROWS_GUESSED_FROM = 10_000
_NUMBER = re.compile(
    r"\s*[+-]?(\d+\.?\d*(e[+-]?\d+)?|\.\d+(e[+-]?\d+)?|inf|infinity)\s*", re.I | re.A
)
_WHOLE = re.compile(r"\s*[+-]?\d+\s*", re.A)
_MISSING = re.compile(r"|-?nan|-?NaN|n/a|#?N/A|#?NA|<NA>|#N/A N/A|null|NULL|-?1\.#(IND|QNAN)")
_TRUTHS = {"true": "1", "false": "0"}
# The loader takes these for links to more audio, and makes the column `audio` itself.
_RESERVED = re.compile(r"(.*_)?file_names?|audio")

Rows = Sequence[Sequence[Cell]]


class AudioFolder(NamedTuple):
    files: dict[str, bytes]
    """The content of `metadata.csv` for each split."""
    left_out: list[str]


def audiofolder(header: Sequence[str], splits: Mapping[str, Rows]) -> AudioFolder:
    """The first cell of each row is the name of its audio file."""
    names, left_out = ["file_name"], []
    columns: list[Sequence[Sequence[Cell]]] = [
        [[row[0] for row in rows] for rows in splits.values()]
    ]
    for index, name in enumerate(header[1:], 1):
        parts = [[_text(row[index]) for row in rows] for rows in splits.values()]
        if not any(map(any, parts)):
            continue
        alike = None if _RESERVED.fullmatch(name) else _of_one_type(parts)
        if alike is None:
            left_out.append(name)
        else:
            names.append(name)
            columns.append(alike)
    files = {
        split: table_bytes(names, zip(*(column[number] for column in columns), strict=True))
        for number, split in enumerate(splits)
    }
    return AudioFolder(files, left_out)


def _text(cell: Cell) -> str:
    text = "" if cell is None else str(cell)
    # pandas takes None for a gap, though "no symptoms" may be meant; it reads none as text.
    return "" if _MISSING.fullmatch(text) else "none" if text == "None" else text


def _of_one_type(parts: list[list[str]]) -> Sequence[Sequence[Cell]] | None:
    values = {value for part in parts for value in part}
    if all(value.lower() in _TRUTHS for value in values - {""}):
        parts = [[_TRUTHS.get(value.lower(), "") for value in part] for part in parts]
        values = {value for part in parts for value in part}
    if all(map(_WHOLE.fullmatch, values)):
        return parts
    if all(map(_NUMBER.fullmatch, values - {""})):
        return [[float(value) if value else None for value in part] for part in parts]
    parts = [[value or "unknown" for value in part] for part in parts]
    guessed_from = (
        part[first : first + _ROWS_GUESSED_FROM]
        for part in parts
        for first in range(0, len(part), _ROWS_GUESSED_FROM)
    )
    return parts if all(map(_reads_as_text, guessed_from)) else None


def _reads_as_text(values: list[str]) -> bool:
    return not (all(map(_NUMBER.fullmatch, values)) or all(v.lower() in _TRUTHS for v in values))
