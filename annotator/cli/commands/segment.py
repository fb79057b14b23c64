import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import click

from annotator.cli.console import fail_if_any, progress_bar, say
from annotator.cli.options import audio_argument, channel_option, set_option
from annotator.formats.table_writer import Cell, write_rows
from annotator.model.errors import CoughmarkError
from annotator.workflows.segmenting import FileSegments, segment_files
from segmenters import DEFAULT_METHOD, METHODS

_HEADER = ("file", "start_s", "end_s", "score")


@click.command()
@audio_argument
@click.option(
    "--method",
    default=DEFAULT_METHOD,
    show_default=True,
    metavar="M",
    help=f"One of {', '.join(METHODS)}.",
)
@set_option
@channel_option
def command(
    audio: tuple[Path, ...], method: str, settings: dict[str, str], channel: int | None
) -> None:
    """Find the coughs in audio files or folders, with no study.

    Prints CSV: file,start_s,end_s,score. The score is blank for a method that has none.
    """
    problems, warnings = [], []
    with ExitStack() as bar:
        results = segment_files(audio, method, settings, channel, bar.enter_context(progress_bar()))
        if sys.stdout.isatty():
            # Rows and the bar would overwrite each other.
            results = iter(list(results))
            bar.close()
        write_rows(sys.stdout, [_HEADER])
        for result in results:
            if isinstance(result, CoughmarkError):
                problems.append(result)
                continue
            write_rows(sys.stdout, _rows(result))
            if result.warning:
                warnings.append(result.warning)
    for warning in warnings:
        say(f"coughmark: {warning}")
    fail_if_any(problems)


def _rows(file: FileSegments) -> Iterator[tuple[Cell, ...]]:
    for segment in file.segments:
        # Microseconds name one sample at any rate up to 500 kHz.
        start_s, end_s = (round(at / file.rate, 6) for at in (segment.start, segment.end))
        yield file.name, start_s, end_s, None if segment.score is None else round(segment.score, 4)
