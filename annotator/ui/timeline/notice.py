"""A strip that says what is going on or what is wrong, with the one thing to do about it."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QPushButton, QSizePolicy, QWidget

from annotator.ui.timeline.colours import colours_for, tint


class Offer(NamedTuple):
    title: str
    help: str
    run: Callable[[], object]


class Notice(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.label = QLabel()
        self.label.setTextFormat(Qt.TextFormat.PlainText)
        self.label.setWordWrap(True)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar = QProgressBar()
        self.bar.setFixedWidth(140)
        self.bar.setAccessibleName("Progress")
        self.button = QPushButton()
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.setAccessibleName("What to do about this")
        self.button.clicked.connect(self._take_offer)
        self._offer: Offer | None = None
        self._warning = False
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 5, 8, 5)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.bar)
        layout.addWidget(self.button)
        self.hide()

    def say(
        self,
        text: str,
        offer: Offer | None = None,
        *,
        share: float | None = None,
        warning: bool = False,
    ) -> None:
        """Empty text hides the strip."""
        self._offer = offer
        self.label.setText(f"⚠ {text}" if warning and text else text)
        self.bar.setVisible(share is not None)
        self.bar.setValue(round(100 * (share or 0)))
        self.button.setVisible(offer is not None)
        if offer is not None:
            self.button.setText(offer.title.replace("&", "&&"))
            self.button.setToolTip(offer.help)
        self.setVisible(bool(text))
        if warning != self._warning:
            self._warning = warning
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = colours_for(self.palette())
        colour = colours.threshold if self._warning else colours.accent
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), tint(colour, 0.13))
            painter.fillRect(0, 0, 3, self.height(), tint(colour, 1))

    def _take_offer(self) -> None:
        if self._offer is not None:
            self._offer.run()
