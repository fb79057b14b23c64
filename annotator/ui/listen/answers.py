"""Taking in the answers files that the offline page saves."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from annotator.model.records import ListeningTest
from annotator.model.text import counted
from annotator.ui import asking
from annotator.ui.context import Context
from annotator.workflows.listening.importing import ImportedAnswers, import_answers


def take_answers(
    context: Context, paths: Sequence[Path], test: ListeningTest | None = None
) -> None:
    context.run_task(
        "Importing answers",
        lambda progress: import_answers(context.study, paths, test, progress=progress),
        partial(_report, context),
    )


def _report(context: Context, imported: ImportedAnswers) -> None:
    refused = f"; refused {len(imported.problems):,}" if imported.problems else ""
    details = [f"Refused: {problem}" for problem in imported.problems]
    details += [file.summary for file in imported.files]
    text = f"Imported {counted(len(imported.files), 'file')}{refused}."
    asking.tell(context.window, "Import answers", text, details)
