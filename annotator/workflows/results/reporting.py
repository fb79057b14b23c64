"""A study's results, or those of rating sheets, as a document to print or save."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from annotator.model.progress import Progress, in_steps, no_progress, part_of
from annotator.model.text import counted
from annotator.report.document import Document, Note, Section, Text
from annotator.report.files import page_path, save_page
from annotator.store.conflicts import list_conflicts
from annotator.store.study import Study
from annotator.workflows.gold import PROVISIONAL, left_out_notes
from annotator.workflows.results.options import DEFAULT_OPTIONS, ResultOptions
from annotator.workflows.results.overview import Results
from annotator.workflows.results.topics import catalogue, verdicts
from annotator.workflows.results.topics.methods import PROGRAM, verdict_words
from annotator.workflows.results.verdict_groups import VerdictResults

SIMULATED = (
    "Simulated: a program made the sounds and the raters, so no figure is about real coughs."
)


def study_document(
    results: Results,
    topics: Sequence[catalogue.Topic] = catalogue.TOPICS,
    progress: Progress = no_progress,
) -> Document:
    """A topic with nothing to show is left out; if all are, the first says what to do."""
    sections = [
        catalogue.section(topic, results, step) for topic, step in in_steps(topics, progress)
    ]
    notes = [SIMULATED] * results.simulated + left_out_notes(results.left_out)
    if conflicts := len(list_conflicts(results.study)):
        notes.append(
            f"{PROVISIONAL} {counted(conflicts, 'conflict')} between a rater's merged copies not "
            "yet settled."
        )
    shown = [section for section in sections if section.blocks]
    cautions = [b.text for section in shown for b in section.blocks if isinstance(b, Note)]
    notes += dict.fromkeys(text for text in cautions if text.startswith(PROVISIONAL))
    if not shown:
        notes.append(f"Nothing to show yet. {topics[0].advice}")
    return Document(results.study.name, _subtitle(), shown, notes)


def sheet_document(results: VerdictResults) -> Document:
    words = verdict_words(results)
    sections = [
        Section(catalogue.PRECISION.title, verdicts.precision_blocks(results)),
        Section(catalogue.RATERS.title, verdicts.rater_blocks(results)),
        Section(catalogue.DISPUTED.title, verdicts.disputed_blocks(results)),
    ]
    if words:
        sections.append(Section(catalogue.METHODS.title, [Text(f"{words} Software: {PROGRAM}.")]))
    shown = [section for section in sections if section.blocks]
    notes = [*results.notes, *["The sheets hold no ratings."] * (not shown)]
    return Document("Agreement in rating sheets", _subtitle(), shown, notes)


def save_report(
    study: Study,
    path: Path,
    options: ResultOptions = DEFAULT_OPTIONS,
    progress: Progress = no_progress,
) -> Path:
    """Write the whole report as one HTML page, and return where it is."""
    path = page_path(path)
    document = study_document(Results(study, options), progress=part_of(progress, 0, 0.6))
    return save_page(document, path, part_of(progress, 0.6, 1))


def _subtitle() -> str:
    return f"Results as of {datetime.now().astimezone():%Y-%m-%d %H:%M %Z}, by {PROGRAM}"
