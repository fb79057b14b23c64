"""Reading a batch of label files. A faulty file is named and stays out whole."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from annotator.formats.events import LabelFile
from annotator.formats.labels import LABEL_SUFFIXES, read_labels
from annotator.formats.source import Unrecognised, find_sources
from annotator.model.errors import CoughmarkError, file_error
from annotator.model.progress import Progress, no_progress
from annotator.model.text import counted, name_key, some_of


@dataclass(frozen=True)
class LabelFiles:
    files: Sequence[LabelFile]
    problems: Sequence[str]
    others: Sequence[tuple[Path, str]]
    """Files found in a folder that are of another kind, each with the reader's message."""

    @property
    def tiers(self) -> list[str]:
        """The tiers, worksheets and annotators that can be picked."""
        files = [each for file in self.files for each in (file, file.predictions) if each]
        tiers = [event.tier for file in files for event in file.events]
        raters = [rater for file in files for _, rater in file.covered]
        return [name for name in dict.fromkeys([*tiers, *raters]) if name]

    def chosen(self, tiers: Sequence[str], predictions: bool) -> list[LabelFile]:
        """With `predictions`, a model's output stands in for the people's work beside it."""
        known = self.tiers if tiers else []
        for tier in tiers:
            if name_key(tier) not in map(name_key, known):
                there = some_of(known, 10) or "none"
                raise CoughmarkError(f"no tier or annotator is called {tier!r}; there are {there}")
        files = [(file.predictions if predictions else None) or file for file in self.files]
        return [_only(file, set(map(name_key, tiers))) for file in files] if tiers else files


def read_label_files(paths: Sequence[Path], progress: Progress = no_progress) -> LabelFiles:
    sources = find_sources(paths, LABEL_SUFFIXES)
    files, problems, others = [], [], []
    for index, source in enumerate(sources):
        progress(index / len(sources), "Reading labels")
        try:
            files.append(read_labels(source.path))
        except CoughmarkError as error:
            if source.folder and isinstance(error, Unrecognised):
                others.append((source.path, str(error)))
            else:
                problems.append(str(error))
    if not files and not problems:
        cause = "no label files were found" + (f" ({others[0][1]})" if others else "")
        raise file_error(", ".join(map(str, paths)), cause)
    return LabelFiles(files, problems, others)


def passed_over_notes(paths: Sequence[Path]) -> list[str]:
    names = some_of(path.name for path in paths)
    return [f"Passed over {counted(len(paths), 'file')} without labels: {names}."] if paths else []


def _only(file: LabelFile, keys: set[str]) -> LabelFile:
    events = [e for e in file.events if name_key(e.tier) in keys or name_key(e.rater) in keys]
    raters = keys | {"", *(name_key(event.rater) for event in events)}
    covered = [(name, rater) for name, rater in file.covered if name_key(rater) in raters]
    return replace(file, events=tuple(events), covered=tuple(covered))
