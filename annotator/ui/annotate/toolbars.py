"""Buttons for the page's commands. Each one's tooltip teaches its key."""

from collections.abc import Iterable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QWidget

from annotator.editor.actions import Action
from annotator.ui.widgets import plain_caption, plain_tip

Button = tuple[str, str] | tuple[str, str, str]
"""An action's id and a caption, and then how the ids of the actions in its menu begin."""

PLAYING: tuple[Button | None, ...] = (
    ("play", "▶ Play"),
    ("play.context", "Context"),
    ("play.whole", "Whole"),
    ("play.above-floor", "Above floor"),
    ("loop", "Loop"),
    ("half-speed", "½ speed"),
    ("boost", "Boost"),
    None,
    ("zoom.out", "−"),
    ("zoom.in", "+"),
    ("zoom.whole", "Fit"),
)
EDITING: tuple[Button | None, ...] = (
    ("single", "✓ Single"),
    ("non-single", "✗ Non-single", "non-single."),
    ("", "Label", "label."),
    ("split", "Split"),
    ("merge", "Merge"),
    ("add", "Add"),
    ("note", "Note"),
    ("delete", "Delete"),
    None,
    ("undo", "Undo"),
    ("finish", "Finish", "finish."),
)


def _tool_button(caption: str) -> QToolButton:
    button = QToolButton()
    button.setText(caption)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button


def menu_button(caption: str, tip: str) -> QToolButton:
    button = _tool_button(f"{caption} ▾")
    button.setToolTip(tip)
    button.setStyleSheet("QToolButton::menu-indicator { image: none; }")
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setMenu(QMenu(button))
    return button


class Toolbar(QWidget):
    def __init__(self, buttons: Iterable[Button | None]) -> None:
        super().__init__()
        self.buttons: dict[str, QToolButton] = {}
        self._actions: Mapping[str, Action] = {}
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 4)
        layout.setSpacing(4)
        for described in buttons:
            if described is None:
                layout.addStretch(1)
            else:
                layout.addWidget(self._button(*described))

    def bind(self, actions: Iterable[Action]) -> None:
        self._actions = {action.id: action for action in actions}
        for name, button in self.buttons.items():
            if action := self._actions.get(name):
                key = f" ({_key_text(action)})" if action.keys else ""
                button.setToolTip(plain_tip(action.title + key))
                button.setCheckable(action.checked is not None)

    def refresh(self) -> None:
        for name, button in self.buttons.items():
            family = (each for each in self._actions.values() if each.id.startswith(name))
            if action := self._actions.get(name) or next(family, None):
                button.setEnabled(action.enabled())
                button.setChecked(action.checked is not None and action.checked())

    def _button(self, name: str, caption: str, family: str = "") -> QToolButton:
        button = _tool_button(caption) if name else menu_button(caption, "Choose a label")
        self.buttons[name or family] = button
        button.setMinimumHeight(26)
        if name:
            button.clicked.connect(lambda: self._actions[name].run())
        if name and family:
            button.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
            button.setMenu(QMenu(button))
        if family:
            button.menu().aboutToShow.connect(partial(self._fill_menu, button.menu(), family))
        return button

    def _fill_menu(self, menu: QMenu, family: str) -> None:
        menu.clear()
        for action in self._actions.values():
            if action.id.startswith(family):
                title = f"{plain_caption(action.title)}\t{_key_text(action)}"
                menu.addAction(title, action.run)


def _key_text(action: Action) -> str:
    native = QKeySequence.SequenceFormat.NativeText
    return QKeySequence(action.keys[0]).toString(native) if action.keys else ""
