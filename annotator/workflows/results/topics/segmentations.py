"""How well the raters' annotations agree, before the lead's decisions."""

from annotator.model.text import counted
from annotator.report.document import Block, Cell, Column, Table
from annotator.workflows.results.segmentations import RaterPair, SegmentationAgreement
from annotator.workflows.results.topics import parts

_PAIR = (Column("First rater"), Column("Second rater"))
_MOST_PAIRS_DRAWN = 12


def segmentation_blocks(agreement: SegmentationAgreement) -> list[Block]:
    pairs = agreement.pairs
    if not pairs:
        return []
    drawn = sorted(pairs, key=lambda pair: -pair.finished_s)[:_MOST_PAIRS_DRAWN]
    drawn = [pair for pair in pairs if pair in drawn]
    among = f", for the {len(drawn)} pairs with most audio" if len(drawn) < len(pairs) else ""
    how = parts.intervals(pair.sampling for pair in pairs)
    edges = [[p.first, p.second, *parts.edge_cells(p.onsets, p.offsets)] for p in pairs]
    difference = "The second rater's time minus the first's, for the paired events."
    return [
        *parts.notes(agreement.notes),
        _events_table(agreement, how),
        Table(
            "rater-edges",
            "Edge differences between raters",
            (*_PAIR, *parts.EDGE_COLUMNS),
            edges,
            f"{difference} {how}",
            "detail",
        ),
        *parts.edge_figures(
            "rater-edges",
            f"Edge differences between raters{among}",
            [(_name(pair), pair.onsets, pair.offsets) for pair in drawn],
            difference,
        ),
        _counts_table(agreement, how),
        *parts.count_figures(
            "rater-counts",
            f"Counts, rater against rater{among}",
            [(_name(pair), pair.counts) for pair in drawn],
            "one rater's count minus the other's",
        ),
    ]


def _name(pair: RaterPair) -> str:
    return f"{pair.second}\n− {pair.first}"


def _events_table(agreement: SegmentationAgreement, how: str) -> Table:
    columns = (
        *(*_PAIR, Column("Audio (min)", 1, 1 / 60)),
        *(Column(title, 0) for title in ("Paired", "Only first", "Only second")),
        Column("Event F1", 3),
    )
    rows: list[list[Cell]] = [
        [p.first, p.second, p.finished_s, p.matched, p.only_first, p.only_second, p.f1]
        for p in agreement.pairs
    ]
    caption = (
        f"Events labelled {agreement.label}, before the lead's decisions, in audio that both "
        f"finished. They are paired {agreement.rule.words}. {how}"
    )
    return Table("rater-events", "Agreement on events", columns, rows, caption)


def _counts_table(agreement: SegmentationAgreement, how: str) -> Table:
    columns = (*_PAIR, Column("n", 0), Column("ICC(2,1)", 3), *parts.COUNT_COLUMNS)
    rows: list[list[Cell]] = [
        [p.first, p.second, len(p.counts.means), p.icc, *parts.count_cells(p.counts)]
        for p in agreement.pairs
    ]
    if len(agreement.raters) > 2:
        everyone = f"All {counted(len(agreement.raters), 'rater')}"
        blank = [None] * len(parts.COUNT_COLUMNS)
        rows.append([everyone, "", agreement.icc_targets, agreement.icc, *blank])
    caption = (
        "Over n recordings, or the hours of a single recording. Differences are the second "
        f"rater's count minus the first's; the limits are their mean ± 1.96 SD. {how}"
    )
    return Table("rater-counts", "Agreement on counts", columns, rows, caption, "detail")
