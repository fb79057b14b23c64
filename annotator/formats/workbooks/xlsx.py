"""XLSX workbooks, streamed with openpyxl."""

import io
import re
from collections.abc import Iterator
from typing import Any

from annotator.formats.workbooks.sheets import Merged, Sheets, cell_text

_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d+):[A-Z]+(\d+)""")


def read_xlsx(content: bytes, sheets: Sheets) -> None:
    from openpyxl import load_workbook

    workbook = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    for sheet in workbook.worksheets:
        # Some programs state a wrong size, and openpyxl would stop there.
        sheet.reset_dimensions()
        for line, cells in enumerate(sheet.iter_rows(), 1):
            sheets.add_row(line, [_text(cell) for cell in cells])
        sheets.end_sheet(sheet.title, _merged(sheet))


def _text(cell: Any) -> str:
    return cell_text(cell.value, cell.number_format if cell.data_type == "d" else "")


def _merged(sheet: Any) -> Iterator[Merged]:
    """openpyxl tells of merged cells only where it holds the whole workbook in memory."""
    from openpyxl.utils import column_index_from_string

    with sheet._get_source() as markup:
        for match in _MERGED.finditer(markup.read()):
            column = column_index_from_string(match[1].decode()) - 1
            yield Merged(column, int(match[2]), int(match[3]))
