"""Plays a timeline's audio and moves its playhead."""

from PySide6.QtCore import QObject, QTimer, Signal

from annotator.editor.transport import Transport
from annotator.model.span import Span
from annotator.ui.context import Context
from annotator.ui.timeline.timeline import Timeline

_TICK_MS = 25
_NOT_DECODED = "That part of the file is not decoded yet, so it cannot be heard."


class Playing(QObject):
    changed = Signal()
    """Playback began or ended."""

    def __init__(self, context: Context, timeline: Timeline) -> None:
        super().__init__(timeline)
        self.transport = Transport(context.player)
        self._context, self._timeline = context, timeline
        self.follows = False
        """What is playing is a long stretch, and the view goes along with it."""
        self._told = ""
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        timeline.audio_changed.connect(self._load)
        self._load()

    @property
    def active(self) -> bool:
        return self.transport.active

    def play(self, span: Span, context: bool = False, follow: bool = False) -> None:
        """`context` adds a second on each side; with `follow` the view goes along."""
        self.transport.play(span, context or not span.length)
        self._begin(follow)

    def play_above_floor(self, within: Span) -> None:
        audio = self._timeline.audio
        if audio is None or audio.summary is None:
            return
        if within.end > audio.decoded_frames:
            # The rest reads as silence, and would be skipped as if it were.
            self._context.say(
                "Some of the file is not decoded yet, so this stops short of the end."
            )
            within = Span(within.start, max(audio.decoded_frames, within.start))
        if within.length:
            self.transport.play_above_floor(audio.summary, within)
            self._begin(follow=True)

    def stop(self) -> None:
        self.transport.stop()
        self._end()

    def _load(self) -> None:
        audio = self._timeline.audio
        self.transport.load(audio.signal if audio else None)
        self._end()

    def _begin(self, follow: bool) -> None:
        self.follows = follow
        self._timeline.set_playhead(None)
        if follow and (position := self.transport.position()) is not None:
            self._timeline.set_view(self._timeline.view.following(position))
        if self.transport.active:
            self._told = ""
        self._timer.start()
        self._tick()
        self.changed.emit()

    def _tick(self) -> None:
        position, audio = self.transport.tick(), self._timeline.audio
        if position is not None and audio and audio.decoding and position >= audio.decoded_frames:
            self.transport.stop()
            self._context.say(_NOT_DECODED)
        self._timeline.set_playhead(position, self.follows)
        if not self.transport.active:
            self._end()
            problem = self.transport.problem if self.transport.loaded else ""
            if problem:
                # Without a sound device every key would otherwise bring the warning back.
                (self._context.say if problem == self._told else self._context.warn)(problem)
                self._timeline.check_audio()
            self._told = problem

    def _end(self) -> None:
        self.follows = False
        self._timeline.set_playhead(None)
        if self._timer.isActive():
            self._timer.stop()
            self.changed.emit()
