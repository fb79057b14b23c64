"""Importing a table of participants, classes and other facts."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QWidget

from annotator.formats.table_reader import TABLE_SUFFIXES
from annotator.ui.context import Context
from annotator.ui.importing.preview import ImportDialog, Planner
from annotator.ui.widgets import label, row
from annotator.workflows.importing.metadata import ROLES, MetadataPlan, plan_metadata

_INTRO = (
    "A table keyed by file name, path or id, or COUGHVID's JSON files. The participant is used for "
    "confidence intervals and data set splits, and recordings can be filtered by any column."
)


class MetadataDialog(ImportDialog):
    def __init__(self, context: Context) -> None:
        suffixes = (*TABLE_SUFFIXES, ".json")
        super().__init__(context, "Import metadata", _INTRO, "Tables", suffixes)
        self.columns = {role: QComboBox() for role in ROLES}
        parts: list[QWidget] = []
        for role, chooser in self.columns.items():
            title = "Recording" if role == "key" else role.capitalize()
            chooser.setAccessibleName(f"{title} column")
            chooser.setToolTip(f"The column that gives the {title.lower()}")
            chooser.setFixedWidth(130)
            chooser.activated.connect(self.refresh)
            parts += [label(title, "faint"), chooser]
        self.add("Columns", row(*parts, None))
        self._forget_columns()
        self.sources.changed.connect(self._forget_columns)

    def planner(self, paths: Sequence[Path]) -> Planner:
        study = self.context.study
        chosen = {
            role: box.currentText() for role, box in self.columns.items() if box.currentIndex()
        }
        return lambda progress: plan_metadata(study, paths, chosen, progress)

    def planned(self) -> None:
        if isinstance(self.plan, MetadataPlan):
            for chooser in self.columns.values():
                if chooser.count() == 1:
                    chooser.addItems(self.plan.columns)

    def _forget_columns(self) -> None:
        for chooser in self.columns.values():
            chooser.clear()
            chooser.addItem("Automatic")
