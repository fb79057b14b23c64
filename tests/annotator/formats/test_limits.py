"""Files over a limit are refused by a process that may use little memory and CPU time."""

import io
import subprocess
import sys
import zipfile

import pytest

from annotator.formats import limits
from annotator.formats.labels import label_bytes
from tests.support.tables import write

CAPPED_READER = """
import resource, sys
from pathlib import Path
from annotator.formats.labels import read_labels
from annotator.formats.rating_sheets import read_rating_sheets
from annotator.model.errors import CoughmarkError

resource.setrlimit(resource.RLIMIT_DATA, (400_000_000, 400_000_000))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for path in map(Path, sys.argv[1:]):
    try:
        read_rating_sheets([path]) if path.name.startswith("sheet") else read_labels(path)
        print(path.name, "was read")
    except CoughmarkError as error:
        print(error)
"""


def workbook_with(*sheet_pieces):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(label_bytes([], "xlsx"))) as sound,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name in sound.namelist():
            with archive.open(name, "w") as part:
                part.writelines(sheet_pieces if "worksheets/" in name else [sound.read(name)])
    return stream.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on a process's memory")
def test_each_limit_refuses_under_a_memory_cap(tmp_path):
    sheet = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    far_cell = b'<sheetData><row r="999999999"><c r="A999999999"><v>1</v></c></row></sheetData>'
    grid = b'File type = "ooTextFile"\n"TextGrid" 0 1 <exists> 1 "IntervalTier" "" 0 1 999999999999'
    form = b",".join(b"%d.wav" % n for n in range(1500)) + b"\n" + b"1\n" * 1000
    cases = {
        "huge.txt": (b"", "50,000,000 bytes"),
        "lines.txt": (b"1\t2\n" * (limits.ROWS + 1), "500,000 lines"),
        "sheet-lines.csv": (b"a.wav,1\n" * (limits.ROWS + 1), "500,000 lines"),
        "sheet-form.csv": (form, "1,000,000 ratings"),
        "sheet-sparse.csv": (b"a," * 1999 + b"\n1" * 4000, "6,000,000 cells with blanks"),
        "line.txt": (b"1 2 " + b"a" * 1_000_000, "1,000,000 characters in a line"),
        "accents.txt": ("\u0301\u0316".encode() * 500_000, "500 accents"),
        "columns.csv": (b"a," * (limits.COLUMNS + 1), "2,000 columns"),
        "cells.csv": ((b"," * 1000 + b"\n") * 3001, "3,000,000 cells"),
        "deep.json": (b"[" * 100_000, "50 levels of nesting"),
        "values.json": (b"[" + b"{}," * limits.VALUES, "3,000,000 values"),
        "count.TextGrid": (grid, "500,000 tiers or intervals"),
        "bomb.xlsx": (workbook_with(*[b" " * 1_000_000] * 101), "100,000,000 bytes when unpacked"),
        "deep.xlsx": (workbook_with(b"<a>" * 1000), "50 levels of nesting"),
        "far.xlsx": (workbook_with(sheet, far_cell, b"</worksheet>"), "rows in a worksheet"),
        "laughs.xlsx": (workbook_with(b'<!DOCTYPE a [<!ENTITY b "c">]><a/>'), "XML entities"),
    }
    paths = [write(tmp_path / name, content) for name, (content, _) in cases.items()]
    with paths[0].open("wb") as stream:
        stream.truncate(2_000_000_000)
    environment = {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", CAPPED_READER, *paths],
        capture_output=True,
        text=True,
        env=environment,
    )
    assert done.returncode == 0, done.stderr
    for line, (name, (_, limit)) in zip(done.stdout.splitlines(), cases.items(), strict=True):
        assert name in line
        assert limit in line
