"""The page that goes with an exported data set: how it was made, and Ashby's checks."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import NamedTuple

from annotator.model.text import counted
from annotator.report.ashby import ashby_blocks
from annotator.report.document import Cell, Column, Document, Section, Table, Text
from annotator.report.html import html_page
from annotator.stats.ashby import AshbyChecks


class Part(NamedTuple):
    """Train, validation or test."""

    name: str
    clips: int
    participants: int
    clips_by_class: Mapping[str, int]


def export_summary(
    study_name: str,
    settings: Sequence[tuple[str, str]],
    checks: AshbyChecks,
    parts: Sequence[Part],
    notes: Sequence[str],
) -> str:
    """One self-contained HTML page."""
    meaning = Text(
        "Before: the recordings that the source covers. After: the exported events as they were "
        "recorded, without padding, scaling or a fixed length."
    )
    made = Table("export-settings", "Settings", (Column("Setting"), Column("Value")), settings)
    sections = [
        Section("Checks", [meaning, *ashby_blocks(checks)]),
        Section("How it was made", [made, *([_split_table(parts)] if parts else [])]),
    ]
    subtitle = f"{counted(checks.after.count, 'clip')}, cut by Coughmark {version('coughmark')}"
    return html_page(Document(f"Clips from {study_name}", subtitle, sections, notes))


def _split_table(parts: Sequence[Part]) -> Table:
    classes = sorted({name for part in parts for name in part.clips_by_class} - {""})
    total = sum(part.clips for part in parts)
    columns = [
        *(Column("Part"), Column("Participants", 0), Column("Clips", 0)),
        Column("Share (%)", 1, 100),
        *(Column(f"Clips of class {name}", 0) for name in classes),
    ]
    rows: list[list[Cell]] = [
        [
            *(part.name, part.participants, part.clips, part.clips / total),
            *(part.clips_by_class.get(name, 0) for name in classes),
        ]
        for part in parts
    ]
    caption = "No participant is divided, so the shares only come near those that were asked for."
    return Table("export-split", "Split", columns, rows, caption)
