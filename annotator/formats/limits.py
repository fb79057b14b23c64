"""How large a label file, table or workbook may be. All lie well above real use."""

from pathlib import Path

from annotator.model.errors import file_error

FILE_BYTES = 50_000_000
UNPACKED_BYTES = 100_000_000
WORKBOOK_PARTS = 2_000
ROWS = 500_000
COLUMNS = 2_000
VALUES = 3_000_000
"""Cells of a table or workbook, or values of a JSON file or TextGrid."""
NESTING = 50


def refuse_above(limit: int, amount: int, what: str, path: Path, line: int | None = None) -> None:
    if amount > limit:
        raise file_error(path, f"over the limit of {limit:,} {what}", line)
