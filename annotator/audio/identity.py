"""Knowing a file again by its content, wherever it has moved."""

import hashlib
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from annotator.model.errors import file_error
from annotator.model.progress import Progress, no_progress

_SAMPLED_BLOCKS = 16
_SAMPLED_BYTES = 1 << 14
_HASHED_BYTES = 1 << 22


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    """The file's bytes. Any failure to read them becomes an error for the user."""
    try:
        mode = path.stat().st_mode
        # Opening a pipe or a device could wait for ever.
        if not stat.S_ISREG(mode):
            folder = stat.S_ISDIR(mode)
            raise file_error(path, "this folder cannot be read" if folder else "not a file")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise file_error(path, error) from error


def fingerprint(path: str | os.PathLike[str]) -> str:
    """The size and a digest of evenly spread blocks (all of a small file). Instant at any size."""
    digest = hashlib.blake2b(digest_size=16)
    with reading(Path(path)) as file:
        size = os.fstat(file.fileno()).st_size
        if size <= _SAMPLED_BLOCKS * _SAMPLED_BYTES:
            digest.update(file.read())
        else:
            for block in range(_SAMPLED_BLOCKS):
                file.seek(block * (size - _SAMPLED_BYTES) // (_SAMPLED_BLOCKS - 1))
                digest.update(file.read(_SAMPLED_BYTES))
    return f"{size}-{digest.hexdigest()}"


def content_hash(path: str | os.PathLike[str], progress: Progress = no_progress) -> str:
    """SHA-256 of the whole file, as `sha256sum` prints it."""
    digest = hashlib.sha256()
    with reading(Path(path)) as file:
        size = os.fstat(file.fileno()).st_size
        while block := file.read(_HASHED_BYTES):
            digest.update(block)
            progress(file.tell() / max(size, file.tell()), f"Checking {Path(path).name}")
    return digest.hexdigest()


def cache_key(path: str | os.PathLike[str], *variant: object) -> str:
    """A name for something derived from this file as it is now, in the way `variant` says."""
    with reading(Path(path)) as file:
        # The time catches an edit that falls between the fingerprint's blocks.
        changed_ns = os.fstat(file.fileno()).st_mtime_ns
    described = repr((fingerprint(path), changed_ns, variant))
    return hashlib.blake2b(described.encode(), digest_size=16).hexdigest()
