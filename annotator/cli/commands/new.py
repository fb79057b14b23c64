from pathlib import Path

import click

from annotator.cli.console import fail_if_any, progress_bar, say
from annotator.cli.options import audio_argument, channel_option, study_argument
from annotator.workflows.adding import new_study
from annotator.workflows.studies import new_study_path


@click.command()
@study_argument
@audio_argument
@click.option("--rater", "raters", multiple=True, metavar="NAME", help="May be repeated.")
@channel_option
def command(
    study_file: Path, audio: tuple[Path, ...], raters: tuple[str, ...], channel: int | None
) -> None:
    """Create a study from audio files or folders."""
    path = new_study_path(study_file)
    with progress_bar() as progress:
        added = new_study(path, audio, raters, channel=channel, progress=progress)
    say("\n".join([*added.notes, f"Created {path}. {added.summary}"]))
    fail_if_any(added.problems)
