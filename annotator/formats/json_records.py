"""JSON with an object for each event, as scripts and pandas write it. It is read as a table."""

from pathlib import Path
from typing import Any

from annotator.formats import limits
from annotator.formats.json_file import as_text
from annotator.formats.table import FILE_COLUMNS, Table, column_key, make_row

_LIST_KEYS = ("events", "segments", "coughs", "detections", "labels", "annotations", "regions")


def records_table(document: Any, path: Path) -> Table | None:
    """The list may stand alone, or under a key such as `segments` beside the file's name."""
    shared = {}
    if _is_columns(document):
        document = [
            {name: column[row] for name, column in document.items()}
            for row in next(iter(document.values()))
        ]
    elif isinstance(document, dict):
        shared = {key: value for key, value in document.items() if column_key(key) in FILE_COLUMNS}
        lists = [value for key, value in document.items() if column_key(key) in _LIST_KEYS]
        document = next((value for value in lists if _is_records(value)), None)
    if not _is_records(document):
        return None
    names = list(dict.fromkeys(name for record in [shared, *document] for name in record))
    limits.refuse_above(limits.COLUMNS, len(names), "columns", path)
    limits.refuse_above(limits.VALUES, len(names) * len(document), "cells", path)
    # Line 0 is no line: in JSON an event has none of its own.
    rows = [make_row(0, map(as_text, names))]
    rows += (make_row(0, (as_text(r.get(n, shared.get(n))) for n in names)) for r in document)
    return Table(path, [row for row in rows if row.cells])


def _is_columns(value: Any) -> bool:
    """By default pandas writes each column as an object, keyed by the rows' numbers."""
    columns = list(value.values()) if isinstance(value, dict) else []
    return (
        _is_records(columns)
        and all(column.keys() == columns[0].keys() for column in columns)
        and all(map(str.isdecimal, columns[0]))
    )


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)
