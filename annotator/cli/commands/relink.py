from pathlib import Path

import click

from annotator.cli.console import fail_if_any, progress_bar, say
from annotator.cli.options import PATH, study_argument
from annotator.model.text import counted
from annotator.workflows.recordings import relink
from annotator.workflows.studies import open_study


@click.command()
@study_argument
@click.argument("folder", type=PATH)
def command(study_file: Path, folder: Path) -> None:
    """Find moved audio in a folder, by its content."""
    with open_study(study_file) as study, progress_bar() as progress:
        relinked = relink(study, folder, progress)
    say(f"Relinked {counted(len(relinked.found), 'recording')}.")
    fail_if_any(f"{lost.name}: not found in {folder}" for lost in relinked.still_lost)
