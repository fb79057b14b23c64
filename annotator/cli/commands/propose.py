from pathlib import Path

import click

from annotator.cli.console import fail_if_any, progress_bar, say
from annotator.cli.options import set_option, study_argument
from annotator.model.records import Run
from annotator.workflows.runs import extend_run, propose, recipes_for
from annotator.workflows.studies import find_named, open_study
from segmenters.registry import DEFAULT_METHOD, METHODS


@click.command()
@study_argument
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="M",
    help=f"One of {', '.join(METHODS)}; {DEFAULT_METHOD} by default. May be repeated.",
)
@set_option
@click.option("--name", help="Name the run; by default it is named after its method.")
@click.option("--extend", metavar="RUN", help="Give an existing run the recordings it lacks.")
def command(
    study_file: Path,
    methods: tuple[str, ...],
    settings: dict[str, str],
    name: str | None,
    extend: str | None,
) -> None:
    """Run methods over a study and store their proposals."""
    if extend and (methods or settings or name):
        raise click.UsageError("--extend keeps the run's own method, parameters and name")
    with open_study(study_file) as study, progress_bar() as progress:
        if extend:
            results = [extend_run(study, find_named(study, Run, extend), progress)]
        else:
            recipes = recipes_for(study, methods or (DEFAULT_METHOD,), settings)
            results = [propose(study, recipe, name, progress) for recipe in recipes]
    say("\n".join(result.summary for result in results))
    fail_if_any(dict.fromkeys(problem for result in results for problem in result.problems))
