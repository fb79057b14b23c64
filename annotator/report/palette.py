"""The colours of figures. Blue and orange stay apart in grey and for the colour-blind."""

from typing import NamedTuple


class Palette(NamedTuple):
    paper: str
    ink: str
    muted: str
    faint: str
    first: str
    second: str


PAPER = Palette("#ffffff", "#1c2128", "#57606a", "#dde1e6", "#1f6fb2", "#b85c00")
NIGHT = Palette("#14181f", "#e6e9ed", "#a3acb7", "#3a414a", "#62aef0", "#f0a350")
