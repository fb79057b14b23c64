"""The cells of an XLSX workbook as text. A formula gives the value that was saved with it."""

import io
import warnings
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any
from xml.parsers import expat

from annotator.formats import limits
from annotator.formats.source import composed, unrecognised
from annotator.formats.table import Row, Table, make_row
from annotator.model.errors import CoughmarkError, file_error

_ZIP = b"PK\x03\x04"
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_WORKSHEET_ROWS = 1_048_576
_HELD_ELEMENTS = 200_000
"""openpyxl holds a whole part in memory, except that it lets go of each row and shared string."""


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OR_LOCKED))


def read_workbook(content: bytes, path: Path) -> list[Table]:
    if content.startswith(_OLD_OR_LOCKED):
        raise file_error(path, "an XLS or password-protected workbook; save it as XLSX or CSV")
    try:
        _check_archive(content, path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            return _worksheets(content, path)
    except CoughmarkError:
        raise
    except Exception as error:  # zipfile, zlib, XML and openpyxl share no base class.
        raise file_error(path, "a damaged workbook; save it again as XLSX or CSV") from error


def _check_archive(content: bytes, path: Path) -> None:
    """Refuse what would take too much memory, before openpyxl sees it."""
    entries = content.count(b"PK\x01\x02")
    limits.refuse_above(limits.WORKBOOK_PARTS, entries, "parts in a workbook", path)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "mimetype" in archive.namelist():
            raise file_error(path, "an OpenDocument file; save it as XLSX or CSV")
        if "[Content_Types].xml" not in archive.namelist():
            raise unrecognised(path, "a ZIP archive, not a workbook; unpack it first")
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        limits.refuse_above(limits.UNPACKED_BYTES, unpacked, "bytes when unpacked", path)
        cells = tags = 0
        for part in parts:
            # zipfile stops at the stated size only for these two methods.
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile(part.filename)
            with archive.open(part) as stream:
                markup = stream.read(part.file_size + 1)
            cells += markup.count(b"<c ") + markup.count(b"<si>")
            tags += markup.count(b"<")
            limits.refuse_above(limits.VALUES, max(cells, tags // 4), "cells", path)
            _check_markup(markup, part.filename, path)


def _check_markup(markup: bytes, part: str, path: Path) -> None:
    streamed = "worksheets/" in part or "sharedstrings" in part.lower()
    depth = held = 0

    def opened(name: str, attributes: object) -> None:
        nonlocal depth, held
        depth += 1
        held += 1
        if depth > limits.NESTING or held > _HELD_ELEMENTS:
            limits.refuse_above(limits.NESTING, depth, "levels of nesting", path)
            limits.refuse_above(_HELD_ELEMENTS, held, "elements in a row or a style sheet", path)

    def closed(name: str) -> None:
        nonlocal depth, held
        depth -= 1
        if streamed and name.endswith(("row", "si")):
            held = 0

    def declared(*declaration: object) -> None:
        raise file_error(path, "declares XML entities, which no spreadsheet program writes")

    if part.endswith("calcChain.xml"):  # One element for each formula, and never read.
        return
    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.EndElementHandler = closed
    parser.EntityDeclHandler = declared
    try:
        parser.Parse(markup, True)
    except expat.ExpatError:
        return  # A picture; if it is a part that matters, openpyxl fails at the same place.


def _worksheets(content: bytes, path: Path) -> list[Table]:
    from openpyxl import load_workbook

    workbook = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    tables = []
    cells = kept_rows = 0
    for sheet in workbook.worksheets:
        # Some programs state a wrong size, and openpyxl would stop there.
        sheet.reset_dimensions()
        rows: list[Row] = []
        for line, values in enumerate(sheet.iter_rows(), 1):
            cells += len(values) or 1
            limits.refuse_above(_WORKSHEET_ROWS, line, "rows in a worksheet", path)
            limits.refuse_above(limits.VALUES, cells, "cells", path)
            if values and (row := make_row(line, (_text(cell, path) for cell in values))).cells:
                kept_rows += 1
                limits.refuse_above(limits.ROWS, kept_rows, "rows", path)
                limits.refuse_above(limits.COLUMNS, len(row.cells), "columns", path, line)
                rows.append(row)
        tables.append(Table(path, rows, sheet.title))
    return tables


def _text(cell: Any, path: Path) -> str:
    match value := cell.value:
        case None:
            return ""
        case float() if value.is_integer():
            return str(int(value))
        case timedelta():
            return f"{value.total_seconds()} s"
        case datetime():
            has_clock = value.time() != time() or "h" in cell.number_format.lower()
            return (value if has_clock else value.date()).isoformat()
        case _:
            return composed(str(value), path)
