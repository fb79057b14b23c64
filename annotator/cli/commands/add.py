from pathlib import Path

import click

from annotator.cli.console import fail_if_any, progress_bar, say
from annotator.cli.options import audio_argument, channel_option, study_argument
from annotator.workflows.adding import add_recordings
from annotator.workflows.studies import open_study


@click.command()
@study_argument
@audio_argument
@channel_option
def command(study_file: Path, audio: tuple[Path, ...], channel: int | None) -> None:
    """Add audio files or folders to a study."""
    with open_study(study_file) as study, progress_bar() as progress:
        added = add_recordings(study, audio, channel=channel, progress=progress)
    say("\n".join([*added.notes, added.summary]))
    fail_if_any(added.problems)
