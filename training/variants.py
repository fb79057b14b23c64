"""Changes to the waveform. They are slow, so each clip gets a fixed number, made once."""

from dataclasses import replace

import numpy as np
import soxr
from scipy.signal import fftconvolve

from segmenters.methods.learned.frontend import RATE, Floats
from training.corpus import Clip

LEAD_IN_S = 0.008


def vary(clip: Clip, rng: np.random.Generator) -> Clip:
    if len(clip.coughs) > 1 and rng.random() < 0.35:
        clip = _rearrange(clip, rng)
    speed = float(np.exp(rng.uniform(-0.18, 0.18)))
    samples = soxr.resample(clip.samples, RATE * speed, RATE, "LQ")
    if rng.random() < 0.3:
        samples = _reverberate(samples, rng)
    peak = np.abs(samples).max() + 1e-9
    if rng.random() < 0.15:
        samples = np.tanh(samples * (rng.uniform(1.5, 6) / peak)) * peak
    if rng.random() < 0.15:
        samples = _ride_gain(samples, rng)
    return replace(clip, samples=samples.astype(np.float32), coughs=clip.coughs / speed)


def _rearrange(clip: Clip, rng: np.random.Generator) -> Clip:
    """One person's coughs in a new order, at new levels, and often run together into bouts."""
    cuts = np.maximum((clip.coughs[:, 0] - LEAD_IN_S) * RATE, 0).astype(int)
    head, *tails = np.split(clip.samples, cuts)
    pieces, coughs, position = [head], [], len(head)
    for index in rng.permutation(len(tails)):
        piece = tails[index] * np.float32(10 ** rng.uniform(-0.4, 0.1))
        start_s, end_s = clip.coughs[index] - cuts[index] / RATE
        if rng.random() < 0.5:
            piece = piece[: int(end_s * rng.uniform(0.85, 1.2) * RATE)]
        fade = min(len(piece), 64)
        piece[len(piece) - fade :] *= np.linspace(1, 0, fade, dtype=np.float32)
        coughs.append(np.array([start_s, min(end_s, len(piece) / RATE)]) + position / RATE)
        pieces.append(piece)
        position += len(piece)
    return replace(clip, samples=np.concatenate(pieces), coughs=np.array(coughs))


def _reverberate(samples: Floats, rng: np.random.Generator) -> Floats:
    decay_frames = int(rng.uniform(0.1, 0.7) * RATE)
    response = rng.standard_normal(decay_frames) * np.logspace(0, -3, decay_frames)
    response[: rng.integers(16, 200)] = 0
    response *= 10 ** rng.uniform(-0.9, 0.15) / np.linalg.norm(response)
    response[0] = 1
    return np.asarray(fftconvolve(samples, response.astype(np.float32))[: len(samples)])


def _ride_gain(samples: Floats, rng: np.random.Generator) -> Floats:
    """A phone's gain control (which lifts quiet sound) or its noise gate (which sinks it)."""
    step = RATE // 100
    power = np.square(np.pad(samples, (0, -len(samples) % step))).reshape(-1, step).mean(axis=1)
    release = np.exp(-np.arange(60) / rng.uniform(2, 15))
    envelope = np.convolve(power, release)[: len(power)] + 1e-12
    gain = (envelope / envelope.max() + 1e-3) ** rng.uniform(-0.25, 0.25)
    smooth = np.interp(np.arange(len(samples)), (np.arange(len(gain)) + 0.5) * step, gain)
    return np.asarray(samples * smooth, np.float32)
