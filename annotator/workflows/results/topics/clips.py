"""Ashby's checks of the clips that the gold standard and each run would give."""

from dataclasses import replace

from annotator.model.progress import Progress, part_of
from annotator.model.records import Run
from annotator.report.ashby import ashby_figure, ashby_tables
from annotator.report.document import Block
from annotator.workflows.results.clip_checks import check_clips
from annotator.workflows.results.overview import Results
from annotator.workflows.results.topics import parts
from annotator.workflows.sources import Source, gold_events, source_events

_GOLD = "Gold standard"


def clip_blocks(results: Results, progress: Progress) -> list[Block]:
    study, gold = results.study, results.gold(part_of(progress, 0, 0.1))
    sources = {_GOLD: gold_events(gold, None)}
    # Runs do not depend on the raters, so the figures with everyone need not repeat them.
    for run in () if results.options.with_left_out else study.select(Run):
        if run.kind != "clips":
            sources[f"Run {run.name}"] = source_events(study, Source("run", run.name), None)
    by_source, notes = check_clips(study, sources, results.options, part_of(progress, 0.1, 1))
    if not by_source:
        return []
    name, first = next(iter(by_source.items()))
    figure = replace(ashby_figure(first), title=f"{name}, before and after cutting")
    blocks = [*parts.notes([*sources[_GOLD].notes, *notes]), *ashby_tables(by_source), figure]
    return parts.stamped(blocks, "provisional", gold.waiting)
