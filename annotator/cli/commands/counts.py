from pathlib import Path
from typing import Any

import click

from annotator.cli import results as shared
from annotator.cli.options import study_argument
from annotator.workflows.results.json_results import counts_json
from annotator.workflows.results.topics.catalogue import MEASURES


@click.command()
@study_argument
@shared.label_option
@shared.counting_options
@shared.output_options
def command(study_file: Path, **given: Any) -> None:
    """Count coughs, cough seconds, bouts and snores.

    In total, by participant, by recording and by hour. Unfinished audio is missing, never zero.
    """
    shared.show_study(study_file, [MEASURES], counts_json, *shared.read_choices(given))
