"""Putting the events of label files on a study's recordings, in samples."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from annotator.audio.discovery import AUDIO_SUFFIXES
from annotator.audio.identity import fingerprint
from annotator.formats.events import Event, LabelFile
from annotator.formats.labels import label_stem
from annotator.formats.source import quoted
from annotator.model.errors import CoughmarkError, file_error
from annotator.model.progress import Progress
from annotator.model.records import Recording
from annotator.model.span import Span
from annotator.model.text import counted
from annotator.store.study import Study
from annotator.workflows.importing.label_files import LabelFiles, passed_over_notes
from annotator.workflows.importing.pairing import AmbiguousName, RecordingIndex
from annotator.workflows.importing.plan import some_of
from annotator.workflows.recordings import audio_path, recordings

_ROUNDING_S = 0.01
"""An edge this little outside the audio comes from rounding, and is not worth a note."""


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
    offset_s: float,
    skip_unmatched: bool,
    progress: Progress,
) -> Placement:
    index = RecordingIndex(study, recordings(study))
    placement = Placement(problems=list(read.problems))
    of_other_audio = []
    for number, file in enumerate(files):
        progress(number / len(files), "Matching labels to recordings")
        try:
            found = _recordings_in(study, index, file)
            lost = [name for name, recording in found.items() if recording is None]
            if lost == [""] and _audio_beside(file.path):
                of_other_audio.append(file.path.name)
                continue
            if lost and len(lost) == len(found) and file.events and not skip_unmatched:
                name = quoted(lost[0] or label_stem(file.path))
                raise file_error(file.path, f"the study has no recording called {name}")
            tracks, notes = _tracks(file, found, offset_s, skip_unmatched)
        except CoughmarkError as error:
            placement.problems.append(str(error))
            continue
        placement.tracks += tracks
        placement.notes += [*file.notes, *notes]
        with_events = {event.recording for event in file.events}
        placement.unmatched += [name or file.path.name for name in lost if name in with_events]
    if placement.unmatched:
        names = f"{counted(len(placement.unmatched), 'name')}: {some_of(placement.unmatched)}"
        placement.notes.append(f"Left out, as the study has no such recording: labels for {names}.")
    if of_other_audio:
        names = f"{counted(len(of_other_audio), 'file')}: {some_of(of_other_audio)}"
        placement.notes.append(f"Left out, as their audio is not in the study: {names}.")
    _sort_others(read, index, placement)
    return placement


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


def _recordings_in(
    study: Study, index: RecordingIndex, file: LabelFile
) -> dict[str, Recording | None]:
    found = {}
    for name in dict.fromkeys(name for name, _ in file.covered):
        try:
            found[name] = index.named(name, file.path) if name else index.of_label_file(file.path)
        except AmbiguousName as error:
            line = next((event.line for event in file.events if event.recording == name), None)
            raise file_error(file.path, str(error), line if name else None) from None
    own, beside = found.get(""), _audio_beside(file.path) if "" in found else None
    if own and beside and _is_other_audio(beside, audio_path(study, own), own):
        found[""] = None
    return found


def _audio_beside(path: Path) -> Path | None:
    stem = label_stem(path)
    names = (stem + ending for suffix in AUDIO_SUFFIXES for ending in (suffix, suffix.upper()))
    try:
        return next(filter(Path.is_file, map(path.with_name, names)), None)
    except (OSError, ValueError):
        return None


def _is_other_audio(beside: Path, known: Path, recording: Recording) -> bool:
    """`p2/cough.txt` lies beside its own audio, and is not for the study's `p1/cough.wav`."""
    return (
        beside.suffix.lower() == known.suffix.lower()
        and beside.parent.resolve() != known.parent.resolve()
        and fingerprint(beside) != recording.fingerprint
    )


def _tracks(
    file: LabelFile, found: dict[str, Recording | None], offset_s: float, skip_outside: bool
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
