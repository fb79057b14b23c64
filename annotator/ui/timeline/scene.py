"""What a timeline shows at this moment, and where each row of it lies."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from PySide6.QtCore import QRectF

from annotator.editor.gestures import Outcome
from annotator.editor.lanes import Lane
from annotator.editor.timescale import Timescale
from annotator.editor.viewport import Viewport
from annotator.model.span import Span
from segmenters.findings import Threshold

GUTTER_PX = 96
AXIS_PX = 22
LANE_PX = 26
_MIN_LANE_PX = 14

SIGNAL_TITLES = {
    "waveform": "Waveform",
    "spectrogram": "Spectrogram",
    "sd": "SD",
    "ste": "STE",
    "zcr": "ZCR",
    "rms": "RMS",
}
_ZOOM_KEY = "Cmd" if sys.platform == "darwin" else "Ctrl"
SIGNAL_HELP = {
    "waveform": f"Drag to select, or drag a segment's edge. {_ZOOM_KEY} and the wheel zoom.",
    "spectrogram": "How strong each frequency is",
    "sd": "Standard deviation of the samples in each frame",
    "ste": "Short-time energy: the mean of the squared samples in each frame",
    "zcr": "Zero-crossing rate: high for hiss, low for voice",
    "rms": "Root mean square of the samples in each frame",
}
_HEIGHT_SHARES = {"waveform": 5.0, "spectrogram": 3.2}
_THRESHOLD_TRACK_SHARE = 2.4


class Stretch(NamedTuple):
    """A part of the recording that is named on the time axis, such as one that is finished."""

    span: Span
    text: str
    kind: str = "finished"
    """`finished`, `assigned` or `excluded`."""


class Row(NamedTuple):
    name: str
    """One of `SIGNAL_TITLES`, or empty for a lane of segments."""
    rect: QRectF
    lane: Lane | None = None


@dataclass
class Scene:
    view: Viewport = field(default_factory=lambda: Viewport(1, 0, 1))
    timescale: Timescale = field(default_factory=lambda: Timescale(1, 1))
    hidden: set[str] = field(default_factory=set)
    """Names of signal rows, and ids of lanes."""
    lanes: Sequence[Lane] = ()
    thresholds: Sequence[Threshold] = ()
    stretches: Sequence[Stretch] = ()
    selected_id: str | None = None
    selection: Span | None = None
    cursor: int | None = None
    playhead: int | None = None
    dragged: Outcome | None = None

    def x_of(self, sample: float) -> float:
        # Far-off coordinates make Qt's dashed lines slow, and overflow its integers.
        return GUTTER_PX + min(max(self.view.x_of(sample), -50.0), self.view.width_px + 50)

    def box(self, span: Span, row: QRectF) -> QRectF:
        """Where a span lies in a row; never too thin to see."""
        left = round(self.x_of(span.start))
        return QRectF(left, row.top(), max(round(self.x_of(span.end)) - left, 1), row.height())

    def rows(self, height_px: float) -> list[Row]:
        """The waveform, then the lanes of segments, then the other signals."""
        lanes = [lane for lane in self.lanes if lane.id not in self.hidden]
        cut = {threshold.track for threshold in self.thresholds}
        shares = {
            name: _HEIGHT_SHARES.get(name, _THRESHOLD_TRACK_SHARE if name in cut else 1.0)
            for name in SIGNAL_TITLES
            if name not in self.hidden
        }
        lane_px = min(LANE_PX, max(_MIN_LANE_PX, int(height_px / 2 / max(len(lanes), 1))))
        free_px = max(height_px - AXIS_PX - lane_px * len(lanes), 0)
        wanted: list[tuple[str, float, Lane | None]] = [
            (name, free_px * share / sum(shares.values()), None) for name, share in shares.items()
        ]
        below_waveform = int("waveform" in shares)
        wanted[below_waveform:below_waveform] = [("", lane_px, lane) for lane in lanes]
        rows, top = [], float(AXIS_PX)
        for name, height, lane in wanted:
            upper, lower = round(top), round(top + height)
            rows.append(
                Row(name, QRectF(GUTTER_PX, upper, self.view.width_px, lower - upper), lane)
            )
            top += height
        return rows
