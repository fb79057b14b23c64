"""The timeline's colours, for a light and for a dark window."""

from collections.abc import Mapping
from dataclasses import dataclass

from PySide6.QtGui import QColor, QPalette

from annotator.editor.lanes import Style


@dataclass(frozen=True)
class Colours:
    paper: str
    margin: str
    rule: str
    text: str
    faint_text: str
    wave: str
    track: str
    threshold: str
    accent: str
    playhead: str
    marks: Mapping[Style, str]
    spectrum: tuple[str, ...]
    """From silent to loud."""


LIGHT = Colours(
    paper="#ffffff",
    margin="#f3f5f8",
    rule="#d8dde5",
    text="#1d2430",
    faint_text="#626c7c",
    wave="#2b4a73",
    track="#4a7196",
    threshold="#c2381f",
    accent="#1f66e0",
    playhead="#e01e4a",
    marks={
        "proposed": "#c47800",
        "accepted": "#15834b",
        "rejected": "#848c99",
        "open": "#c2381f",
        "other": "#0e8294",
        "preview": "#8348d6",
    },
    spectrum=("#ffffff", "#dbe9f6", "#7fb4dc", "#3b6fb6", "#3a2a80", "#16082e"),
)
DARK = Colours(
    paper="#14181f",
    margin="#1c212a",
    rule="#323a47",
    text="#e4e8ef",
    faint_text="#98a2b3",
    wave="#9cc3f0",
    track="#7fa8cf",
    threshold="#ff8a70",
    accent="#6aa5ff",
    playhead="#ff5c7f",
    marks={
        "proposed": "#f2b037",
        "accepted": "#43c787",
        "rejected": "#7b8594",
        "open": "#ff8a70",
        "other": "#45c4d6",
        "preview": "#b993f7",
    },
    spectrum=("#14181f", "#25215a", "#6b2a83", "#c2446f", "#f78f4f", "#fdf3b8"),
)


def colours_for(palette: QPalette) -> Colours:
    return DARK if palette.window().color().lightness() < 128 else LIGHT


def tint(colour: str, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted
