"""What a method reports. Positions are half-open sample ranges at the signal's own rate."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

TrackName = Literal["sd", "ste", "zcr", "rms"]


@dataclass(frozen=True, slots=True)
class Segment:
    """A proposed event. The score, where a method has one, runs from 0 to 1."""

    start: int
    end: int
    score: float | None = None


@dataclass(frozen=True, slots=True)
class Threshold:
    """A level that decided cuts between `start` and `end`, in the units of the track as drawn."""

    name: str
    track: TrackName
    value: float
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Detail:
    """A choice that the method made for this signal, worth recording with the run."""

    name: str
    value: str


Finding = Segment | Threshold | Detail


@dataclass(frozen=True)
class Segmentation:
    """All that a method found in one signal, with the segments ordered by start."""

    segments: tuple[Segment, ...]
    thresholds: tuple[Threshold, ...]
    details: Mapping[str, str]

    @classmethod
    def collect(cls, findings: Iterable[Finding]) -> "Segmentation":
        found = list(findings)
        return cls(
            tuple(item for item in found if isinstance(item, Segment)),
            tuple(item for item in found if isinstance(item, Threshold)),
            {item.name: item.value for item in found if isinstance(item, Detail)},
        )
