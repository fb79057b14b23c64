from pathlib import Path

import click

from annotator.cli.console import fail_if_any, progress_bar, say
from annotator.cli.options import PATH, study_argument
from annotator.model.text import counted
from annotator.workflows.recordings import accept_all_changed, relink
from annotator.workflows.studies import open_study


@click.command()
@study_argument
@click.argument("folder", type=PATH, required=False)
@click.option(
    "--accept-changed",
    is_flag=True,
    help="Take files that have changed as they are now, if their rate and length are the same.",
)
def command(study_file: Path, folder: Path | None, accept_changed: bool) -> None:
    """Find moved audio in a folder, by its content."""
    if folder is None and not accept_changed:
        raise click.UsageError("name the FOLDER that the audio moved to")
    lines, problems = [], []
    with open_study(study_file) as study, progress_bar() as progress:
        if folder is not None:
            relinked = relink(study, folder, progress)
            lines.append(f"Relinked {counted(len(relinked.found), 'recording')}.")
            problems = [f"{lost.name}: not found in {folder}" for lost in relinked.still_lost]
        if accept_changed:
            accepted, problems = accept_all_changed(study, progress)
            lines.append(f"Accepted {counted(len(accepted), 'changed recording')}.")
    say("\n".join(lines))
    fail_if_any(problems)
