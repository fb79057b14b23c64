"""What is kept for the user rather than for a study: recent studies and the log."""

import json
import os
from contextlib import suppress
from pathlib import Path

import platformdirs

from annotator.formats.atomic import write_file
from annotator.model.errors import CoughmarkError

_MAX_RECENT = 8


def user_folder() -> Path:
    chosen = os.environ.get("COUGHMARK_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("Coughmark", appauthor=False)


def default_demo_folder() -> Path:
    return user_folder() / "demo"


def recent_studies() -> list[Path]:
    """Those that still exist, the latest first."""
    try:
        paths = [Path(each) for each in json.loads((user_folder() / "recent.json").read_bytes())]
        return [path for path in paths if path.is_file()]
    except (OSError, ValueError, TypeError):
        return []


def note_recent(study_path: Path) -> None:
    paths = dict.fromkeys([study_path, *recent_studies()])
    # A list of shortcuts is not worth refusing to open a study for.
    with suppress(OSError, CoughmarkError):
        user_folder().mkdir(parents=True, exist_ok=True)
        write_file(user_folder() / "recent.json", json.dumps(list(map(str, paths))[:_MAX_RECENT]))
