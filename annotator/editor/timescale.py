"""Times as text, and the ticks of a time axis from single samples to whole days."""

import math
from dataclasses import dataclass
from datetime import datetime

from annotator.editor.viewport import Viewport

_DAY_S = 86_400
_STEPS_S = (
    *(digit * 10.0**power for power in range(-6, 0) for digit in (1, 2, 5)),
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12, 24, 48, 168)),
)
_PX_PER_CHARACTER = 8
_LABEL_GAP_PX = 36


def clock_origin_s(start_time: str) -> float | None:
    """Seconds after midnight, on the recording's own clock, at its first sample."""
    try:
        start = datetime.fromisoformat(start_time)
    except ValueError:
        return None
    return start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6


@dataclass(frozen=True, slots=True)
class Timescale:
    rate: int
    frames: int
    origin_s: float | None = None
    """Set to show the time of day rather than the time since the start."""

    def text(self, sample: float, decimals: int = 2) -> str:
        """`1.20`, `2:05.31` or `7:02:05.31`, as the recording's length needs."""
        return self._seconds_text(sample / self.rate + (self.origin_s or 0), decimals)

    def range_text(self, start: int, end: int, decimals: int = 2) -> str:
        return f"{self.text(start, decimals)}–{self.text(end, decimals)}"

    def ticks(self, view: Viewport) -> list[tuple[float, str]]:
        """Round times inside the view, as (sample, label), spaced so that no labels touch."""
        origin_s = self.origin_s or 0
        first_s, last_s = (sample / self.rate + origin_s for sample in (view.start, view.end))
        for step_s in _STEPS_S:
            decimals = max(0, -math.floor(math.log10(step_s) + 1e-9))
            room_px = len(self._seconds_text(last_s, decimals)) * _PX_PER_CHARACTER + _LABEL_GAP_PX
            if step_s * self.rate / view.samples_per_px >= room_px:
                break
        return [
            ((index * step_s - origin_s) * self.rate, self._seconds_text(index * step_s, decimals))
            for index in range(math.ceil(first_s / step_s), math.floor(last_s / step_s) + 1)
        ]

    def _seconds_text(self, seconds: float, decimals: int) -> str:
        # Round first, so that 59.999 s carries into the minutes.
        whole, part = divmod(round(seconds * 10**decimals), 10**decimals)
        fraction = f".{part:0{decimals}}" if decimals else ""
        if self.origin_s is not None:
            whole %= _DAY_S
            return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{fraction}"
        if self.frames >= 3600 * self.rate:
            return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}{fraction}"
        if self.frames >= 60 * self.rate:
            return f"{whole // 60}:{whole % 60:02}{fraction}"
        return f"{whole}{fraction}"


def duration_text(seconds: float) -> str:
    """`0.42 s`, `12 min 5 s` or `8 h 0 min`."""
    if seconds < 59.95:
        return f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.1f} s"
    if round(seconds) < 3600:
        return "{} min {} s".format(*divmod(round(seconds), 60))
    return "{} h {} min".format(*divmod(round(seconds / 60), 60))
