"""A list of things to tick."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from annotator.ui.widgets import plain_tip

_LINE_SPACE_PX = 8


class TickList(QListWidget):
    """As with a tick box, a click on the words ticks too. Qt's own list needs the box hit."""

    def __init__(self) -> None:
        super().__init__()
        self.line_px = self.fontMetrics().height() + _LINE_SPACE_PX
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemClicked.connect(_toggle)

    def offer(self, text: str, ticked: bool, tip: str = "") -> None:
        item = QListWidgetItem(text)
        item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsUserCheckable)
        item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        item.setToolTip(plain_tip(tip or text))
        item.setSizeHint(QSize(0, self.line_px))
        self.addItem(item)

    def ticked_lines(self) -> list[int]:
        return [line for line in range(self.count()) if _is_ticked(self.item(line))]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and (item := self.currentItem()):
            _toggle(item)
        else:
            super().keyPressEvent(event)


def _is_ticked(item: QListWidgetItem) -> bool:
    return item.checkState() == Qt.CheckState.Checked


def _toggle(item: QListWidgetItem) -> None:
    item.setCheckState(Qt.CheckState.Unchecked if _is_ticked(item) else Qt.CheckState.Checked)
