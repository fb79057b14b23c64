from pathlib import Path

import click

from annotator.cli.options import PATH
from annotator.cli.window import open_window


@click.command()
@click.argument("study_file", metavar="[STUDY]", required=False, type=PATH)
def command(study_file: Path | None) -> None:
    """Open the window; the same as `coughmark [STUDY]`."""
    open_window(study_file)
