"""The recording that is open on the Annotate page: its timeline, its sound and its selection."""

from collections.abc import Sequence
from dataclasses import asdict

from PySide6.QtCore import QObject, QTimer, Signal

from annotator.editor.assigned import Assigned
from annotator.editor.desk import Desk
from annotator.editor.lanes import Lane
from annotator.editor.marks import HEARING_WORDS
from annotator.editor.pen import Pen
from annotator.editor.place import Place
from annotator.model.errors import CoughmarkError
from annotator.model.records import Recording, Run
from annotator.model.span import Span
from annotator.ui.context import Context
from annotator.ui.timeline.playing import Playing
from annotator.ui.timeline.scene import Stretch
from annotator.ui.timeline.timeline import Timeline
from annotator.workflows.viewing.opened import same_audio
from segmenters.findings import Threshold
from segmenters.signal import Signal as Sound

_REMEMBER_AFTER_MS = 700


class Bench(QObject):
    opened = Signal()
    """`desk` is a new one."""
    edited = Signal()
    """The rater's work has changed; `changed` follows."""
    changed = Signal()
    """The selection, the work or a setting has changed."""

    def __init__(self, context: Context, timeline: Timeline) -> None:
        super().__init__(timeline)
        self.context, self.timeline = context, timeline
        self.playing = Playing(context, timeline)
        self.assigned = Assigned(context.study, "")
        self.place = Place()
        self.run: Run | None = None
        self._desk: Desk | None = None
        self._remembering = QTimer(self, singleShot=True, interval=_REMEMBER_AFTER_MS)
        self._remembering.timeout.connect(self.remember)
        timeline.view_changed.connect(self._remembering.start)
        timeline.rows_changed.connect(self._remembering.start)

    @property
    def is_open(self) -> bool:
        return self._desk is not None

    @property
    def editable(self) -> bool:
        return self._desk is not None and bool(self._desk.scope)

    @property
    def desk(self) -> Desk:
        if self._desk is None:
            raise CoughmarkError("No recording is open.")
        return self._desk

    @property
    def pen(self) -> Pen:
        if not self.editable:
            raise CoughmarkError("This recording is only open for looking and listening.")
        return Pen(self.desk, self.context.save)

    @property
    def sound(self) -> Sound | None:
        return self.timeline.audio.signal if self.timeline.audio else None

    def seat(self, rater_id: str) -> None:
        """Take up a rater's assignments and, if it is another rater, their place."""
        if rater_id != self.assigned.rater_id or not self.is_open:
            self.close()
            self.place = Place.recall(self.context.study, rater_id)
            self.timeline.scene.hidden = set(self.place.hidden_rows)
            self.timeline.clock_time = self.place.clock_time
            self.playing.transport.boost_db = self.place.boost_db
        self.assigned = Assigned(self.context.study, rater_id)

    def open(self, recording: Recording) -> None:
        """Read the rater's work afresh. Audio that is open already stays as it is."""
        study, place, audio = self.context.study, self.place, self.timeline.audio
        desk = Desk(study, self.assigned, recording, self.run, place.least_sure_first)
        self._note_place()
        returning = recording.id == place.recording_id
        if audio is None or not same_audio(audio.recording, recording) or audio.error is not None:
            view = Span(place.view_start, place.view_end)
            self.timeline.open(study, recording, view if returning and view.length > 0 else None)
        else:
            audio.recording = recording
            self.timeline.set_clock_time(self.timeline.clock_time)
        self._desk = desk
        desk.select(place.selected_id if returning else None)
        if not returning or (place.selected_id and desk.target is None):
            desk.step_to_waiting()
        self.opened.emit()
        self.refresh(reveal=not returning)

    def close(self) -> None:
        self.remember()
        self._desk = None
        self.timeline.close_audio()

    def show_lanes(self, others: Sequence[Lane], thresholds: Sequence[Threshold]) -> None:
        desk = self.desk
        own = [desk.proposal_lane] if desk.run else []
        own += [desk.annotation_lane] if desk.scope or desk.sheet.annotations else []
        self.timeline.set_lanes([*own, *others], thresholds)

    def refresh(self, reveal: bool = False) -> None:
        desk = self.desk
        self.timeline.set_selected(desk.selected_id, desk.selection, desk.cursor)
        self.timeline.set_stretches(self._stretches())
        if reveal and desk.span is not None:
            self.timeline.reveal(desk.span)
        self._remembering.start()
        self.changed.emit()

    def arrive(self) -> None:
        """Show what has just been selected, and play it."""
        if self.place.play_on_arrival and (span := self.desk.span) is not None:
            self.playing.play(span)
        else:
            self.playing.stop()
        self.refresh(reveal=True)

    def after_edit(self, advance: bool = False) -> None:
        self.timeline.marks_changed()
        self.edited.emit()
        if not advance:
            self.refresh()
            return
        desk = self.desk
        # With nothing left to judge nothing is selected, so that a stray key changes no verdict.
        if not desk.step_to_waiting():
            desk.cursor = desk.span.end if desk.span else None
            desk.select(None)
        self.arrive()

    def remember(self) -> None:
        self._remembering.stop()
        if self._desk is not None:
            self._note_place()
            self.context.remember(Place.key(self.assigned.rater_id), asdict(self.place))

    def _note_place(self) -> None:
        place, timeline, desk = self.place, self.timeline, self._desk
        if desk is not None and not desk.recording.is_clip:
            place.recording_id, place.selected_id = desk.recording.id, desk.selected_id or ""
            place.view_start, place.view_end = timeline.view.span
            place.hidden_rows, place.clock_time = sorted(timeline.scene.hidden), timeline.clock_time
            place.boost_db = self.playing.transport.boost_db

    def _stretches(self) -> list[Stretch]:
        desk = self.desk
        partial = [span for span in desk.scope if span != desk.recording.span]
        to_hear = desk.stretches_to_hear()
        return [
            *(Stretch(span, "your part", "assigned") for span in partial if span not in to_hear),
            *(
                Stretch(each.span, HEARING_WORDS[each.how], _kind(each.how))
                for each in desk.sheet.finished.values()
            ),
            *(Stretch(span, "to hear in full", "assigned") for span in to_hear),
        ]


def _kind(how: str) -> str:
    return "excluded" if how == "excluded" else "finished"
