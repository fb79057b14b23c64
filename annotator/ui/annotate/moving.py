"""The commands that select, scroll and zoom, by key and by mouse."""

from collections.abc import Callable
from functools import partial

from annotator.editor.actions import Action
from annotator.model.errors import CoughmarkError
from annotator.model.span import Span
from annotator.ui.annotate.bench import Bench
from annotator.ui.timeline.scene import SIGNAL_TITLES
from annotator.ui.timeline.timeline import FIRST_VIEW_S

_CURSOR_STEP_PX = 4
_PAGE_SHARE = 0.9


class Moving:
    def __init__(self, bench: Bench) -> None:
        self._bench, self._timeline = bench, bench.timeline
        self._timeline.clicked.connect(self._place_cursor)
        self._timeline.mark_clicked.connect(self._pick)
        self._timeline.mark_activated.connect(self._pick_and_play)
        self._timeline.swept.connect(self._sweep)

    def actions(self) -> list[Action]:
        timeline = self._timeline

        def go(name: str, title: str, run: Callable[[], object], *keys: str) -> Action:
            return Action(name, title, run, keys, "", "Move", repeats=True)

        def zoom(name: str, title: str, run: Callable[[], object], *keys: str) -> Action:
            return Action(f"zoom.{name}", title, run, keys, "View", "Zoom", repeats=True)

        def row(name: str, title: str) -> Action:
            def shown() -> bool:
                return name not in timeline.scene.hidden

            def flip() -> None:
                timeline.set_row_shown(name, not shown())

            return Action(f"row.{name}", title, flip, (), "View", "Rows", checked=shown)

        return [
            go("next", "Next segment", partial(self._step, 1), "Alt+Right"),
            go("previous", "Previous segment", partial(self._step, -1), "Alt+Left"),
            go("next-waiting", "Next proposal to judge", self._step_to_waiting, "J"),
            go("cursor.left", "Cursor left", partial(self._move_cursor, -1), "Left"),
            go("cursor.right", "Cursor right", partial(self._move_cursor, 1), "Right"),
            go("page.back", "Scroll back", partial(self._turn_page, -1), "PgUp"),
            go("page.on", "Scroll on", partial(self._turn_page, 1), "PgDown"),
            go("start", "To the start", partial(self._jump, 0), "Home"),
            go("end", "To the end", partial(self._jump, 1), "End"),
            go("deselect", "Select nothing", self._deselect, "Esc"),
            zoom("in", "Zoom in", partial(self._zoom, 2), "Ctrl+1", "+", "="),
            zoom("out", "Zoom out", partial(self._zoom, 0.5), "Ctrl+3", "-"),
            zoom("normal", f"Show {FIRST_VIEW_S} seconds", self._zoom_normal, "Ctrl+2"),
            zoom("selection", "Zoom to the selection", self._zoom_to_selection, "Ctrl+E"),
            zoom("whole", "Show the whole recording", partial(self._zoom, 1e-12), "Ctrl+F"),
            *(row(name, title) for name, title in SIGNAL_TITLES.items()),
            Action(
                "clock-time",
                "Clock time",
                lambda: timeline.set_clock_time(not timeline.clock_time),
                ("T",),
                "View",
                "Rows",
                checked=lambda: timeline.clock_time,
            ),
        ]

    def _step(self, direction: int) -> None:
        if not self._bench.desk.step(direction):
            raise CoughmarkError(f"There is no {'later' if direction > 0 else 'earlier'} segment.")
        self._bench.arrive()

    def _step_to_waiting(self) -> None:
        if not self._bench.desk.step_to_waiting():
            raise CoughmarkError("No proposal here is waiting for a verdict.")
        self._bench.arrive()

    def _place_cursor(self, sample: int) -> None:
        if self._bench.is_open:
            self._bench.desk.select(None)
            self._bench.desk.cursor = sample
            self._bench.refresh()

    def _pick(self, lane_id: str, mark_id: str) -> None:
        """A mark of another lane is not the rater's to judge, so it becomes a stretch."""
        desk = self._bench.desk
        desk.select(mark_id)
        if desk.target is None:
            marks = (lane.get(mark_id) for lane in self._timeline.scene.lanes if lane.id == lane_id)
            if mark := next(marks, None):
                desk.sweep(mark.span)
        self._bench.refresh()

    def _pick_and_play(self, lane_id: str, mark_id: str) -> None:
        self._pick(lane_id, mark_id)
        if span := self._bench.desk.span:
            self._bench.playing.play(span)

    def _sweep(self, span: Span) -> None:
        self._bench.desk.sweep(span)
        self._bench.refresh()

    def _deselect(self) -> None:
        """From a field of the page, the key only leaves that field."""
        if self._timeline.canvas.hasFocus():
            self._timeline.canvas.abandon_gesture()
            self._bench.desk.select(None)
            self._bench.refresh()
        self._timeline.setFocus()

    def _anchor(self) -> float | None:
        desk, view = self._bench.desk, self._timeline.view
        if desk.cursor is not None and view.start <= desk.cursor <= view.end:
            return desk.cursor
        return (desk.span.start + desk.span.end) / 2 if desk.span else None

    def _move_cursor(self, direction: int) -> None:
        desk, view = self._bench.desk, self._timeline.view
        anchor = self._anchor()
        step = direction * max(_CURSOR_STEP_PX * view.samples_per_px, 1)
        moved = round((view.start if anchor is None else anchor) + step)
        desk.selection, desk.cursor = None, min(max(moved, 0), view.frames)
        self._timeline.set_view(view.following(desk.cursor))
        self._bench.refresh()

    def _turn_page(self, direction: int) -> None:
        view = self._timeline.view
        self._timeline.set_view(view.panned(direction * _PAGE_SHARE * view.length))

    def _jump(self, share: int) -> None:
        view = self._timeline.view
        self._timeline.set_view(view.centred(share * view.frames))
        self._place_cursor(share * view.frames)

    def _zoom(self, factor: float) -> None:
        self._timeline.set_view(self._timeline.view.zoomed(factor, self._anchor()))

    def _zoom_normal(self) -> None:
        self._zoom(self._timeline.view.length / (FIRST_VIEW_S * self._bench.desk.recording.rate))

    def _zoom_to_selection(self) -> None:
        if (span := self._bench.desk.span) is None:
            raise CoughmarkError("Select a segment or a stretch to zoom to.")
        self._timeline.set_view(self._timeline.view.fitted(span))
