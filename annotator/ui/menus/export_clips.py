from functools import partial

from annotator.editor.actions import Action
from annotator.ui.context import Context


def actions(context: Context) -> list[Action]:
    run = partial(_export, context)
    return [
        Action("export.clips", "Export clips…", run, (), "File", "Export", lead_only=True),
        Action(
            "export.my_clips",
            "Export my own clips…",
            partial(_export, context, own_work=True),
            (),
            "File",
            "Export",
            enabled=lambda: context.rater is not None,
        ),
    ]


def _export(context: Context, own_work: bool = False) -> None:
    from annotator.ui.exporting.dialog import ExportDialog

    ExportDialog(context, own_work).open()
