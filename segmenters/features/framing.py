"""One measure of every frame of a signal, computed once and read as often as a method needs."""

from collections.abc import Callable, Iterator
from tempfile import SpooledTemporaryFile
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from segmenters.features.tracks import Values
from segmenters.signal import Samples, Signal, block_ranges, read_padded

_VALUE_BYTES = 4
_BYTES_IN_MEMORY = 1 << 20
"""About 40 minutes of frames. The rest of a night waits in a temporary file."""


class Extremes(NamedTuple):
    low: float
    high: float
    low_frame: int
    """The first frame that has the lowest value."""


class FrameTrack:
    """Frame `i` starts at sample `i * hop`, or is centred there and padded with zeros.

    A signal shorter than one frame has no frames. Use it in a `with` block.
    """

    def __init__(
        self,
        signal: Signal,
        measure: Callable[[Samples], Values],
        length: int,
        hop: int,
        *,
        centred: bool = False,
    ) -> None:
        self.length, self.hop = length, hop
        reach = signal.frames if centred else signal.frames - length
        self.count = reach // hop + 1 if signal.frames >= length else 0
        self._signal, self._measure = signal, measure
        self._lead = length // 2 if centred else 0
        self._measured = 0
        self._store = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._store.close()

    def read(self, frames: range) -> Values:
        start, stop = max(frames.start, 0), min(frames.stop, self.count)
        self._measure_until(stop)
        self._store.seek(start * _VALUE_BYTES)
        return np.frombuffer(self._store.read(max(stop - start, 0) * _VALUE_BYTES), np.float32)

    def blocks(self, frames: range) -> Iterator[tuple[int, Values]]:
        """Each block of these frames, after the number of its first frame."""
        for part in block_ranges(frames, 16):
            yield part.start, self.read(part)

    def extremes(self, frames: range) -> Extremes:
        low, high, low_frame = np.inf, -np.inf, frames.start
        for first, values in self.blocks(frames):
            lowest = int(values.argmin())
            if values[lowest] < low:
                low, low_frame = float(values[lowest]), first + lowest
            high = max(high, float(values.max()))
        return Extremes(low, high, low_frame)

    def _measure_until(self, stop: int) -> None:
        self._store.seek(self._measured * _VALUE_BYTES)
        for part in block_ranges(range(self._measured, stop), max(self.length, self.hop)):
            start = part.start * self.hop - self._lead
            end = start + (len(part) - 1) * self.hop + self.length
            frames = sliding_window_view(read_padded(self._signal, start, end), self.length)
            self._store.write(self._measure(frames[:: self.hop]).tobytes())
            self._measured = part.stop
