from pathlib import Path
from typing import Any

import click

from annotator.cli import results as shared
from annotator.cli.console import progress_bar, say
from annotator.cli.options import PATH
from annotator.report.files import page_path, save_page
from annotator.workflows.results.json_results import agreement_json, verdicts_json
from annotator.workflows.results.reporting import sheet_document
from annotator.workflows.results.topics.catalogue import DISPUTED, PRECISION, RATERS, SEGMENTS
from annotator.workflows.results.verdicts import sheet_agreement, study_among


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=PATH)
@shared.bulk_option
@shared.label_option
@shared.matching_options
@shared.output_options
@click.option("-o", "page", type=PATH, metavar="FILE.html", help="Also write these as a report.")
def command(sources: tuple[Path, ...], page: Path | None, **given: Any) -> None:
    """Kappa, and precision by majority, for each run or worksheet.

    SOURCE is a study, or any number of rating sheets (CSV, TSV or workbooks) and folders of them.
    """
    options, output = shared.read_choices(given)
    page = page and page_path(page)
    if study_file := study_among(sources):
        topics = (PRECISION, RATERS, DISPUTED, SEGMENTS)
        document = shared.show_study(study_file, topics, agreement_json, options, output)
    else:
        results = sheet_agreement(sources, options)
        document = sheet_document(results)
        shared.show(document, verdicts_json(results) if output.as_json else None, output)
    if page:
        with progress_bar() as progress:
            save_page(document, page, progress)
        say(f"Wrote {page}.")
