"""The list of keys that `?` opens."""

from collections.abc import Sequence

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from annotator.editor.actions import Action
from annotator.ui.menu_bar import grouped
from annotator.ui.widgets import FormDialog, label

_LINES_IN_A_COLUMN = 26
_MOST_COLUMNS = 3


class KeyList(FormDialog):
    def __init__(self, parent: QWidget, actions: Sequence[Action]) -> None:
        super().__init__(parent, "Keys", "", "Close")
        self.cancel_button.hide()
        groups = grouped([action for action in actions if action.keys])
        lines = sum(len(group) + 1 for group in groups.values())
        sheet = QWidget()
        across = QHBoxLayout(sheet)
        across.setSpacing(24)
        columns = [
            QVBoxLayout() for _ in range(min(lines // _LINES_IN_A_COLUMN + 1, _MOST_COLUMNS))
        ]
        passed = 0
        for title, group in groups.items():
            middle = passed + (len(group) + 1) // 2
            columns[middle * len(columns) // lines].addLayout(_section(title or "Other", group))
            passed += len(group) + 1
        for column in columns:
            column.setSpacing(12)
            column.addStretch(1)
            across.addLayout(column)
        area = QScrollArea(widgetResizable=True)
        area.setAccessibleName("Keys")
        area.setFrameShape(QScrollArea.Shape.NoFrame)
        area.setWidget(sheet)
        self.body.addWidget(area)
        wanted, room = sheet.sizeHint(), self.screen().availableSize()
        self.resize(
            min(wanted.width() + 60, room.width() - 40),
            min(wanted.height() + 90, room.height() - 60),
        )


def _section(title: str, actions: Sequence[Action]) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(2)
    grid.setColumnStretch(0, 1)
    grid.addWidget(label(title, "heading"), 0, 0, 1, 2)
    for line, action in enumerate(actions, 1):
        native = (
            QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)
            for key in action.keys[:2]
        )
        grid.addWidget(label(action.title.rstrip("…")), line, 0)
        grid.addWidget(label(" or ".join(native), "faint"), line, 1)
    return grid
