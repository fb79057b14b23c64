"""Lengths and moments as the lead reads them."""

from datetime import datetime

from annotator.model.span import Span

CODE_CHARACTERS = 8
"""The length of the code by which a command names a conflict or a disagreement."""


def span_words(span: Span, rate: int) -> str:
    return "{:.3f}–{:.3f} s".format(*span.seconds(rate))


def duration_words(seconds: float) -> str:
    """`45 s`, `12 min`, `3 h 05 min`."""
    if seconds < 99.5:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"


def moment_words(stamp: str) -> str:
    """A stored time on this machine's clock, to the minute."""
    try:
        return f"{datetime.fromisoformat(stamp).astimezone():%Y-%m-%d %H:%M}"
    except (ValueError, OverflowError, OSError):
        return stamp
