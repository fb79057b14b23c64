"""Simple signals whose events are known to the sample."""

import numpy as np


def bursts(spans_s, length_s, rate=16_000, noise=1e-3, level=0.2, seed=0):
    """Steady noise bursts on a noise floor. A span may carry its own level as a third item."""
    random = np.random.default_rng(seed)
    envelope = np.full(round(length_s * rate), noise, np.float32)
    for start_s, end_s, *own in spans_s:
        envelope[round(start_s * rate) : round(end_s * rate)] = own[0] if own else level
    return envelope * random.standard_normal(len(envelope), np.float32)


def seconds(segmentation, rate=16_000):
    return np.array([(s.start, s.end) for s in segmentation.segments]).reshape(-1, 2) / rate
