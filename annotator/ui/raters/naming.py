"""Adding raters, and choosing some of them."""

from collections.abc import Callable

from PySide6.QtWidgets import QPlainTextEdit

from annotator.model.errors import CoughmarkError
from annotator.model.records import Rater
from annotator.store.study import Study
from annotator.ui.context import Context
from annotator.ui.tick_list import TickList
from annotator.ui.widgets import FormDialog
from annotator.workflows.studies import add_raters

_MOST_IN_VIEW = 6


class AddRatersDialog(FormDialog):
    def __init__(self, context: Context) -> None:
        super().__init__(context.window, "Add raters", "One name on each line.", "Add")
        self._context = context
        self.setMinimumWidth(380)
        self.names = QPlainTextEdit(tabChangesFocus=True)
        self.add("Names", self.names, "Names appear in results and in the report")

    def submit(self) -> None:
        names = [line for line in self.names.toPlainText().splitlines() if line.strip()]
        if not names:
            raise CoughmarkError("Type at least one name.")
        add_raters(self._context.study, names)
        self.accept()
        self._context.notify_changed()


class RaterList(TickList):
    """The study's raters, each with a tick."""

    def __init__(self, study: Study, ticked: Callable[[Rater], bool] | None = None) -> None:
        super().__init__()
        self._raters = sorted(study.select(Rater), key=lambda rater: rater.name)
        for rater in self._raters:
            wanted = ticked(rater) if ticked else not rater.left_out
            self.offer(rater.name + " (left out)" * rater.left_out, wanted)
        lines = min(max(len(self._raters), 2), _MOST_IN_VIEW)
        self.setFixedHeight(lines * self.line_px + 2 * self.frameWidth())

    def chosen(self) -> list[Rater]:
        if not self._raters:
            raise CoughmarkError("The study has no raters yet. Add them on the Raters page.")
        if not (raters := [self._raters[line] for line in self.ticked_lines()]):
            raise CoughmarkError("Tick at least one rater.")
        return raters
