"""Turning actions into menus and keys."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import get_args

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QMainWindow,
    QMenu,
)

from annotator.editor.actions import Action, Menu
from annotator.ui.widgets import Button, plain_caption

_ARROWS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Right)


def grouped(actions: Sequence[Action]) -> dict[str, list[Action]]:
    groups: dict[str, list[Action]] = {}
    for action in actions:
        groups.setdefault(action.group, []).append(action)
    return groups


def belongs_to_control(event: QKeyEvent) -> bool:
    """Whether the control with the focus needs this key more than the page's action does."""
    control = QApplication.focusWidget()
    if control is None or event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier:
        return False
    if event.key() in _ARROWS:
        return isinstance(control, QComboBox | QAbstractSlider)
    # After a click Space must still play, so only a control that was tabbed to takes it.
    if isinstance(control, Button):
        return event.key() == Qt.Key.Key_Space and control.tabbed_to
    tabbed_to = control.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
    only_by_tab = control.focusPolicy() == Qt.FocusPolicy.TabFocus
    pressable = isinstance(control, QAbstractButton | QComboBox)
    return event.key() == Qt.Key.Key_Space and tabbed_to and only_by_tab and pressable


class MenuBar:
    def __init__(self, window: QMainWindow, perform: Callable[[Action], None]) -> None:
        self._window = window
        self._perform = perform
        self._entries: dict[str, QAction] = {}
        self._shape: list[object] = []
        self.actions: dict[str, Action] = {}
        self._menus: dict[str, QMenu] = {}
        for title in filter(None, get_args(Menu)):
            menu = self._menus[title] = window.menuBar().addMenu(f"&{title}")
            menu.aboutToShow.connect(partial(self._show_conditions, title))
            menu.aboutToHide.connect(self._enable_keys)

    def set_actions(self, actions: Sequence[Action]) -> None:
        self.actions = {action.id: action for action in actions}
        if len(self.actions) < len(actions):
            shared = {action.id for action in actions if self.actions[action.id] is not action}
            raise ValueError(f"two actions have the same id: {', '.join(shared)}")
        shape: list[object] = [(each.id, each.title, each.keys, each.menu) for each in actions]
        if shape != self._shape:
            self._shape = shape
            self._rebuild()

    def _rebuild(self) -> None:
        for entry in self._entries.values():
            self._window.removeAction(entry)
            entry.deleteLater()
        self._entries = {action.id: self._entry(action) for action in self.actions.values()}
        for title, menu in self._menus.items():
            menu.clear()
            for group in grouped([a for a in self.actions.values() if a.menu == title]).values():
                menu.addSeparator()
                menu.addActions([self._entries[action.id] for action in group])
            menu.menuAction().setVisible(not menu.isEmpty())

    def _entry(self, action: Action) -> QAction:
        entry = QAction(plain_caption(action.title), self._window)
        entry.setShortcuts([QKeySequence(key) for key in action.keys])
        if action.id not in ("about", "quit"):
            # macOS would guess from its title, and move “Settings and labels” to another menu.
            entry.setMenuRole(QAction.MenuRole.NoRole)
        entry.setAutoRepeat(action.repeats)
        entry.setCheckable(action.checked is not None)
        entry.triggered.connect(lambda: self._perform(self.actions[action.id]))
        self._window.addAction(entry)
        return entry

    def _show_conditions(self, title: str) -> None:
        for action in self.actions.values():
            if action.menu == title:
                self._entries[action.id].setEnabled(action.enabled())
                if action.checked:
                    self._entries[action.id].setChecked(action.checked())

    def _enable_keys(self) -> None:
        # A key's condition is asked when it is pressed, so none may stay greyed from a menu.
        for entry in self._entries.values():
            entry.setEnabled(True)
