"""What the commands that give results share: their options, and how they print and save."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click

from annotator.cli.console import print_json, progress_bar, say
from annotator.cli.matching import chosen_rule, rule_options
from annotator.cli.options import PATH, json_option, overwrite_option, together
from annotator.model.errors import CoughmarkError
from annotator.model.progress import Progress, part_of
from annotator.model.records import COUGH
from annotator.report.document import Document, Note
from annotator.report.files import WouldReplace, save_blocks
from annotator.report.terminal import plain_text
from annotator.stats.bootstrap import DEFAULT_SEED
from annotator.stats.measures import BOUT_GAP_S
from annotator.workflows.results.json_results import Json, both_ways
from annotator.workflows.results.options import ResultOptions
from annotator.workflows.results.overview import Results
from annotator.workflows.results.reporting import study_document
from annotator.workflows.results.topics.catalogue import Topic
from annotator.workflows.sources import Source
from annotator.workflows.studies import open_study

label_option = click.option(
    "--label", default=COUGH, metavar="LABEL", show_default=True, help="Which events count."
)
bulk_option = click.option(
    "--with-bulk", is_flag=True, help='Count the verdicts of "accept all that remain".'
)
matching_options = together(
    rule_options,
    click.option("--seed", default=DEFAULT_SEED, show_default=True, help="Of the bootstrap."),
)
counting_options = together(
    click.option("--rater", metavar="NAME", help="Count this rater's work, not the gold standard."),
    click.option("--run", metavar="NAME", help="Count this run's proposals."),
    click.option(
        "--bout-gap",
        "bout_gap_s",
        default=BOUT_GAP_S,
        metavar="S",
        show_default=True,
        help="Coughs closer than this are one bout.",
    ),
    click.option("--no-audio", is_flag=True, help="Read no audio: faster, but no levels."),
)
saving_options = together(
    click.option(
        "--save", "folder", type=PATH, metavar="FOLDER", help="Save tables as CSV, figures as SVG."
    ),
    overwrite_option,
)
output_options = together(
    json_option,
    click.option("--details", is_flag=True, help="Print the further tables too."),
    saving_options,
)


class Output(NamedTuple):
    folder: Path | None = None
    overwrite: bool = False
    as_json: bool = False
    details: bool = False


def read_choices(given: dict[str, Any]) -> tuple[ResultOptions, Output]:
    """From the values of any of the options above."""
    given = dict(given)
    output = Output(**{name: given.pop(name) for name in Output._fields if name in given})
    rule = chosen_rule(given.pop("iou", None), given.pop("collar", None))
    source = Source.chosen(given.pop("rater", None), given.pop("run", None))
    read_audio = not given.pop("no_audio", False)
    return ResultOptions(rule=rule, source=source, read_audio=read_audio, **given), output


def show_study(
    study_file: Path,
    topics: Sequence[Topic],
    shape: Callable[[Results, Progress], Json],
    options: ResultOptions,
    output: Output,
) -> Document:
    with open_study(study_file) as study, progress_bar() as progress:
        results = Results(study, options)
        document = study_document(results, topics, part_of(progress, 0, 0.9))
        value = both_ways(shape, results, part_of(progress, 0.9, 1)) if output.as_json else None
    show(document, value, output)
    return document


def show(document: Document, value: Json | None, output: Output) -> None:
    """Cautions go to standard error, after the figures, where they are seen last."""
    save_files(document, output)
    if value is not None:
        print_json(value)
    elif text := plain_text(document.blocks(), details=output.details):
        click.echo(text)
    say_notes(document)


def say_notes(document: Document) -> None:
    notes = [block.text for block in document.blocks() if isinstance(block, Note)]
    for note in dict.fromkeys([*document.notes, *notes]):
        say(note)


def save_files(document: Document, output: Output) -> None:
    if output.folder is None:
        return
    try:
        with progress_bar() as progress:
            paths = save_blocks(document, output.folder, progress, overwrite=output.overwrite)
    except WouldReplace as error:
        raise CoughmarkError(f"{error}; choose another folder, or add --overwrite") from None
    say(f"Saved {len(paths)} files in {output.folder}.")
