"""Tables as people and spreadsheets save them."""

import openpyxl


def write(path, content):
    """Bytes as they are, or text as UTF-8."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def write_workbook(path, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    path.parent.mkdir(parents=True, exist_ok=True)
    workbook.save(path)
    return path


def _shouted(text):
    header, rest = text.split("\n", 1)
    return f"{header.upper().replace('_', ' ').replace(',', ' , ')}\n{rest}"


def _european(text):
    marked = text.replace(",", ";").replace(".", ",")
    return marked.replace(",wav", ".wav")


SPELLINGS = {
    "plain": lambda text: text,
    "semicolons and decimal commas": _european,
    "tabs": lambda text: text.replace(",", "\t"),
    "declared delimiter": lambda text: "sep=;\n" + text.replace(",", ";"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "decomposed accents": lambda text: text.replace("é", "e\u0301"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "title": lambda text: f"Cough study, night ward\nExported on Monday\n\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "headers in capitals with spaces": _shouted,
    "all quoted": lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"')[:-1],
}
"""Each turns the text of a plain CSV file into a file that must read the same."""
