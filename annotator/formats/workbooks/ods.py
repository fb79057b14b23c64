"""LibreOffice's workbooks. Libraries spell out their million repeated empty rows; this does not."""

import re
from datetime import date, datetime, time, timedelta
from typing import IO
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from annotator.formats import limits
from annotator.formats.workbooks.sheets import Merged, Sheets, cell_text

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def read_ods(markup: IO[bytes], sheets: Sheets) -> None:
    line = 1
    merged: list[Merged] = []
    for _, element in iterparse(markup):
        if element.tag == f"{_TABLE}table-row":
            cells = _cells(element, line, merged, sheets)
            repeats = _count(element, "number-rows-repeated")
            for repeat in range(repeats if cells else 1):
                sheets.add_row(line + repeat, cells)
            line += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets.end_sheet(element.get(f"{_TABLE}name", ""), merged)
            line, merged = 1, []
            element.clear()


def _cells(row: Element, line: int, merged: list[Merged], sheets: Sheets) -> list[str]:
    cells: list[str] = []
    column = 0
    for cell in row:
        end = column + _count(cell, "number-columns-repeated")
        # What a merged cell covers may still hold text, which nobody sees.
        if cell.tag == f"{_TABLE}table-cell" and (text := _value(cell)):
            limits.refuse_above(limits.COLUMNS, end, "columns", sheets.path, line)
            cells += [""] * (column - len(cells)) + [text] * (end - column)
            if (rows := _count(cell, "number-rows-spanned")) > 1:
                merged.append(Merged(column, line, line + rows - 1))
        column = end
    return cells


def _count(element: Element, name: str) -> int:
    return max(1, int(element.get(_TABLE + name, 1)))


def _value(cell: Element) -> str:
    """The value itself, since the text that is shown is rounded and in the user's language."""
    match cell.get(f"{_OFFICE}value-type"):
        case "float" | "percentage" | "currency":
            return cell_text(float(cell.attrib[f"{_OFFICE}value"]))
        case "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"].capitalize()
        case "date":
            moment = cell.attrib[f"{_OFFICE}date-value"]
            has_clock = "T" in moment or ":" in _shown(cell)
            return cell_text(datetime.fromisoformat(moment), "h" if has_clock else "")
        case "time" if parts := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"]):
            days, hours, minutes, seconds = map(float, parts.groups("0")[1:])
            length = timedelta(days, seconds, minutes=minutes, hours=hours)
            if parts[1] or length.days:
                return cell_text(-length if parts[1] else length)
            return cell_text((datetime.combine(date.min, time()) + length).time())
        case _:
            return _shown(cell)


def _shown(cell: Element) -> str:
    """A comment's paragraphs lie deeper, and are no part of it."""
    return "\n".join(map(_words, cell.findall(f"{_TEXT}p")))


def _words(element: Element) -> str:
    inner = (_SPACES.get(child.tag, _words(child)) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)
