"""What the window expects of each of its pages."""

from PySide6.QtWidgets import QWidget

from annotator.editor.actions import Action
from annotator.ui.context import Context


class Page(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context = context

    def page_actions(self) -> list[Action]:
        """In force while the page shows. Asked again after each `entered`."""
        return []

    def entered(self) -> None:
        """The page has come into view, or the study, rater or role changed while it was."""

    def left(self) -> None:
        """The page has gone out of view. The window has stopped the sound."""

    def shut_down(self) -> None:
        """The study is about to close: stop timers and workers, and let go of files."""
