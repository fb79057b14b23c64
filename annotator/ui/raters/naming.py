"""Adding raters, and choosing some of them."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPlainTextEdit

from annotator.model.errors import CoughmarkError
from annotator.model.records import Rater
from annotator.store.study import Study
from annotator.ui.context import Context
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
        self.names.setFocus()

    def submit(self) -> None:
        names = [line for line in self.names.toPlainText().splitlines() if line.strip()]
        if not names:
            raise CoughmarkError("Type at least one name.")
        add_raters(self._context.study, names)
        self.accept()
        self._context.notify_changed()


class RaterList(QListWidget):
    """The study's raters, each with a tick."""

    def __init__(self, study: Study, ticked: Callable[[Rater], bool] | None = None) -> None:
        super().__init__()
        self._raters = sorted(study.select(Rater), key=lambda rater: rater.name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for rater in self._raters:
            item = QListWidgetItem(rater.name + " (left out)" * rater.left_out, self)
            wanted = ticked(rater) if ticked else not rater.left_out
            item.setCheckState(Qt.CheckState.Checked if wanted else Qt.CheckState.Unchecked)
        lines = min(max(len(self._raters), 2), _MOST_IN_VIEW)
        self.setFixedHeight(lines * max(self.sizeHintForRow(0), self.fontMetrics().height()) + 8)

    def chosen(self) -> list[Rater]:
        states = (self.item(line).checkState() for line in range(self.count()))
        pairs = zip(self._raters, states, strict=True)
        if not (raters := [rater for rater, state in pairs if state == Qt.CheckState.Checked]):
            raise CoughmarkError("Tick at least one rater.")
        return raters
