"""The folder of a rater's copy, and the audio in it."""

import hashlib
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath

from annotator.audio.identity import reading
from annotator.model.errors import file_error
from annotator.model.progress import Progress
from annotator.model.records import Recording
from annotator.model.text import name_key, safe_file_name
from annotator.store.study import Study
from annotator.workflows.recordings import audio_path, verify

_BLOCK_BYTES = 1 << 22
_UNFINISHED = ".unfinished-handout"
_MAX_SUFFIX_CHARACTERS = 8


@contextmanager
def filling_folder(folder: Path, last: str) -> Iterator[Path]:
    """A hidden folder to fill, whose content becomes `folder`'s if the block ends well.

    A folder that exists may be a drive or someone's working folder, so it is not replaced: the
    entries move into it, `last` at the end.
    """
    exists = os.path.lexists(folder)
    # The name is fixed, so that the next attempt clears up after a killed one.
    staging = folder / _UNFINISHED if exists else folder.with_name(f".{folder.name}{_UNFINISHED}")
    try:
        if exists and not folder.is_dir():
            raise file_error(folder, "a file, not a folder")
        if exists and any(not entry.name.startswith(".") for entry in folder.iterdir()):
            raise file_error(folder, "not empty; a rater's copy needs a new or empty folder")
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir(parents=True)
        yield staging
        if exists:
            for entry in sorted(staging.iterdir(), key=lambda entry: entry.name == last):
                entry.rename(folder / entry.name)
        else:
            staging.rename(folder)
    except OSError as error:
        raise file_error(folder, error) from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def copy_audio(
    study: Study, recordings: Sequence[Recording], folder: Path, progress: Progress
) -> list[Recording]:
    """Copy each file once, checking every byte. The recordings return with their new paths."""
    sources = {each.path: each for each in recordings if each.path}
    for recording in sources.values():
        progress(0, "Finding the audio")
        verify(audio_path(study, recording), replace(recording, content_hash=""))
    total = sum(audio_path(study, each).stat().st_size for each in sources.values())
    done = 0
    taken: set[str] = set()
    copies: dict[str, tuple[str, str]] = {}
    (folder / "audio").mkdir()
    for recording in sources.values():
        source, target = audio_path(study, recording), f"audio/{_file_name(recording, taken)}"
        digest = hashlib.sha256()
        with (folder / target).open("xb") as written:
            for block in _blocks(source):
                progress(done / max(total, done + 1), f"Copying {recording.name}")
                digest.update(block)
                done += written.write(block)
        if recording.content_hash not in ("", digest.hexdigest()):
            raise file_error(source, "the audio has changed since it was added")
        copies[recording.path] = target, digest.hexdigest()
    return [
        replace(each, path=copies[each.path][0], content_hash=copies[each.path][1])
        if each.path
        else each
        for each in recordings
    ]


def _blocks(path: Path) -> Iterator[bytes]:
    with reading(path) as file:
        while block := file.read(_BLOCK_BYTES):
            yield block


def _file_name(recording: Recording, taken: set[str]) -> str:
    """One path component, unique in any letter case. A clip's name would tell its method."""
    suffix = PurePosixPath(recording.path).suffix
    if not (suffix[1:].isalnum() and len(suffix) <= _MAX_SUFFIX_CHARACTERS):
        suffix = ""
    stem = safe_file_name(
        recording.id if recording.is_clip else recording.name.removesuffix(suffix)
    )
    name, number = stem + suffix, 1
    while name_key(name) in taken:
        number += 1
        name = f"{stem}-{number}{suffix}"
    taken.add(name_key(name))
    return name
