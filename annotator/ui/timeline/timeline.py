"""The timeline widget. It shows and it reports gestures; it never changes a study."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QMenu, QVBoxLayout, QWidget

from annotator.audio.summaries.summary import Summary
from annotator.editor.gestures import Click, Hit, Outcome, Resize
from annotator.editor.lanes import Lane
from annotator.editor.timescale import Timescale, clock_origin_s
from annotator.editor.viewport import Viewport
from annotator.model.errors import CoughmarkError
from annotator.model.records import Recording
from annotator.model.span import Span
from annotator.store.study import Study
from annotator.ui.timeline.canvas import Canvas
from annotator.ui.timeline.notice import AudioNotice, Offer
from annotator.ui.timeline.overview import Overview
from annotator.ui.timeline.scene import GUTTER_PX, SIGNAL_TITLES, Scene, Stretch
from annotator.ui.widgets import plain_caption
from annotator.workflows.recordings import audio_path, verify
from annotator.workflows.viewing.opened import OpenRecording
from segmenters.findings import Threshold

FIRST_VIEW_S = 15
_POLL_MS = 400


class Timeline(QWidget):
    mark_clicked = Signal(str, str)
    """The lane's id and the mark's."""
    mark_activated = Signal(str, str)
    """A double click."""
    mark_resized = Signal(str, str, object)
    """The lane's id, the mark's, and its new `Span`: once for each drag."""
    drawn = Signal(str, object)
    """The id of a drawable lane, and the `Span` dragged out in it."""
    swept = Signal(object)
    """A `Span` dragged out anywhere else."""
    clicked = Signal("qint64")  # type: ignore[arg-type]
    """The sample under any click, sent before `mark_clicked`."""
    view_changed = Signal()
    rows_changed = Signal()
    """A row was hidden or shown, or the axis switched to or from clock time."""
    audio_changed = Signal()
    """`audio` was opened, closed or lost: stop playing it."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.scene = Scene()
        self.audio: OpenRecording | None = None
        """Its `signal` is what to play, and is None if the file cannot be read."""
        self.clock_time = False
        self.remedies: Callable[[CoughmarkError], Sequence[Offer]] = lambda error: ()
        """What to offer beside the message that the audio cannot be read."""
        self.overview = Overview(self.scene, self._summary)
        self.canvas = Canvas(self.scene, self._summary)
        self.notice = AudioNotice()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(1, 1, 1, 1)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Mid)
        layout.setSpacing(0)
        layout.addWidget(self.overview)
        layout.addWidget(self.canvas, 1)
        layout.addWidget(self.notice)
        self.setFocusProxy(self.canvas)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self.overview.centre_requested.connect(self._centre)
        self.canvas.view_requested.connect(self.set_view)
        self.canvas.resized.connect(self._fit_width)
        self.canvas.gesture_ended.connect(self._report)
        self.canvas.double_clicked.connect(self._report_double_click)
        self.canvas.read_failed.connect(self._lose_audio)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_rows_menu)

    @property
    def view(self) -> Viewport:
        return self.scene.view

    def open(self, study: Study, recording: Recording, view: Span | None = None) -> None:
        """Show a recording with no lanes. Audio that cannot be read is explained in place."""
        self.close_audio()
        self.audio = OpenRecording(audio_path(study, recording), recording)
        shown = view or Span(0, min(recording.frames, FIRST_VIEW_S * recording.rate))
        if view is None and recording.duration_s <= 2 * FIRST_VIEW_S:
            shown = recording.span
        whole = replace(self.view, frames=recording.frames)
        self.scene.view = whole.showing(shown.start, shown.length)
        self.set_clock_time(self.clock_time)
        self._poll()
        self.audio_changed.emit()

    def close_audio(self) -> None:
        """Release the file and end any background work. Call it before dropping the widget."""
        audio, self.audio = self.audio, None
        scene = self.scene
        scene.lanes = scene.thresholds = scene.stretches = ()
        scene.selected_id = scene.selection = scene.cursor = scene.playhead = None
        self.canvas.abandon_gesture()
        if audio is not None:
            self.audio_changed.emit()
            audio.close()
        self._show_state()
        self._redraw()

    def check_audio(self) -> None:
        """Say so, in place of the picture, if the file has gone or changed since it was opened."""
        if self.audio is not None and self.audio.error is None:
            try:
                verify(self.audio.path, self.audio.recording)
            except CoughmarkError as error:
                self._lose_audio(error)
                self._redraw()

    def set_lanes(
        self, lanes: Sequence[Lane], thresholds: Sequence[Threshold] | None = None
    ) -> None:
        self.scene.lanes = lanes
        if thresholds is not None:
            self.scene.thresholds = thresholds
        self._redraw()

    def marks_changed(self) -> None:
        """Call after changing the marks of a lane in place."""
        self.canvas.repaint_marks()
        self.overview.redraw()

    def set_stretches(self, stretches: Sequence[Stretch]) -> None:
        if stretches != self.scene.stretches:
            self.scene.stretches = stretches
            self.marks_changed()

    def set_selected(
        self, mark_id: str | None, selection: Span | None = None, cursor: int | None = None
    ) -> None:
        scene = self.scene
        scene.selected_id, scene.selection, scene.cursor = mark_id, selection, cursor
        self.canvas.repaint_marks()

    def set_playhead(self, sample: int | None, follow: bool = True) -> None:
        """With `follow`, the page turns when the playhead runs off it."""
        before, self.scene.playhead = self.scene.playhead, sample
        if sample != before:
            self.canvas.move_playhead(before, sample)
            self.overview.move_playhead(before, sample)
        # A rater who has scrolled away is not dragged back.
        watching = before is not None and self.view.start <= before <= self.view.end
        if follow and watching and sample is not None and self.scene.dragged is None:
            self.set_view(self.view.following(sample))

    def set_view(self, view: Viewport) -> None:
        if view != self.view:
            self.scene.view = view
            self.canvas.redraw()
            self.overview.update()
            self.view_changed.emit()
            if self.audio and self.audio.summary and self.audio.summary.damaged_chunk is not None:
                self._timer.start()

    def reveal(self, span: Span) -> None:
        self.set_view(self.view.revealing(span))

    def set_row_shown(self, name: str, shown: bool) -> None:
        """`name` is one of `SIGNAL_TITLES`, or a lane's id."""
        (self.scene.hidden.discard if shown else self.scene.hidden.add)(name)
        self.canvas.redraw()
        self.rows_changed.emit()

    def set_clock_time(self, wanted: bool) -> None:
        """Without a start time, the clock starts at midnight with the recording."""
        changed, self.clock_time = wanted != self.clock_time, wanted
        if self.audio is not None:
            recording = self.audio.recording
            origin_s = clock_origin_s(recording.start_time) or 0.0 if wanted else None
            self.scene.timescale = Timescale(recording.rate, recording.frames, origin_s)
        self._redraw()
        if changed:
            self.rows_changed.emit()

    def point_at(self, sample: float, row: str = "waveform") -> QPoint:
        """Where a sample lies in a row, in the coordinates of `canvas.viewport()`."""
        return QPoint(round(self.scene.x_of(sample)), int(self.canvas.row(row).rect.center().y()))

    def rows_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for name, title in (
            SIGNAL_TITLES | {lane.id: lane.title for lane in self.scene.lanes}
        ).items():
            entry = menu.addAction(plain_caption(title))
            entry.setCheckable(True)
            entry.setChecked(name not in self.scene.hidden)
            entry.toggled.connect(lambda shown, name=name: self.set_row_shown(name, shown))
        menu.addSeparator()
        clock = menu.addAction("Clock time")
        clock.setCheckable(True)
        clock.setChecked(self.clock_time)
        clock.toggled.connect(self.set_clock_time)
        return menu

    def _show_rows_menu(self, point: QPoint) -> None:
        self.rows_menu().popup(self.mapToGlobal(point))

    def _summary(self) -> Summary | None:
        return self.audio.summary if self.audio else None

    def _redraw(self) -> None:
        self.canvas.redraw()
        self.overview.redraw()

    def _centre(self, sample: float) -> None:
        self.set_view(self.view.centred(sample))

    def _fit_width(self) -> None:
        self.scene.view = replace(self.view, width_px=max(self.canvas.width() - GUTTER_PX, 1))
        self.canvas.redraw()

    def _report(self, outcome: Outcome) -> None:
        if isinstance(outcome, Click):
            self.clicked.emit(outcome.sample)
            if outcome.hit is not None:
                self.mark_clicked.emit(outcome.hit.lane.id, outcome.hit.mark.id)
        elif isinstance(outcome, Resize):
            if outcome.span != outcome.mark.span:
                self.mark_resized.emit(outcome.lane.id, outcome.mark.id, outcome.span)
        elif outcome.lane is not None and outcome.span.length:
            self.drawn.emit(outcome.lane.id, outcome.span)
        elif outcome.span.length:
            self.swept.emit(outcome.span)

    def _report_double_click(self, hit: Hit) -> None:
        self.mark_activated.emit(hit.lane.id, hit.mark.id)

    def _lose_audio(self, error: CoughmarkError) -> None:
        if self.audio is not None:
            self.audio.fail(error)
            self.audio_changed.emit()
            self._show_state()

    def _poll(self) -> None:
        if (audio := self.audio) is not None:
            was_ready, was_decoding = audio.ready_frames, audio.decoding
            if audio.poll():
                self.overview.redraw()
                # Painting holds up the sound's callback, so a view with nothing new is left alone.
                reached = was_decoding or audio.ready_frames > self.view.start
                if (was_ready < self.view.end and reached) or not audio.busy:
                    self.canvas.redraw()
                if audio.error is not None:
                    self.audio_changed.emit()
        self._show_state()

    def _switch_analysis(self) -> None:
        if self.audio is not None:
            (self.audio.cancel if self.audio.busy else self.audio.resume)()
            self._show_state()

    def _show_state(self) -> None:
        audio = self.audio
        busy = audio is not None and audio.busy
        (self._timer.start if busy else self._timer.stop)()
        self.notice.describe(audio, self.remedies, self._switch_analysis)
