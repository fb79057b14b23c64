"""Putting the events of label files on a study's recordings, in samples."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from annotator.audio.identity import fingerprint
from annotator.formats.events import Event, LabelFile
from annotator.formats.labels import label_stem
from annotator.formats.source import quoted
from annotator.model.errors import CoughmarkError, file_error
from annotator.model.progress import Progress
from annotator.model.records import Recording
from annotator.model.span import Span
from annotator.model.text import counted, some_of
from annotator.store.study import Study
from annotator.workflows.importing.label_files import LabelFiles, passed_over_notes
from annotator.workflows.importing.label_options import LabelOptions
from annotator.workflows.importing.namesakes import (
    audio_beside,
    lies_beside_other_audio,
    namesakes,
    rival_files,
)
from annotator.workflows.importing.pairing import AmbiguousName, RecordingIndex
from annotator.workflows.recordings import audio_path, recordings

_ROUNDING_S = 0.01
"""An edge this little outside the audio comes from rounding, and is not worth a note."""

_Found = dict[str, Recording | None]
"""By the name that a file gives; the empty name stands for the file's own."""


class Placed(NamedTuple):
    span: Span
    event: Event


class Track(NamedTuple):
    """What one file says that one annotator heard in one recording, which may be nothing."""

    file: LabelFile
    recording: Recording
    annotator: str
    events: list[Placed]


@dataclass
class Placement:
    tracks: list[Track] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    unmatched: list[str] = field(default_factory=list)
    """Names that fit no recording. Each could be a misspelling of one."""


def place(
    study: Study,
    read: LabelFiles,
    files: Sequence[LabelFile],
    options: LabelOptions,
    progress: Progress,
) -> Placement:
    index = RecordingIndex(study, recordings(study))
    placement = Placement(problems=list(read.problems))
    paired: list[tuple[LabelFile, _Found]] = []
    for number, file in enumerate(files):
        progress(number / len(files), "Matching labels to recordings")
        try:
            paired.append((file, _recordings_in(study, index, file, options.recording)))
        except CoughmarkError as error:
            placement.problems.append(str(error))
    unnamed = [(file, found.get("")) for file, found in paired if file.covered == (("", ""),)]
    rivals = rival_files({file.path: audio_path(study, own) for file, own in unnamed if own})
    of_other_audio = []
    for file, found in paired:
        try:
            if file.path in rivals:
                raise file_error(file.path, rivals[file.path])
            if found == {"": None} and not options.recording and audio_beside(file.path):
                of_other_audio.append(file.path.name)
            else:
                _add(placement, file, found, options)
        except CoughmarkError as error:
            placement.problems.append(str(error))
    if placement.unmatched:
        names = f"{counted(len(placement.unmatched), 'name')}: {some_of(placement.unmatched)}"
        placement.notes.append(f"Left out, as the study has no such recording: labels for {names}.")
    if of_other_audio:
        names = f"{counted(len(of_other_audio), 'file')}: {some_of(of_other_audio)}"
        placement.notes.append(f"Left out, as their audio is not in the study: {names}.")
    files_for = Counter((t.recording.name, t.annotator) for t in placement.tracks if t.events)
    if shared := [name for (name, _), count in files_for.items() if count > 1]:
        placement.notes.append(f"Labelled by more than one file: {some_of(shared)}.")
    _sort_others(read, index, placement)
    return placement


def _add(placement: Placement, file: LabelFile, found: _Found, options: LabelOptions) -> None:
    lost = [name for name, recording in found.items() if recording is None]
    if file.events and len(lost) == len(found) and not options.skip_unmatched:
        name = quoted(lost[0] or options.recording or label_stem(file.path))
        raise file_error(file.path, f"the study has no recording called {name}")
    tracks, notes = _tracks(file, found, options.offset_s, options.skip_unmatched)
    placement.tracks += tracks
    placement.notes += [*file.notes, *notes]
    with_events = {event.recording for event in file.events}
    placement.unmatched += [name or file.path.name for name in lost if name in with_events]


def _sort_others(read: LabelFiles, index: RecordingIndex, placement: Placement) -> None:
    """A file named after a recording was meant as its labels, unless others or a sidecar are."""
    labelled = {track.recording.id for track in placement.tracks}
    passed_over = []
    for path, message in read.others:
        try:
            recording = None if path.suffix.lower() == ".json" else index.of_label_file(path)
        except AmbiguousName:
            recording = None
        if recording and recording.id not in labelled:
            placement.problems.append(message)
        else:
            passed_over.append(path)
    placement.notes += passed_over_notes(passed_over)


def _recordings_in(study: Study, index: RecordingIndex, file: LabelFile, chosen: str) -> _Found:
    found: _Found = {}
    names_for: defaultdict[Path, list[str]] = defaultdict(list)
    for name in dict.fromkeys(name for name, _ in file.covered):
        try:
            given = name or chosen
            found[name] = index.named(given, file.path) if given else _own(study, index, file.path)
        except AmbiguousName as error:
            line = next((event.line for event in file.events if event.recording == name), None)
            raise file_error(file.path, str(error), line if name else None) from None
        if recording := found[name]:
            names_for[audio_path(study, recording)].append(name)
    for audio, names in names_for.items():
        found |= dict.fromkeys(namesakes(names, audio, file.path))
    return found


def _own(study: Study, index: RecordingIndex, path: Path) -> Recording | None:
    try:
        own = index.of_label_file(path)
    except AmbiguousName:
        if not audio_beside(path):
            raise
        own = None
    if own and not lies_beside_other_audio(path, own, audio_path(study, own)):
        return own
    # The study may have that audio under another name, as when it was left out as a duplicate.
    beside = audio_beside(path)
    return index.with_fingerprint(fingerprint(beside)) if beside else None


def _tracks(
    file: LabelFile, found: _Found, offset_s: float, skip_outside: bool
) -> tuple[list[Track], list[str]]:
    placed: defaultdict[tuple[str, str], list[Placed]] = defaultdict(list)
    shortened = outside = 0
    for event in file.events:
        if (recording := found[event.recording]) is None:
            continue
        wanted = Span.from_seconds(event.start_s + offset_s, event.end_s + offset_s, recording.rate)
        span = wanted.clamped(recording.frames)
        moved_s = max(abs(span.start - wanted.start), abs(span.end - wanted.end)) / recording.rate
        if span.length or (not wanted.length and moved_s <= _ROUNDING_S):
            shortened += moved_s > _ROUNDING_S
            placed[event.recording, event.rater].append(Placed(span, event))
        elif offset_s or skip_outside:
            outside += 1
        else:
            audio = f"{recording.name}, which lasts {recording.duration_s:.3f} s"
            cause = f"the label at {event.start_s} s lies outside {audio}; are these its seconds?"
            raise file_error(file.path, cause, event.line)
    tracks = [
        Track(file, recording, rater, placed[name, rater])
        for name, rater in file.covered
        if (recording := found[name])
    ]
    counts = {"cut at the edge of the audio": shortened, "outside the audio, left out": outside}
    return tracks, [f"{file.path}: {counted(n, 'label')} {what}" for what, n in counts.items() if n]
