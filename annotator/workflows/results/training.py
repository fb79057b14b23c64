"""What a run had seen before it was scored, which its figures must disclose."""

from annotator.model.records import Run
from annotator.model.text import counted
from segmenters.registry import METHODS


def trained_on(run: Run) -> str:
    """The data behind the weights or examples that its method comes with, if it has any."""
    return METHODS[run.method].trained_on if run.kind == "method" and run.method in METHODS else ""


def training_notes(run: Run, tuned_on: int, scored: int) -> list[str]:
    """Its parameters were tuned on `tuned_on` of the `scored` recordings."""
    notes = []
    if tuned_on:
        recordings = counted(scored, "scored recording")
        notes.append(f"Tuned on {tuned_on:,} of the {recordings}, which flatters it.")
    if data := trained_on(run):
        notes.append(f"It was trained on {data}. On those recordings its scores are too high.")
    return notes
