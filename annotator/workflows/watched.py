"""Progress, and with it cancelling, for code that only knows how to read a signal."""

from annotator.model.progress import Progress
from segmenters.signal import Samples, Signal


class WatchedSignal:
    """`passes` is how often the whole signal will be read: a method's `passes`."""

    def __init__(self, signal: Signal, progress: Progress, passes: int = 1) -> None:
        self.rate, self.frames = signal.rate, signal.frames
        self._signal, self._progress = signal, progress
        self._read, self._expected = 0, max(passes * signal.frames, 1)

    def read(self, start: int, stop: int) -> Samples:
        samples = self._signal.read(start, stop)
        self._read += len(samples)
        self._progress(min(self._read / self._expected, 1.0), "Analysing")
        return samples
