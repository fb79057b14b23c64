"""The list of the open recording's proposals and annotations."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from annotator.editor.marks import SIGNS
from annotator.editor.timescale import duration_text
from annotator.ui.annotate.bench import Bench
from annotator.ui.annotate.listing import Item, Listing
from annotator.ui.timeline.colours import colours_for
from annotator.ui.widgets import label, row


class SegmentList(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.least_sure = QCheckBox("Least sure first")
        self.least_sure.setToolTip("Go through the proposals from the lowest score to the highest")
        self.least_sure.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.table = Listing("Segments", ("", "Time", "What"), 2, self._describe)
        self.table.horizontalHeader().hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 4, 8, 6)
        layout.addWidget(row(label("Segments", "heading"), None, self.least_sure))
        layout.addWidget(self.table, 1)
        self.least_sure.clicked.connect(self._reorder)
        self.table.chosen.connect(self._choose)
        bench.opened.connect(self._fit)
        bench.changed.connect(self._show)
        bench.timeline.rows_changed.connect(self._fit)

    def empty(self) -> None:
        self.table.show_rows(0, None)

    def _fit(self) -> None:
        if self._bench.is_open:
            desk = self._bench.desk
            self.table.fit_column(1, self._time_text(desk.recording.frames, desk.recording.frames))
            self.least_sure.setChecked(self._bench.place.least_sure_first)
            self.least_sure.setEnabled(any(p.score is not None for p in desk.proposals.values()))
            self._show()

    def _show(self) -> None:
        self.table.show_rows(len(self._bench.desk.entries), self._bench.desk.row)

    def _choose(self, number: int) -> None:
        self._bench.desk.select_row(number)
        self._bench.arrive()

    def _reorder(self, least_sure_first: bool) -> None:
        desk = self._bench.desk
        self._bench.place.least_sure_first = least_sure_first
        desk.order(least_sure_first)
        desk.select(None)
        desk.cursor = None
        desk.step_to_waiting()
        self._bench.arrive()

    def _time_text(self, start: int, end: int) -> str:
        timescale = self._bench.timeline.scene.timescale
        only_start = timescale.text(start).count(":") > 0
        return timescale.text(start) if only_start else timescale.range_text(start, end)

    def _describe(self, number: int) -> Item:
        desk, timescale = self._bench.desk, self._bench.timeline.scene.timescale
        span, style, words, details = desk.line(number)
        length = duration_text(span.length / desk.recording.rate)
        tip = f"{timescale.range_text(*span, decimals=3)} ({length})\n{details}"
        cells = (SIGNS[style], self._time_text(*span), words)
        return Item(cells, colours_for(self.palette()).marks[style], tip)
