"""Playing one clip at a time, and knowing whether it was really heard."""

from annotator.audio.playback import Player
from annotator.model.span import Span
from annotator.workflows.listening.sound import RATE
from segmenters.signal import ArraySignal, Samples


class ClipSound:
    """Call `tick` while `playing`."""

    def __init__(self, player: Player) -> None:
        self._player = player
        self.samples: Samples | None = None
        self.playing = False
        self.heard = False
        """It has played to its end since it was loaded."""
        self.problem = ""
        """Why the last attempt to play failed."""

    def load(self, samples: Samples | None) -> None:
        self.stop()
        self.samples, self.heard, self.problem = samples, False, ""

    def play(self) -> None:
        if self.samples is not None:
            self.tick()
            self._player.play(ArraySignal(self.samples, RATE), [Span(0, len(self.samples))])
            self.playing, self.problem = True, ""

    def stop(self) -> None:
        if self.playing:
            self._player.stop()
            self.playing = False

    def tick(self) -> float | None:
        """The share played so far, or None once it is over."""
        if not self.playing or self.samples is None:
            return None
        if (position := self._player.position()) is not None:
            return position / len(self.samples)
        self.playing = False
        self.heard |= self._player.completed
        self.problem = self._player.problem
        return None
