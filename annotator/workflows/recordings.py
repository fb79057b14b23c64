"""A study's audio files: where they are, and whether they are still what was annotated."""

import os
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from annotator.audio.discovery import find_audio
from annotator.audio.identity import content_hash, fingerprint
from annotator.audio.reader import AudioFile, open_audio
from annotator.model.errors import CoughmarkError, file_error
from annotator.model.progress import Progress, no_progress, part_of
from annotator.model.records import Recording
from annotator.store.study import Study

HASHED_ON_OPENING_BYTES = 32 << 20
"""Up to this size every byte is compared on opening; above it only `check` does that."""


class AudioMissing(CoughmarkError):
    """The file is not where the study expects it. `relink` finds it again."""


class AudioChanged(CoughmarkError):
    """The file is not the one that was annotated. `accept_changed` takes it as it is now."""


def recordings(study: Study) -> list[Recording]:
    """Those that can be annotated, which leaves out ready-cut clips."""
    return study.select(Recording, is_clip=False)


def audio_path(study: Study, recording: Recording) -> Path:
    return Path(os.path.normpath(study.path.parent / recording.path))


def stored_path(study: Study, path: Path) -> str:
    """Relative to the study, so that the two can be moved together."""
    absolute = path.parent.resolve() / path.name
    try:
        text = Path(os.path.relpath(absolute, study.path.parent)).as_posix()
    except ValueError:  # on another Windows drive
        text = absolute.as_posix()
    try:
        text.encode()
    except UnicodeEncodeError:
        raise file_error(ascii(str(path))[1:-1], "its name is not valid text; rename it") from None
    return text


def verify(
    path: Path, recording: Recording, *, thorough: bool = False, progress: Progress = no_progress
) -> None:
    """Raise `AudioMissing` or `AudioChanged` unless the file is the one that was added."""
    if not recording.path:
        raise AudioMissing(f"{recording.name}: known only from a rating sheet; it has no audio")
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises where access is denied)
        raise AudioMissing(f"{path}: the audio is missing; relink it from the folder it moved to")
    same = fingerprint(path) == recording.fingerprint
    if same and recording.content_hash and (thorough or _size(path) <= HASHED_ON_OPENING_BYTES):
        same = content_hash(path, progress) == recording.content_hash
    if not same:
        raise AudioChanged(
            f"{path}: the audio has changed since it was added; its annotations are kept"
        )


def open_verified(path: Path, recording: Recording, progress: Progress = no_progress) -> AudioFile:
    """As `open_recording`, for a worker process, which has no study."""
    verify(path, recording)
    audio = open_audio(path, recording.channel, progress)
    if (audio.rate, audio.frames) != (recording.rate, recording.frames):
        audio.close()
        raise AudioChanged(
            f"{path}: {audio.decoder} reads {audio.frames:,} samples where {recording.decoder} "
            f"read {recording.frames:,}, so the annotations might not line up; they are kept"
        )
    return audio


def open_recording(
    study: Study, recording: Recording, progress: Progress = no_progress
) -> AudioFile:
    """The recording's audio, exactly as it was when its spans were made."""
    return open_verified(audio_path(study, recording), recording, progress)


def accept_changed(
    study: Study, recording: Recording, progress: Progress = no_progress
) -> Recording:
    """Take a changed file as this recording, provided that its spans still fit."""
    path = audio_path(study, recording)
    with open_audio(path, recording.channel, part_of(progress, 0, 0.5)) as audio:
        if (audio.rate, audio.frames) != (recording.rate, recording.frames):
            raise file_error(
                path,
                "its length or rate differs, so the annotations would not line up; "
                "relink the original, or add this file as a new recording",
            )
        decoder, damage = audio.decoder, audio.damage
    digest = content_hash(path, part_of(progress, 0.5, 1))
    with study.change(f"Accept the changed audio of {recording.name}") as writer:
        accepted = replace(
            study.get(Recording, recording.id) or recording,
            fingerprint=fingerprint(path),
            content_hash=digest,
            decoder=decoder,
            damage=damage,
        )
        writer.put(accepted)
    return accepted


def complete_hashes(study: Study, progress: Progress = no_progress) -> None:
    """Hash the large files that were added without waiting for that."""
    for recording in study.select(Recording, content_hash=""):
        path = audio_path(study, recording)
        try:
            verify(path, recording)
            digest = content_hash(path, progress)
        except CoughmarkError:
            continue  # Opening or checking the recording reports this.
        with study.change(f"Hash {recording.name}") as writer:
            current = study.get(Recording, recording.id) or recording
            writer.put(replace(current, content_hash=digest))


@dataclass(frozen=True)
class Relinked:
    found: tuple[Recording, ...]
    still_lost: tuple[Recording, ...]


def relink(study: Study, folder: Path, progress: Progress = no_progress) -> Relinked:
    """Find missing or changed audio in a folder by its content, whatever it is called now."""
    if not folder.is_dir():
        raise file_error(folder, "no such folder")
    lost: defaultdict[str, list[Recording]] = defaultdict(list)
    with_audio = [recording for recording in study.select(Recording) if recording.path]
    for index, recording in enumerate(with_audio):
        progress(0.3 * index / len(with_audio), "Looking for what is missing")
        if not _holds(audio_path(study, recording), recording, thorough=False):
            lost[recording.fingerprint].append(recording)
    paths: dict[str, str] = {}
    files = find_audio([folder]) if lost else []
    for index, file in enumerate(files):
        progress(0.3 + 0.7 * index / len(files), f"Searching {folder.name}")
        try:
            for recording in lost.get(fingerprint(file.path), []):
                if recording.id not in paths and _holds(file.path, recording, thorough=True):
                    paths[recording.id] = stored_path(study, file.path)
        except CoughmarkError:
            continue  # A file that cannot be read is not the one we are looking for.
    with study.change("Relink audio") as writer:
        found = [replace(r, path=paths[r.id]) for r in study.select(Recording) if r.id in paths]
        writer.put_all(found)
    still_lost = [r for alike in lost.values() for r in alike if r.id not in paths]
    return Relinked(tuple(found), tuple(still_lost))


def _holds(path: Path, recording: Recording, *, thorough: bool) -> bool:
    try:
        verify(path, recording, thorough=thorough)
    except CoughmarkError:
        return False
    return True


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError as error:
        raise file_error(path, error) from error
