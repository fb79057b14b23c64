"""Ashby's checks of the clips that the gold standard, a rater or a run would give."""

from dataclasses import dataclass

from annotator.model.errors import CoughmarkError
from annotator.model.progress import Progress, no_progress, part_of
from annotator.model.text import counted
from annotator.stats.ashby import AshbyChecks, Sound, ashby_checks
from annotator.stats.estimate import undefined
from annotator.stats.levels import RecordingSnr, recording_snr
from annotator.store.study import Study
from annotator.workflows.recordings import open_recording
from annotator.workflows.results.options import DEFAULT_OPTIONS, ResultOptions
from annotator.workflows.sources import GOLD, Source, label_name, source_events


@dataclass(frozen=True, slots=True)
class ClipChecks:
    source_words: str
    checks: AshbyChecks
    """Before: the recordings that the source covers, wholly or in part. After: its clips."""
    notes: tuple[str, ...]


def check_clips(
    study: Study,
    source: Source = GOLD,
    options: ResultOptions = DEFAULT_OPTIONS,
    progress: Progress = no_progress,
    *,
    read_audio: bool = True,
) -> ClipChecks:
    """SNR reads every covered recording whole; without `read_audio` it is undefined."""
    label = label_name(study, options.label)
    events = source_events(study, source, None)
    covered = [each for each in events.recordings if each.coverage.finished]
    before, after, problems = [], [], []
    unknown = undefined("the audio could not be read" if read_audio else "the audio was not read")
    for number, (recording, found, _) in enumerate(covered):
        step = part_of(progress, number / len(covered), (number + 1) / len(covered))
        step(0, "Measuring levels")
        clips = [event.span for event in found if event.label == label]
        snr = RecordingSnr(unknown, [unknown] * len(clips))
        if read_audio:
            try:
                with open_recording(study, recording) as audio:
                    snr = recording_snr(audio, clips, [event.span for event in found], step)
            except CoughmarkError as error:
                problems.append(str(error))
        before.append(Sound(recording.duration_s, snr.whole, recording.class_name))
        after += [
            Sound(clip.length / recording.rate, clip_snr, recording.class_name)
            for clip, clip_snr in zip(clips, snr.clips, strict=True)
        ]
    notes = list(events.notes)
    if problems:
        unread = counted(len(problems), "recording")
        notes.append(f"SNR leaves out {unread} that could not be read ({problems[0]}).")
    return ClipChecks(events.words, ashby_checks(before, after), tuple(notes))
