"""The commands that play."""

from collections.abc import Callable
from functools import partial

from annotator.editor.actions import Action
from annotator.editor.transport import BOOSTS_DB
from annotator.model.errors import CoughmarkError
from annotator.model.span import Span
from annotator.ui.annotate.bench import Bench

_FOLLOWED_FROM_S = 3


class Listening:
    def __init__(self, bench: Bench) -> None:
        self._bench, self._playing = bench, bench.playing
        self._transport = bench.playing.transport

    def actions(self) -> list[Action]:
        bench, transport = self._bench, self._transport

        def play(name: str, title: str, run: Callable[[], object], *keys: str) -> Action:
            return Action(name, title, run, keys, "Play", "Play", lambda: bench.sound is not None)

        def switch(name: str, title: str, holder: object, setting: str, *keys: str) -> Action:
            def flip() -> None:
                setattr(holder, setting, not getattr(holder, setting))
                self._apply()

            state = partial(getattr, holder, setting)
            return Action(name, title, flip, keys, "Play", "How it plays", checked=state)

        return [
            play("play", "Play or stop", self._play_or_stop, "Space"),
            play("play.context", "Play with a second on each side", self._play_context, "C"),
            play("play.whole", "Play the whole recording", self._play_whole, "W"),
            play("play.above-floor", "Play what is above the noise floor", self._play_loud, "A"),
            play(
                "play.assigned", "Play the next stretch to hear in full", self._play_assigned, "R"
            ),
            play("pause", "Pause", transport.toggle_pause, "P"),
            play("stop", "Stop and put the cursor there", self._stop_here, "X"),
            switch("loop", "Loop", transport, "loop", "L"),
            switch("half-speed", "Half speed", transport, "half_speed", "H"),
            Action(
                "boost",
                "Boost the volume by 10, 20 or 30 dB",
                self._boost,
                ("B",),
                "Play",
                "How it plays",
                checked=lambda: transport.boost_db > 0,
            ),
            switch(
                "play-on-arrival", "Play each segment on arrival", bench.place, "play_on_arrival"
            ),
        ]

    def _play_or_stop(self) -> None:
        if self._bench.context.player.paused:
            self._transport.toggle_pause()
        elif self._playing.active:
            self._playing.stop()
        else:
            self._play(self._bench.desk.span or self._from_cursor())

    def _play(self, span: Span) -> None:
        desk = self._bench.desk
        is_long = span.length > _FOLLOWED_FROM_S * desk.recording.rate
        self._playing.play(span, follow=desk.span is None or (desk.target is None and is_long))

    def _play_context(self) -> None:
        desk = self._bench.desk
        if desk.span is None and desk.cursor is None:
            raise CoughmarkError("Select a segment first: click one, or press Alt+Right.")
        self._playing.play(desk.span or Span(desk.cursor or 0, desk.cursor or 0), context=True)

    def _play_whole(self) -> None:
        desk = self._bench.desk
        desk.select(None)
        desk.cursor = None
        self._bench.refresh()
        self._play(desk.recording.span)

    def _play_loud(self) -> None:
        desk = self._bench.desk
        self._playing.play_above_floor(desk.selection or self._from_cursor())
        if desk.selection is None:
            desk.select(None)
            self._bench.refresh()

    def _play_assigned(self) -> None:
        desk = self._bench.desk
        if not (stretches := desk.stretches_to_hear()):
            raise CoughmarkError("This recording has no stretch left for you to hear in full.")
        desk.sweep(stretches[0])
        self._bench.refresh()
        self._playing.play(stretches[0], follow=True)

    def _stop_here(self) -> None:
        desk, position = self._bench.desk, self._transport.position()
        if position is None:
            self._play_or_stop()
            return
        if self._playing.follows:
            desk.select(None)
        self._playing.stop()
        desk.cursor = position
        self._bench.refresh()

    def _boost(self) -> None:
        louder = (boost for boost in BOOSTS_DB if boost > self._transport.boost_db)
        self._transport.boost_db = next(louder, 0)
        self._apply()

    def _apply(self) -> None:
        self._transport.apply_settings()
        self._bench.refresh()

    def _from_cursor(self) -> Span:
        desk = self._bench.desk
        rest = Span(desk.cursor or 0, desk.recording.frames)
        return rest if rest.length else desk.recording.span
