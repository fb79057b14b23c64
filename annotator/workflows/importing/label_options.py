"""The choices for an import of label files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from annotator.model.errors import CoughmarkError

MAX_OFFSET_S = 1e9


@dataclass(frozen=True)
class LabelOptions:
    rater: str | None = None
    """Where the files name several annotators, each keeps their own name instead."""
    run: str | None = None
    finished: bool = False
    """The recordings without labels hold no event."""
    offset_s: float = 0.0
    mapping: Mapping[str, str] = field(default_factory=dict)
    """From the files' label to the study's, or to "" to leave it out."""
    tiers: Sequence[str] = ()
    replace: bool = False
    """The files take the place of the rater's annotations in the recordings that they cover."""
    skip_unmatched: bool = False
    recording: str = ""
    """For files that name none. Of several with this name, the one beside each file."""

    def check(self) -> None:
        if self.run is not None and self.rater is not None:
            raise CoughmarkError("Import labels as a rater's work or as a run, not both.")
        if self.run is not None and self.replace:
            raise CoughmarkError("A run is never edited, so it cannot be replaced; name a new one.")
        if not abs(self.offset_s) <= MAX_OFFSET_S:
            raise CoughmarkError(f"The offset must be within {MAX_OFFSET_S:,.0f} seconds.")
