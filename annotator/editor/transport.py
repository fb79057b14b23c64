"""The ways of playing a recording, and a tally of what was really played."""

from annotator.audio.playback import Player
from annotator.audio.summaries.floor import above_floor
from annotator.audio.summaries.summary import Summary
from annotator.model.errors import CoughmarkError
from annotator.model.span import Span, difference, intersection, union
from annotator.model.work import Hearing
from segmenters.signal import Signal

CONTEXT_S = 1.0
BOOSTS_DB = (0, 10, 20, 30)
_LOOK_AHEAD_S = 120
_UNHEARD_ALLOWED_S = 0.25


class Transport:
    """Call `tick` while `active`; it gives the playhead and keeps a long play going."""

    def __init__(self, player: Player) -> None:
        self.player = player
        self.loop = False
        self.half_speed = False
        self.boost_db = 0
        self.active = False
        self._signal: Signal | None = None
        self._spans: list[Span] = []
        self._reached = 0
        self._heard: list[Span] = []
        self._quiet: list[Span] = []
        self._earlier: list[Span] = []
        self._read_problem = ""
        self._skipping: tuple[Summary, Span] | None = None

    def load(self, signal: Signal | None) -> None:
        self.stop()
        self._signal, self._heard, self._quiet = signal, [], []

    @property
    def loaded(self) -> bool:
        return self._signal is not None

    @property
    def problem(self) -> str:
        """Why the last play ended early, or empty."""
        return self._read_problem or self.player.problem

    def play(self, span: Span, context: bool = False) -> None:
        self.stop()
        if self._signal is not None:
            margin = round(CONTEXT_S * self._signal.rate) if context else 0
            self._start([span.widened(margin).clamped(self._signal.frames)], self.loop)

    def play_above_floor(self, summary: Summary, within: Span) -> None:
        self.stop()
        if self._signal is not None:
            self._skipping, self.active = (summary, within), True
            self.tick()

    def stop(self) -> None:
        if self.active:
            self._note_position()
            self.player.stop()
        self._end_sound()
        self._skipping, self._earlier, self.active = None, [], False
        self._read_problem = ""

    def toggle_pause(self) -> None:
        if self.player.paused:
            self.player.resume()
        elif self.active:
            self.player.pause()

    def apply_settings(self) -> None:
        """Let a change of speed, level or looping take hold of what is playing."""
        position, paused = self.position(), self.player.paused
        if position is not None:
            spans, loop = self._spans, self.loop and self._skipping is None
            self._note_position()
            self._end_sound()
            self._start(spans if loop else _between(spans, position, spans[-1].end), loop)
            if paused:
                self.player.pause()

    def position(self) -> int | None:
        return self.player.position() if self.active and self._spans else None

    def tick(self) -> int | None:
        if not self.active:
            return None
        if (position := self._note_position()) is not None:
            return position
        interrupted = bool(self._spans) and not self.player.completed
        self._end_sound()
        if self._skipping is None or not self._skipping[1].length or interrupted:
            self.stop()
            return None
        summary, rest = self._skipping
        near = Span(rest.start, min(rest.start + _LOOK_AHEAD_S * summary.layout.rate, rest.end))
        try:
            spans = above_floor(summary, near)
        except CoughmarkError as error:
            self.stop()
            self._read_problem = str(error)
            return None
        # Leave a sound that runs over the edge to the next round, so that it has no gap in it.
        if spans and spans[-1].end == near.end < rest.end and spans[-1].start > near.start:
            near = Span(near.start, spans.pop().start)
        self._skipping = summary, Span(near.end, rest.end)
        self._quiet += difference([near], spans)
        if spans:
            self._start(spans, loop=False)
        return spans[0].start if spans else near.end

    def just_heard(self, frames: int) -> list[Span]:
        """The last so many samples that were played, skips allowed for."""
        self._note_position()
        recent: list[Span] = []
        for span in reversed([*self._earlier, *_between(self._spans, 0, self._reached)]):
            if frames > 0:
                recent.append(Span(max(span.start, span.end - frames), span.end))
                frames -= span.length
        return union(recent)

    def hearing(self, stretches: list[Span]) -> Hearing:
        """How these stretches have been heard since the recording was opened."""
        self._note_position()
        played = [*self._heard, *_between(self._spans, 0, self._reached)]
        allowed = _UNHEARD_ALLOWED_S * self._signal.rate if self._signal else 0

        def covers(spans: list[Span]) -> bool:
            return (
                bool(spans) and sum(gap.length for gap in difference(stretches, spans)) <= allowed
            )

        if covers(played):
            return "full"
        return "above floor" if covers([*played, *self._quiet]) else "proposals only"

    def _start(self, spans: list[Span], loop: bool) -> None:
        if self._signal is not None and spans:
            gain, speed = 10 ** (self.boost_db / 20), 0.5 if self.half_speed else 1.0
            self.player.play(self._signal, spans, loop=loop, gain=gain, speed=speed)
            self._spans, self._reached, self.active = spans, spans[0].start, True

    def _note_position(self) -> int | None:
        position = self.position()
        if position is not None:
            self._reached = max(self._reached, position)
        elif self._spans and self.player.completed:
            self._reached = self._spans[-1].end
        return position

    def _end_sound(self) -> None:
        if self._spans:
            self._earlier = _between(self._spans, 0, self._reached)
            self._heard += self._earlier
        self._spans = []


def _between(spans: list[Span], start: int, end: int) -> list[Span]:
    return intersection(spans, [Span(start, end)])
