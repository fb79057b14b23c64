from pathlib import Path

import click

from annotator.cli.console import progress_bar, say
from annotator.cli.options import PATH
from annotator.cli.window import open_window
from annotator.workflows.demo.building import build_demo
from annotator.workflows.studies import open_study


@click.command()
@click.argument("folder", default="demo", type=PATH)
@click.option("--no-window", is_flag=True, help="Only build it.")
def command(folder: Path, no_window: bool) -> None:
    """Build a study of simulated sounds and raters, and open it.

    It is FOLDER/demo.coughmark; FOLDER is demo by default. One that exists is opened as it is.
    """
    with progress_bar() as progress:
        path = build_demo(folder, progress)
    with open_study(path) as study:
        simulated = study.settings.simulated
    say(
        f"The demo is {path}. Its sounds and raters are simulated."
        if simulated
        else f"Kept {path}."
    )
    if not no_window:
        open_window(path)
