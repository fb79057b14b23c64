"""The sound card: one PortAudio stream that stays open and asks for samples.

Stopping a stream cuts the end of a sound and sleeping headphones swallow the start of the next, so
the stream plays silence in between.
"""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

from annotator.model.errors import CoughmarkError
from segmenters.signal import Samples

Fill = Callable[[Samples, float], None]
"""Writes into a silent (frames, channels) buffer that will be heard so many seconds from now."""

_SWITCH_INTERVAL_S = 0.0005
_LATENCY_S = 0.08
"""Half of this left gaps on two cores that were both analysing."""
_MAX_DELAY_S = 2.0
_STALLED_S = 3.0
_ALSA_RATE = 48000
_NO_DEVICE = (
    "No sound: no output device could be opened. Connect speakers or headphones and play again. "
    "Everything else works."
)


class Output(Protocol):
    rate: int

    @property
    def alive(self) -> bool: ...

    def close(self) -> None: ...


class _PortAudioOutput:
    def __init__(self, sounddevice: Any, fill: Fill) -> None:
        self._sounddevice, self._fill = sounddevice, fill
        self._finished = False
        device = sounddevice.query_devices(kind="output")
        self.rate = _device_rate(sounddevice, device)
        self._stream = sounddevice.OutputStream(
            samplerate=self.rate,
            channels=min(2, device["max_output_channels"]),
            dtype="float32",
            latency=_LATENCY_S,
            dither_off=True,
            callback=self._callback,
            finished_callback=self._on_finished,
        )
        self._latency_s = float(self._stream.latency)
        self._called_at = time.monotonic()
        try:
            self._stream.start()
        except sounddevice.PortAudioError:
            self._stream.close()
            raise

    def _callback(self, buffer: Samples, frames: int, clock: Any, status: Any) -> None:
        self._called_at = time.monotonic()
        buffer.fill(0)
        self._fill(buffer, delay_s(clock.outputBufferDacTime, clock.currentTime, self._latency_s))

    def _on_finished(self) -> None:
        # The only sign of an unplugged device, or of an exception in the callback.
        self._finished = True

    @property
    def alive(self) -> bool:
        return not self._finished and time.monotonic() - self._called_at < _STALLED_S

    def close(self) -> None:
        was_alive = self.alive
        self._stream.abort(ignore_errors=True)
        self._stream.close(ignore_errors=True)
        if not was_alive:
            _look_for_devices(self._sounddevice)


def _device_rate(sounddevice: Any, device: dict[str, Any]) -> int:
    # On ALSA the reported rate is PortAudio's own guess of 44.1 kHz; the mixers run at 48.
    if sounddevice.query_hostapis(device["hostapi"])["name"] == "ALSA":
        with suppress(sounddevice.PortAudioError):
            sounddevice.check_output_settings(samplerate=_ALSA_RATE, channels=1)
            return _ALSA_RATE
    return round(float(device["default_samplerate"]))


def delay_s(dac_time: float, current_time: float, latency_s: float) -> float:
    """How long until a buffer is heard. Some back ends report zero or nonsense for the times."""
    reported_s = dac_time - current_time
    return reported_s if dac_time and 0 < reported_s < _MAX_DELAY_S else latency_s


def open_output(fill: Fill) -> Output:
    """Start the default device at its own rate."""
    try:
        import sounddevice
    except OSError as error:
        raise CoughmarkError(
            "No sound: the PortAudio library is missing (on Debian and Ubuntu, install "
            "libportaudio2). Everything else works."
        ) from error
    except Exception as error:  # Importing starts PortAudio, and its error class is out of reach.
        raise CoughmarkError(_NO_DEVICE) from error
    # The callback needs the interpreter's lock, which busy code otherwise keeps for 5 ms a turn.
    sys.setswitchinterval(min(sys.getswitchinterval(), _SWITCH_INTERVAL_S))
    with suppress(sounddevice.PortAudioError, ValueError):
        return _PortAudioOutput(sounddevice, fill)
    _look_for_devices(sounddevice)
    try:
        return _PortAudioOutput(sounddevice, fill)
    except (sounddevice.PortAudioError, ValueError) as error:
        raise CoughmarkError(_NO_DEVICE) from error


def _look_for_devices(sounddevice: Any) -> None:
    """PortAudio lists devices only as it starts, and sounddevice has no public restart."""
    with suppress(sounddevice.PortAudioError):
        sounddevice._terminate()
    with suppress(sounddevice.PortAudioError):
        sounddevice._initialize()
