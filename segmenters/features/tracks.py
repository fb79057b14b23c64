"""The four tracks: standard deviation, short-term energy, zero-crossing rate and RMS.

Each measure takes one frame a row and looks at nothing outside that frame, so ZCR sums the N − 1
sign changes inside it, over 2N. The sign of zero is zero. For drawing, frames are 10 ms long and
do not overlap: value `i` covers samples `i * hop` to `(i + 1) * hop`, and the last may be shorter.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from segmenters.signal import ArraySignal, Samples, Signal, block_ranges

Values = NDArray[np.float32]

STEP_S = 0.01
_BLOCK_DIVISOR = 2
"""Each block is walked several times, and half of one stays in the processor's cache."""


@dataclass(frozen=True)
class Tracks:
    """One value of each track for every `hop` samples, from sample `start` on."""

    sd: Values
    ste: Values
    zcr: Values
    rms: Values
    hop: int
    start: int = 0


def hop_for(rate: int) -> int:
    """The whole number of samples nearest to the tracks' step."""
    return max(1, round(rate * STEP_S))


def short_term_energy(frames: Samples) -> Values:
    energy: Values = np.vecdot(frames, frames) / np.float32(frames.shape[1])
    return energy


def root_mean_square(frames: Samples) -> Values:
    return np.sqrt(short_term_energy(frames))


def standard_deviation(frames: Samples, energy: Values | None = None) -> Values:
    length = frames.shape[1]
    energy = short_term_energy(frames) if energy is None else energy
    mean = np.vecdot(frames, np.ones(length, np.float32)) / np.float32(length)
    variance = energy - mean * mean
    # That difference loses its digits where an offset dominates, so redo those few frames.
    if len(offset := np.flatnonzero(variance < 0.02 * energy)):
        variance[offset] = frames[offset].var(axis=1, dtype=np.float64)
    deviation: Values = np.sqrt(variance * np.float32(length / max(length - 1, 1)))
    return deviation


def zero_crossing_rate(frames: Samples, zero: float = 0.0) -> Values:
    """Samples within `zero` of 0 count as 0."""
    length = frames.shape[1]
    signs = np.greater(frames, zero, order="C").view(np.int8).ravel()
    changes = np.less(frames, -zero, order="C").view(np.int8)
    signs -= changes.ravel()
    np.subtract(signs[1:], signs[:-1], out=changes.ravel()[1:])
    changes[:, 0] = 0
    np.abs(changes, out=changes)
    rate: Values = _row_sums(changes.view(np.uint8)).astype(np.float32) / np.float32(2 * length)
    return rate


def _row_sums(changes: NDArray[np.uint8]) -> NDArray[np.unsignedinteger]:
    """Of values up to 2. Where no byte can overflow, eight are added at a time as one word."""
    length = changes.shape[1]
    if length % 8 == 0 and length // 8 * 2 <= 0xFF:
        changes = np.einsum("ij->i", changes.view(np.uint64)).view(np.uint8).reshape(-1, 8)
    sums: NDArray[np.unsignedinteger] = np.einsum("ij->i", changes, dtype=np.uint32)
    return sums


def track_blocks(signal: Signal, start: int = 0, stop: int | None = None) -> Iterator[Tracks]:
    """The tracks of the frames that touch samples [start, stop), a block at a time."""
    hop = hop_for(signal.rate)
    stop = signal.frames if stop is None else min(stop, signal.frames)
    for part in block_ranges(range(max(start, 0) // hop, -(-stop // hop)), _BLOCK_DIVISOR * hop):
        samples = signal.read(part.start * hop, part.stop * hop)
        whole = len(samples) // hop * hop
        if whole:
            yield _measure(samples[:whole].reshape(-1, hop), hop, part.start * hop)
        if whole < len(samples):
            yield _measure(samples[whole:].reshape(1, -1), hop, part.start * hop + whole)


def compute_tracks(samples: ArrayLike, rate: int) -> Tracks:
    """The four tracks of audio in memory, on a 10 ms step."""
    # Infinities and NaN show in the energy, which saves a pass over the samples to find them.
    with np.errstate(invalid="ignore", over="ignore"):
        parts = list(track_blocks(ArraySignal(samples, rate, check_finite=False)))
    joined = {
        name: np.concatenate([np.empty(0, np.float32), *(getattr(part, name) for part in parts)])
        for name in ("sd", "ste", "zcr", "rms")
    }
    if not np.isfinite(joined["ste"]).all():
        raise ValueError("samples must be finite numbers")
    return Tracks(**joined, hop=hop_for(rate), start=0)


def _measure(frames: Samples, hop: int, start: int) -> Tracks:
    energy = short_term_energy(frames)
    deviation = standard_deviation(frames, energy)
    return Tracks(deviation, energy, zero_crossing_rate(frames), np.sqrt(energy), hop, start)
