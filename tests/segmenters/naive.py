"""The definitions written out one sample at a time, to compare the real ones with."""

import math
import statistics


def tracks(frame):
    frame = [float(x) for x in frame]
    n = len(frame)
    signs = [(x > 0) - (x < 0) for x in frame]
    energy = sum(x * x for x in frame) / n
    return {
        "sd": statistics.stdev(frame) if n > 1 else 0.0,
        "ste": energy,
        "rms": math.sqrt(energy),
        "zcr": sum(abs(signs[i] - signs[i - 1]) for i in range(1, n)) / (2 * n),
    }


def hysteresis(samples, rate):
    """Only the comparator is a loop; scaling is left to NumPy, as a fair rival would."""
    scaled = samples.astype(float) / abs(samples).max()
    power = scaled * scaled
    rms = math.sqrt(power.mean())
    high, low, tolerance, shortest = 2 * rms, 0.1 * rms, round(0.01 * rate), round(0.2 * rate)
    found, start, below = [], None, 0
    for index, value in enumerate(memoryview(power)):
        if start is None:
            if value > high:
                start, below = index, 0
        elif value >= low:
            below = 0
        else:
            below += 1
            if below > tolerance:
                found.append((start, index + 1))
                start = None
    if start is not None:
        found.append((start, len(samples)))
    return [(start, end) for start, end in found if end - start > shortest]
