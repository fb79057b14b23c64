"""A signal at another rate, with random access.

It is resampled in pages on a fixed grid, each with a margin longer than the filter, so a sample's
value never depends on how the signal is read.
"""

import math

import numpy as np
import soxr

from segmenters.signal import ArraySignal, Samples, Signal, read_padded

_PAGE_S = 4
_PAGES_KEPT = 4
_MARGIN_PERIODS = 256
"""Of the lower rate. The filter reaches about 100 either way."""


class _Resampled:
    def __init__(self, source: Signal, rate: int) -> None:
        self.rate = rate
        self.frames = (2 * source.frames * rate + source.rate) // (2 * source.rate)
        self._source = source
        self._pages: dict[int, Samples] = {}
        # A margin must be a whole number of samples at both rates.
        ticks_per_s = math.gcd(rate, source.rate)
        ticks = math.ceil(_MARGIN_PERIODS * ticks_per_s / min(rate, source.rate))
        self._source_margin = ticks * source.rate // ticks_per_s
        self._margin = ticks * rate // ticks_per_s

    def read(self, start: int, stop: int) -> Samples:
        start, stop = max(start, 0), min(stop, self.frames)
        size = _PAGE_S * self.rate
        parts = [
            self._page(index)[max(start - index * size, 0) : stop - index * size]
            for index in range(start // size, -(-stop // size))
        ]
        return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, np.float32), *parts])

    def _page(self, index: int) -> Samples:
        if index not in self._pages:
            if len(self._pages) == _PAGES_KEPT:
                del self._pages[next(iter(self._pages))]
            source, margin = self._source, self._source_margin
            start = index * _PAGE_S * source.rate
            stop = min(start + _PAGE_S * source.rate, source.frames)
            samples = read_padded(source, start - margin, stop + margin)
            page = soxr.resample(samples, source.rate, self.rate)
            self._pages[index] = page[self._margin : self._margin + _PAGE_S * self.rate]
        return self._pages[index]


class HeldSignal(ArraySignal):
    """A signal copied into memory, which also keeps its resamplings, for many runs in a row."""

    def __init__(self, source: Signal) -> None:
        super().__init__(source.read(0, source.frames), source.rate)
        self._at_rate: dict[int, HeldSignal] = {}

    def at(self, rate: int) -> "HeldSignal":
        if rate not in self._at_rate:
            self._at_rate[rate] = HeldSignal(_Resampled(self, rate))
        return self._at_rate[rate]


def resampled(signal: Signal, rate: int) -> Signal:
    if rate == signal.rate:
        return signal
    return signal.at(rate) if isinstance(signal, HeldSignal) else _Resampled(signal, rate)


def position_in(signal: Signal, position: int, rate: int) -> int:
    """The sample of `signal` nearest to a position counted at `rate`, clamped to the signal."""
    return min(max((2 * position * signal.rate + rate) // (2 * rate), 0), signal.frames)
