from pathlib import Path

import click

from annotator.cli.console import progress_bar, say
from annotator.cli.options import PATH, study_argument
from annotator.workflows.studies import open_study
from annotator.workflows.team.handout import hand_out


@click.command()
@study_argument
@click.option("--rater", required=True, metavar="NAME", help="A new name adds that rater.")
@click.option(
    "-o", "--output", required=True, type=PATH, metavar="FOLDER", help="A new or empty folder."
)
@click.option(
    "--with-suggestions",
    is_flag=True,
    help="Include label suggestions, although they were learnt from other raters' work.",
)
def command(study_file: Path, rater: str, output: Path, with_suggestions: bool) -> None:
    """Make a rater's copy, with its audio and nobody else's work."""
    with open_study(study_file) as study, progress_bar() as progress:
        made = hand_out(study, rater, output, with_suggestions=with_suggestions, progress=progress)
    say(made.summary)
