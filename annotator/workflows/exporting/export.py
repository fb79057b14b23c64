"""Exporting clips: a WAV file for each event, a manifest and a summary."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from annotator.formats.audiofolder import METADATA, audiofolder
from annotator.formats.table_writer import table_bytes
from annotator.model.errors import CoughmarkError, file_error
from annotator.model.progress import Progress, no_progress, part_of
from annotator.model.text import counted
from annotator.stats.ashby import AshbyChecks, Sound, ashby_checks
from annotator.store.study import Study
from annotator.workflows.exporting import describing
from annotator.workflows.exporting.choosing import Choice, choose
from annotator.workflows.exporting.cutting import CutJob, ExportedClip, cut_recording
from annotator.workflows.exporting.destination import check_folder, publish, staging
from annotator.workflows.exporting.manifest import MANIFEST, manifest
from annotator.workflows.exporting.naming import ClipNames
from annotator.workflows.exporting.options import SPLITS, ExportOptions
from annotator.workflows.exporting.splitting import assign_splits
from annotator.workflows.parallel import map_files
from annotator.workflows.recordings import audio_path, with_audio

SUMMARY = "summary.html"
_DEFAULTS = ExportOptions()


@dataclass(frozen=True, slots=True)
class Exported:
    folder: Path
    source_words: str
    clips: tuple[ExportedClip, ...]
    checks: AshbyChecks
    notes: tuple[str, ...]
    problems: tuple[str, ...]
    """One line for each recording that could not be read, whose clips are missing."""

    @property
    def summary(self) -> str:
        return (
            f"Exported {counted(len(self.clips), 'clip')} of {self.source_words} to {self.folder}."
        )


@dataclass(slots=True)
class _Harvest:
    recordings: list[Sound]
    clips: list[ExportedClip]
    left_out: Counter[str]
    problems: list[str]


def preview(study: Study, options: ExportOptions, progress: Progress = no_progress) -> str:
    """How many clips there would be, as far as that is known without reading audio."""
    choice = choose(study, options, progress)
    if not choice.events:
        return f"There is {describing.why_nothing(choice, choice.left_out, options)}"
    sources = counted(sum(bool(each.events) for each in choice.recordings), "recording")
    unknown = "" if options.filters.min_snr_db is None else ", before the SNR limit"
    count = f"{counted(choice.events, 'clip')} from {sources}{unknown}."
    return " ".join([count, *choice.notes, *describing.left_out_notes(choice.left_out)])


def export_clips(
    study: Study, folder: Path, options: ExportOptions = _DEFAULTS, progress: Progress = no_progress
) -> Exported:
    """The folder changes only at the very end, so an error or a cancel leaves it as it was."""
    check_folder(folder, options.overwrite)
    choice = choose(study, options, part_of(progress, 0, 0.05))
    if not choice.events:
        raise file_error(study.path, describing.why_nothing(choice, choice.left_out, options))
    with staging(folder) as stage:
        harvest = _cut(study, choice, options, stage, part_of(progress, 0.05, 0.85))
        if not harvest.clips and harvest.problems:
            raise CoughmarkError(f"Nothing was exported. {harvest.problems[0]}")
        if not harvest.clips:
            raise file_error(study.path, describing.why_nothing(choice, harvest.left_out, options))
        progress(0.85, "Writing the manifest and the summary")
        clips = _arranged(harvest.clips, options, stage)
        notes = [*choice.notes, *describing.notes(clips, harvest.left_out, options)]
        notes += _write_tables(clips, options, stage)
        sounds = [Sound(c.duration_s, c.snr_db, c.recording.class_name) for c in clips]
        checks = ashby_checks(harvest.recordings, sounds)
        page = describing.summary_page(
            study, choice.source_words, options, clips, checks, [*harvest.problems, *notes]
        )
        (stage / SUMMARY).write_bytes(page.encode(errors="replace"))
        audio = [audio_path(study, each) for each in with_audio(study)]
        if others := publish(stage, folder, options.overwrite, audio, part_of(progress, 0.9, 1)):
            kept = counted(others, "file")
            notes.append(f"Kept in the folder, and not part of this export: {kept}.")
    problems = tuple(harvest.problems)
    return Exported(folder, choice.source_words, tuple(clips), checks, tuple(notes), problems)


def _cut(
    study: Study, choice: Choice, options: ExportOptions, stage: Path, progress: Progress
) -> _Harvest:
    names = ClipNames()
    jobs = [
        CutJob(
            each,
            audio_path(study, each.recording),
            stage,
            [names.name(each.recording, event) for event in each.events],
            options.shape,
            options.filters.min_snr_db,
        )
        for each in choice.recordings
        if each.recording.path
    ]
    harvest = _Harvest([], [], choice.left_out.copy(), [])
    for job, cut in zip(
        jobs, map_files(cut_recording, jobs, "Cutting clips", progress), strict=True
    ):
        recording = job.choice.recording
        whole = Sound(recording.duration_s, class_name=recording.class_name)
        if not isinstance(cut, CoughmarkError):
            whole = whole._replace(snr_db=cut.recording_snr_db)
            harvest.clips += cut.clips
            harvest.left_out += cut.left_out
        elif job.names:
            harvest.problems.append(f"{cut} ({counted(len(job.names), 'clip')} not exported)")
        harvest.recordings.append(whole)
    return harvest


def _arranged(clips: list[ExportedClip], options: ExportOptions, stage: Path) -> list[ExportedClip]:
    """Move the clips into the folders of their splits."""
    if options.split:
        splits = assign_splits([clip.recording for clip in clips], options.split, options.seed)
        clips = [replace(c, split=s, subfolder=s) for c, s in zip(clips, splits, strict=True)]
    elif options.hugging_face:
        # Outside a split's folder, the loader takes a word like "test" in a name for a split.
        clips = [replace(clip, subfolder=SPLITS[0]) for clip in clips]
    for clip in clips:
        if clip.subfolder:
            (stage / clip.subfolder).mkdir(exist_ok=True)
            (stage / clip.name).rename(stage / clip.file)
    return clips


def _write_tables(clips: Sequence[ExportedClip], options: ExportOptions, stage: Path) -> list[str]:
    header, rows = manifest(clips)
    (stage / MANIFEST).write_bytes(table_bytes(header, rows))
    if not options.hugging_face:
        return []
    by_folder = {
        subfolder: [
            [clip.name, *row[1:]]
            for clip, row in zip(clips, rows, strict=True)
            if clip.subfolder == subfolder
        ]
        for subfolder in dict.fromkeys(clip.subfolder for clip in clips)
    }
    files, left_out = audiofolder(header, by_folder)
    for subfolder, content in files.items():
        (stage / subfolder / METADATA).write_bytes(content)
    columns = ", ".join(left_out)
    return [f"Only in {MANIFEST}, as the loader would misread them: {columns}."] if columns else []
