"""Mel bands and cepstral coefficients, after Vhaduri et al.

The mel scale is 2595·log10(1 + f/700), with triangles of height 1 spaced evenly on it. An event is
brought to 16 kHz first (our addition), so that events recorded at different rates are comparable.
"""

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray

EVENT_RATE = 16_000
MFCC_COUNT = 40
PRE_EMPHASIS = 0.97
_SMALLEST_FFT = 1024
_POWER_FLOOR = 1e-12


def mel_edges_hz(bands: int, low_hz: float, high_hz: float) -> NDArray[np.float64]:
    """Band `i` rises from edge `i` to edge `i + 1` and falls to edge `i + 2`."""
    return np.geomspace(700 + low_hz, 700 + high_hz, bands + 2) - 700


def event_mfcc(samples: ArrayLike, rate: int) -> NDArray[np.float64]:
    """40 MFCCs of a whole event as one pre-emphasised Hamming window. Index 0 is the level."""
    event = np.asarray(samples, np.float64)
    if rate != EVENT_RATE and len(event):
        event = soxr.resample(event, rate, EVENT_RATE)
    emphasised = np.append(event[:1], event[1:] - PRE_EMPHASIS * event[:-1])
    fft_size = max(_SMALLEST_FFT, 1 << (len(event) - 1).bit_length())
    power = np.abs(np.fft.rfft(emphasised * np.hamming(len(event)), fft_size)) ** 2 / fft_size
    levels = np.log(np.maximum(_band_powers(power, fft_size), _POWER_FLOOR))
    order = np.arange(MFCC_COUNT)
    cosines = np.cos(np.pi / MFCC_COUNT * np.outer(order, order + 0.5))
    scale = np.sqrt(np.where(order == 0, 1, 2) / MFCC_COUNT)
    return np.asarray(scale * np.vecdot(cosines, levels), np.float64)


def _band_powers(power: NDArray[np.float64], fft_size: int) -> NDArray[np.float64]:
    """The power under each triangle, without their matrix, which is huge for a long event."""
    edges = mel_edges_hz(MFCC_COUNT, 0, EVENT_RATE / 2)
    place = np.interp(np.fft.rfftfreq(fft_size, 1 / EVENT_RATE), edges, np.arange(len(edges)))
    below = place.astype(np.intp)
    upper_share = place - below
    falling = np.bincount(below, power * (1 - upper_share), len(edges) + 1)
    rising = np.bincount(below + 1, power * upper_share, len(edges) + 1)
    return np.asarray((falling + rising)[1 : MFCC_COUNT + 1], np.float64)
