"""Data goes to standard output; progress and messages go to standard error."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from annotator.model.progress import Progress, no_progress

_BAR_STEPS = 1000


def say(message: str) -> None:
    click.echo(message, err=True)


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False))


def fail_if_any(problems: Iterable[object]) -> None:
    """End a batch: one line for each file that did not go through, and a failing status."""
    lines = [f"coughmark: {problem}" for problem in problems]
    if lines:
        say("\n".join(lines))
        raise click.exceptions.Exit(1)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal, and nothing in a pipe or a log."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(total=_BAR_STEPS, bar_format=layout, leave=False, delay=0.3) as bar:

        def show(share: float, activity: str) -> None:
            bar.set_description_str(activity, refresh=False)
            bar.update(round(share * _BAR_STEPS) - bar.n)

        yield show
