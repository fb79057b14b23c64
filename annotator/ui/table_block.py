"""A report's table in a dialog or a panel: its title, its rows and its caption."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from annotator.report.cells import Reading
from annotator.report.document import Table, stamped_title
from annotator.ui.table import TextTable
from annotator.ui.widgets import label


class TableBlock(QWidget):
    def __init__(self, table: Table) -> None:
        super().__init__()
        reading = Reading(table)
        self.table = TextTable(table.title)
        self.table.set_rows(
            [column.title for column in reading.columns],
            [[cell.line for cell in row] for row in reading.rows()],
        )
        self.table.fit_height()
        footnotes = [f"({letter}) {remark}" for letter, remark in reading.footnotes]
        self.caption = label(" ".join([table.caption, *footnotes]).strip(), "faint", wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for part in (label(stamped_title(table), "heading"), self.table, self.caption):
            layout.addWidget(part)
        self.table.setVisible(bool(table.rows))
        self.caption.setVisible(bool(self.caption.text()))


def notes_label(notes: Sequence[str], problems: Sequence[str]) -> QLabel:
    """What goes below the tables: the cautions, and the recordings that could not be read."""
    lines = [*notes, *(f"Left out: {problem}" for problem in problems[:1])]
    if len(problems) > 1:
        lines.append(f"{len(problems) - 1:,} more too; Study ▸ Check lists them.")
    return label("\n".join(lines), wrap=True)
