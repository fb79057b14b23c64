from functools import partial

from annotator.editor.actions import Action
from annotator.ui.context import Context


def actions(context: Context) -> list[Action]:
    entries = [
        ("import.labels", "Import labels…", _labels, "Import"),
        ("import.ratings", "Import rating sheets…", _ratings, "Import"),
        ("import.metadata", "Import metadata…", _metadata, "Import"),
        ("export.labels", "Export labels…", _export, "Export"),
    ]
    return [
        Action(action_id, title, partial(run, context), (), "File", group, lead_only=True)
        for action_id, title, run, group in entries
    ]


def _labels(context: Context) -> None:
    from annotator.ui.importing.labels import LabelsDialog

    LabelsDialog(context).open()


def _ratings(context: Context) -> None:
    from annotator.ui.importing.ratings import RatingsDialog

    RatingsDialog(context).open()


def _metadata(context: Context) -> None:
    from annotator.ui.importing.metadata import MetadataDialog

    MetadataDialog(context).open()


def _export(context: Context) -> None:
    from annotator.ui.importing.export import ExportLabelsDialog

    ExportLabelsDialog(context).open()
