"""The one place where the command line loads Qt."""

from pathlib import Path

from annotator.model.errors import CoughmarkError


def open_window(study_file: Path | None) -> None:
    """Return when the window closes."""
    try:
        from annotator.ui.application import run_application
    except ImportError as error:
        raise CoughmarkError(
            f"the window cannot start: {error}; on Debian, scripts/start installs what it needs"
        ) from error
    run_application(study_file)
