"""Writing a file, or several, so that they are either whole or as they were."""

import os
import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from typing import BinaryIO

from annotator.model.errors import file_error


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A stream whose bytes replace `path` when the block ends without an exception."""
    partial = _hidden_beside(path)
    try:
        with partial.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    except OSError as error:
        raise file_error(path, error) from error
    finally:
        _quietly(partial.unlink)


def write_file(path: Path, content: str | bytes) -> None:
    """Write bytes, or text as UTF-8 with its line ends unchanged."""
    with atomic_file(path) as stream:
        stream.write(content.encode(errors="replace") if isinstance(content, str) else content)


def write_files(contents: Mapping[Path, bytes]) -> None:
    """All or none, with their folders. Nothing is replaced before the last byte is on the disk."""
    staged = {path: _hidden_beside(path) for path in contents}
    replaced = []
    with ExitStack() as undo:
        try:
            for path, content in contents.items():
                if path.is_dir():
                    raise file_error(path, "a folder is in the way")
                for folder in reversed(list(takewhile(lambda p: not p.exists(), path.parents))):
                    folder.mkdir(exist_ok=True)
                    undo.callback(_quietly, folder.rmdir)
                undo.callback(_quietly, staged[path].unlink)
                with staged[path].open("xb") as stream:
                    stream.write(content)
                    stream.flush()
                    os.fsync(stream.fileno())
            # A rename can fail too, as for a file that another program has open.
            for path in contents:
                if os.path.lexists(path):
                    replaced.append(path.rename(_hidden_beside(path)))
                    undo.callback(_quietly, replaced[-1].replace, path)
                staged[path].rename(path)
                undo.callback(_quietly, path.unlink)
        except OSError as error:
            raise file_error(path, error) from error
        undo.pop_all()
    for old in replaced:
        _quietly(old.unlink)


def _hidden_beside(path: Path) -> Path:
    return path.parent / f".{secrets.token_hex(6)}.partial"


def _quietly(step: Callable[..., object], *arguments: object) -> None:
    with suppress(OSError):
        step(*arguments)
