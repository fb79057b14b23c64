"""The log of errors that were not foreseen."""

import platform
import traceback
from importlib.metadata import version

from annotator.model.text import now
from annotator.workflows.user_folder import user_folder

_MAX_LOG_BYTES = 1_000_000


def log_unexpected(error: BaseException) -> str:
    """Write the traceback down, and return a short message that says where."""
    path = user_folder() / "coughmark.log"
    summary = f"Unexpected {type(error).__name__}: {str(error)[:200]}. What was saved is safe."
    heading = f"{now()} Coughmark {version('coughmark')} on {platform.platform()}\n"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _MAX_LOG_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.writelines([heading, *traceback.format_exception(error), "\n"])
    except OSError as failure:
        return f"{summary} The log {path} could not be written ({failure.strerror})."
    return f"{summary} Details are in {path}"
