"""Power, peak and SNR of stretches of a signal, read block by block.

SNR is 10·log10(mean power ÷ mean power of the recording outside all segments). Ashby et al. use
another formula, so their −76 and −19 dB are not comparable.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from annotator.model.progress import Progress, no_progress
from annotator.model.span import Span, difference, union
from annotator.stats.estimate import Estimate, decibels, undefined
from segmenters.signal import Signal

_BLOCK_SAMPLES = 1 << 20


class Level(NamedTuple):
    energy: float = 0.0
    """The sum of squared samples."""
    samples: int = 0
    peak: float = 0.0


class RecordingSnr(NamedTuple):
    whole: Estimate
    clips: list[Estimate]


def level(signal: Signal, spans: Iterable[Span], progress: Progress = no_progress) -> Level:
    """Of all the spans together."""
    energy, samples, peak = 0.0, 0, 0.0
    for span in spans:
        start, end = span.clamped(signal.frames)
        for first in range(start, end, _BLOCK_SAMPLES):
            progress(first / signal.frames, "Measuring levels")
            block = signal.read(first, min(first + _BLOCK_SAMPLES, end)).astype(np.float64)
            # Not `@`, which wakes a pool of threads for every small block.
            energy += float(np.einsum("i,i->", block, block))
            samples += len(block)
            peak = max(peak, float(np.abs(block).max(initial=0)))
    return Level(energy, samples, peak)


def snr_db(sound: Level, background: Level) -> Estimate:
    if not background.samples:
        return undefined("the segments cover the whole recording")
    if not background.energy:
        return undefined("the recording is digital silence outside its segments")
    if not sound.samples:
        return undefined("the clip has no length")
    power_ratio = (sound.energy / sound.samples) / (background.energy / background.samples)
    return decibels(power_ratio, "the clip is digital silence")


def recording_snr(
    signal: Signal,
    clips: Sequence[Span],
    segments: Iterable[Span] = (),
    progress: Progress = no_progress,
) -> RecordingSnr:
    """SNR of the whole recording and of each clip.

    `segments` are further events, such as those with other labels, that are not background.
    """
    events = union([*clips, *segments])
    if not events and not clips:
        # It would be its own background, and so exactly 0 dB whatever it holds.
        return RecordingSnr(undefined("the recording has no segments"), [])
    background = level(signal, difference([Span(0, signal.frames)], events), progress)
    inside = level(signal, events)
    whole = Level(background.energy + inside.energy, background.samples + inside.samples)
    return RecordingSnr(
        snr_db(whole, background), [snr_db(level(signal, [clip]), background) for clip in clips]
    )
