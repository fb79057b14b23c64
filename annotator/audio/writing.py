"""Writing mono 16-bit WAV. Samples that were read from 16 bits come out bit for bit.

There is no dither, so the same input always gives the same file.
"""

import io
import wave
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

MAX_FRAMES = (2**32 - 45) // 2
"""What a WAV file's 32-bit size allows."""

_FULL_SCALE = 32768


def write_wav(file: BinaryIO, blocks: Iterable[NDArray[np.floating[Any]]], rate: int) -> int:
    """Returns how many samples lay beyond full scale and were clipped."""
    clipped = 0
    with wave.open(file, "wb") as output:
        output.setparams((1, 2, rate, 0, "NONE", ""))
        for block in blocks:
            clipped += int(np.count_nonzero(np.abs(block) > 1))
            whole = np.rint(np.clip(block, -1, 1 - 1 / _FULL_SCALE) * _FULL_SCALE)
            output.writeframesraw(whole.astype(np.int16).tobytes())
    return clipped


def wav_bytes(samples: NDArray[np.floating[Any]], rate: int) -> bytes:
    file = io.BytesIO()
    write_wav(file, [samples], rate)
    return file.getvalue()
