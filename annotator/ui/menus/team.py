from functools import partial

from annotator.editor.actions import Action
from annotator.ui.context import Context


def actions(context: Context) -> list[Action]:
    entries = [
        ("team.assign", "Assign recordings…", _assign),
        ("team.handout", "Hand out copies…", _hand_out),
        ("team.merge", "Merge returned copies…", _merge),
    ]
    return [
        Action(action_id, title, partial(run, context), (), "Study", "Raters", lead_only=True)
        for action_id, title, run in entries
    ]


def _assign(context: Context) -> None:
    from annotator.ui.raters.assigning import AssignDialog

    AssignDialog(context).open()


def _hand_out(context: Context) -> None:
    from annotator.ui.raters.copies import HandoutDialog

    HandoutDialog(context).open()


def _merge(context: Context) -> None:
    from annotator.ui.raters.copies import MergeDialog

    MergeDialog(context).open()
