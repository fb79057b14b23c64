"""Which part of a recording is on screen. Positions are samples, kept as float64."""

from dataclasses import dataclass, replace

from annotator.model.span import Span

MIN_VISIBLE_SAMPLES = 16
_EDGE_SHARE = 0.08


@dataclass(frozen=True, slots=True)
class Viewport:
    frames: int
    start: float
    length: float
    width_px: float = 1000.0

    @property
    def end(self) -> float:
        return self.start + self.length

    @property
    def span(self) -> Span:
        return Span(round(self.start), round(self.end))

    @property
    def samples_per_px(self) -> float:
        return self.length / self.width_px

    def x_of(self, sample: float) -> float:
        return (sample - self.start) / self.samples_per_px

    def sample_at(self, x_px: float) -> int:
        """The nearest boundary between samples that lies inside the recording."""
        return min(max(round(self.start + x_px * self.samples_per_px), 0), self.frames)

    def showing(self, start: float, length: float) -> "Viewport":
        """The nearest view to the one asked for that stays inside the recording."""
        whole = max(self.frames, 1)
        length = min(max(length, MIN_VISIBLE_SAMPLES), whole)
        return replace(self, start=min(max(start, 0), whole - length), length=length)

    def panned(self, samples: float) -> "Viewport":
        return self.showing(self.start + samples, self.length)

    def centred(self, sample: float) -> "Viewport":
        return self.showing(sample - self.length / 2, self.length)

    def zoomed(self, factor: float, anchor: float | None = None) -> "Viewport":
        """Closer by `factor`, with the sample `anchor` (or else the middle) staying in place."""
        if anchor is None or not self.start <= anchor <= self.end:
            anchor = self.start + self.length / 2
        length = self.showing(0, self.length / factor).length
        return self.showing(anchor - (anchor - self.start) * length / self.length, length)

    def fitted(self, span: Span) -> "Viewport":
        length = max(span.length * (1 + 4 * _EDGE_SHARE), MIN_VISIBLE_SAMPLES)
        return self.showing((span.start + span.end - length) / 2, length)

    def revealing(self, span: Span) -> "Viewport":
        """Unchanged if the span is well inside; otherwise moved, and widened only if it must be."""
        margin = self.length * _EDGE_SHARE
        if span.length > self.length - 2 * margin:
            return self.fitted(span)
        if self.start + margin <= span.start and span.end <= self.end - margin:
            return self
        # Left of centre, so that the next few segments need no scrolling.
        return self.showing(span.start - (self.length - span.length) / 4, self.length)

    def following(self, playhead: int) -> "Viewport":
        """Turns the page when the playhead leaves it."""
        if self.start <= playhead <= self.end:
            return self
        return self.showing(playhead - self.length * _EDGE_SHARE / 2, self.length)
