import random
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from annotator.formats.labels import read_labels
from annotator.formats.table_reader import read_tables
from annotator.model.errors import CoughmarkError
from tests.support.tables import write

SAVED = Path(__file__).parents[2] / "fixtures" / "libreoffice"
"""One workbook, with a title, merged cells, a comment, a formula and times shown rounded."""


@pytest.mark.parametrize("name", ["labels.xls", "labels.ods"])
def test_a_workbook_gives_its_values_and_not_what_it_shows(name):
    events = read_labels(SAVED / name).events
    assert [
        (e.tier, e.line, e.recording, e.start_s, e.end_s, e.label, e.unsure) for e in events
    ] == [
        ("night", 4, "a.wav", 61.5, 62.125, "咳 dry", True),
        ("night", 5, "a.wav", 70.123456, 71.123456, "éternuement", False),
        ("night", 10, "b.wav", 90000, 90001, "cough", False),
        ("points", 2, "c.wav", 2, 2, "cough", False),
        ("points", 3, "c.wav", 2, 2, "cough", False),
    ]
    days = [row.cell(5) for row in read_tables(SAVED / name)[0].rows[2:]]
    assert days == ["2024-03-31T22:30:00", "2024-03-31", "#DIV/0!"]


def test_a_merged_cell_speaks_for_each_of_its_rows_and_no_other(tmp_path):
    rows = [("a.wav", 1, 2), ("a.wav", 3, 4), (" ", 5, 6)]
    frame = pd.DataFrame(rows, columns=["file", "start", "end"]).set_index(["file", "start"])
    frame.to_excel(tmp_path / "a.xlsx")
    (table,) = read_tables(tmp_path / "a.xlsx")
    assert [row.cell(0) for row in table.rows] == ["file", "a.wav", "a.wav", ""]


def write_ods(path, rows):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    with zipfile.ZipFile(path, "w") as archive:
        markup = f'<t:table xmlns:t="{space}:table:1.0" xmlns="{space}:text:1.0">{rows}</t:table>'
        archive.writestr("content.xml", markup)
    return path


def repeated(rows, columns, text):
    cell = f'<t:table-cell t:number-columns-repeated="{columns}"><p>{text}</p></t:table-cell>'
    return f'<t:table-row t:number-rows-repeated="{rows}">{cell}</t:table-row>'


def test_repeated_blanks_cost_nothing_and_repeated_values_are_limited(tmp_path):
    rows = repeated(3, 1, "") + repeated(2, 2, "a<s/>b") + repeated(1_048_570, 16_384, "")
    (table,) = read_tables(write_ods(tmp_path / "a.ods", rows))
    assert table.rows == [(4, ["a b", "a b"]), (5, ["a b", "a b"])]
    with pytest.raises(CoughmarkError, match="limit of 2,000 columns"):
        read_tables(write_ods(tmp_path / "b.ods", repeated(1, 10**9, "a")))


def test_a_damaged_binary_workbook_is_read_or_refused_in_one_line(tmp_path):
    chance, whole, refused = random.Random(0), (SAVED / "labels.xls").read_bytes(), []
    for _ in range(60):
        content = bytearray(whole)
        for _ in range(20):
            content[chance.randrange(8, len(content))] = chance.choice([0, 1, 2, 255])
        try:
            read_tables(write(tmp_path / "a.xls", bytes(content)))
        except CoughmarkError as error:
            refused.append(str(error))
    assert refused
    assert all("a.xls" in message and "\n" not in message for message in refused)
