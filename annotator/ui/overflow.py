"""Scroll bars for a screen that is too small, such as a laptop's at 200% scale."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QScrollArea, QWidget


class Overflow(QScrollArea):
    """Its content fills it, and scrolls only when it cannot shrink any further."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def hold(self, content: QWidget) -> None:
        self.setWidget(_Holder(content))


class _Holder(QWidget):
    """Has no layout: given one with wrapped text, Qt scrolls below the preferred height."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self._content = content
        content.setParent(self)
        content.show()

    def minimumSizeHint(self) -> QSize:
        least = self._content.minimumSizeHint()
        if layout := self._content.layout():
            wrapped_px = layout.minimumHeightForWidth(max(self.width(), least.width()))
            least.setHeight(max(least.height(), wrapped_px))
        return least

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._content.setGeometry(self.rect())
            self.updateGeometry()
        return super().event(event)
