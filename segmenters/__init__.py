"""Cough segmentation: arrays in, segments out.

Positions are half-open ranges of samples at the rate that was given.
"""

from numpy.typing import ArrayLike

from segmenters.features.tracks import Tracks, compute_tracks
from segmenters.findings import Segment, Segmentation, Threshold
from segmenters.method import Method
from segmenters.parameters import ParameterError
from segmenters.registry import DEFAULT_METHOD, METHODS
from segmenters.registry import get_method as _get_method
from segmenters.signal import ArraySignal, Signal

__all__ = [
    "DEFAULT_METHOD",
    "METHODS",
    "ArraySignal",
    "Method",
    "ParameterError",
    "Segment",
    "Segmentation",
    "Signal",
    "Threshold",
    "Tracks",
    "compute_tracks",
    "segment",
]


def segment(
    samples: ArrayLike, rate: int, method: str = DEFAULT_METHOD, **settings: object
) -> Segmentation:
    """Segment audio in memory, shaped (frames,) or (frames, channels).

    The settings are the method's parameters, and `preset` names a set of them. For audio that
    does not fit in memory, give a `Signal` to `METHODS[name].segment`.
    """
    chosen = _get_method(method)
    return chosen.segment(ArraySignal(samples, rate), chosen.configure(settings))
