"""Progress, and with it cancelling, for code that only knows how to read a signal."""

from annotator.model.progress import Progress
from segmenters.signal import Samples, Signal


class WatchedSignal:
    def __init__(self, signal: Signal, progress: Progress) -> None:
        self._signal = signal
        self._progress = progress
        self._frames_read = 0
        self.rate = signal.rate
        self.frames = signal.frames

    def read(self, start: int, stop: int) -> Samples:
        samples = self._signal.read(start, stop)
        self._frames_read += len(samples)
        # How many passes a method makes is its own business, so each halves what is left.
        self._progress(1 - 0.5 ** (1.5 * self._frames_read / max(self.frames, 1)), "Analysing")
        return samples
