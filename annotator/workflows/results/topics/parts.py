"""What the tables and figures of several topics have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from annotator.model.records import Recording
from annotator.model.span import Span
from annotator.report.charts import Chart, Differences, Histogram
from annotator.report.document import Block, Cell, Column, Figure, Note, Table
from annotator.stats.bootstrap import Sampling, sampling_words
from annotator.stats.count_agreement import BlandAltman
from annotator.stats.scoring import EdgeErrors

MOST_CHARTS = 12
"""In one figure, so that it fits a page."""

_EDGE_REACHES_MS = (10, 20, 50, 100, 200, 500, 1000)

WHERE_COLUMNS = (Column("Recording"), Column("Start (s)", 3), Column("End (s)", 3))
EDGE_COLUMNS = tuple(
    Column(f"{edge}, {figure} (ms)", 1, 1000, csv_only=figure == "median")
    for edge in ("Onset", "Offset")
    for figure in ("mean", "median", "mean absolute", "median absolute")
)
COUNT_COLUMNS = (
    Column("Mean difference", 2),
    Column("Lower limit", 2),
    Column("Upper limit", 2),
    Column("Mean absolute difference", 2, csv_only=True),
)


def notes(texts: Iterable[str]) -> list[Block]:
    return list(map(Note, texts))


def intervals(samplings: Iterable[Sampling]) -> str:
    return f"Intervals: {sampling_words(samplings)}."


def stamped(blocks: Iterable[Block], word: str, applies: object = True) -> list[Block]:
    """Tables and figures carry the word wherever they go, since they may travel alone."""
    return [
        replace(block, stamp=", ".join(filter(None, (word, block.stamp))))
        if applies and isinstance(block, Table | Figure)
        else block
        for block in blocks
    ]


def where_cells(recording: Recording, span: Span) -> tuple[Cell, ...]:
    return recording.name, span.start / recording.rate, span.end / recording.rate


def edge_cells(*edges: EdgeErrors) -> list[Cell]:
    return [
        cell
        for errors in edges
        for cell in (
            errors.mean_s,
            errors.median_s,
            errors.mean_absolute_s,
            errors.median_absolute_s,
        )
    ]


def count_cells(counts: BlandAltman) -> list[Cell]:
    return [counts.bias, counts.lower_limit, counts.upper_limit, counts.mean_absolute_difference]


def figures(
    name: str, title: str, charts: Sequence[Chart], caption: str, across: int = 3
) -> list[Figure]:
    """No figure for no charts, and several for more than fit a page."""
    pages = [charts[first : first + MOST_CHARTS] for first in range(0, len(charts), MOST_CHARTS)]
    return [
        Figure(f"{name}-{n}", f"{title}, continued", page, caption, across)
        if n > 1
        else Figure(name, title, page, caption, across)
        for n, page in enumerate(pages, 1)
    ]


def edge_figures(
    name: str, title: str, edges: Sequence[tuple[str, EdgeErrors, EdgeErrors]], caption: str
) -> list[Figure]:
    """Onsets and offsets of each named comparison, all on a scale that holds most of them."""
    named = [
        (who, f"{edge} (ms)", [1000 * value for value in errors.values_s])
        for who, onsets, offsets in edges
        for edge, errors in (("Onset", onsets), ("Offset", offsets))
        if errors.values_s
    ]
    sizes = sorted(abs(value) for _, _, values in named for value in values)
    most = sizes[int(0.95 * len(sizes))] if sizes else 0
    reach = next((each for each in _EDGE_REACHES_MS if each >= most), most)
    charts = [Histogram(who, ms, axis, (-reach, reach), [0], "Events") for who, axis, ms in named]
    return figures(name, title, charts, caption, across=4)


def count_figures(
    name: str, title: str, counts: Sequence[tuple[str, BlandAltman]], difference: str
) -> list[Figure]:
    caption = (
        f"Bland-Altman plots of {difference}. A dot is a recording, or an hour where there is only "
        "one recording; a larger dot is several. Solid line: mean difference. Dashed: limits of "
        "agreement."
    )
    charts = [Differences(who, each) for who, each in counts if each.means]
    return figures(name, title, charts, caption, across=4 if len(charts) in (4, 7, 8) else 3)
