"""Where the runs put their edges, and how many events they count, against the gold standard."""

from collections.abc import Sequence

from annotator.report.document import Block, Cell, Column, Table
from annotator.stats.cohen_mcfarlane import SegmentFigures
from annotator.workflows.results.evaluation import Evaluation
from annotator.workflows.results.run_scores import RunScore
from annotator.workflows.results.topics import parts
from annotator.workflows.results.topics.scores import RUN, is_scored, run_name


def boundary_blocks(evaluation: Evaluation) -> list[Block]:
    if not is_scored(evaluation):
        return []
    runs = evaluation.runs
    how = parts.intervals(score.sampling for score in runs)
    error = "The run's time minus the gold standard's, for the paired events."
    edges = [[run_name(s), *parts.edge_cells(s.onsets, s.offsets)] for s in runs]
    blocks = [
        *parts.notes(evaluation.notes),
        Table(
            "run-edges",
            "Edge errors",
            (RUN, *parts.EDGE_COLUMNS),
            edges,
            f"{error} {how}",
            "detail",
        ),
        *parts.edge_figures(
            "run-edges", "Edge errors", [(s.name, s.onsets, s.offsets) for s in runs], error
        ),
        *_cohen_mcfarlane_tables(runs, how),
        _counts_table(runs, how),
        *parts.count_figures(
            "run-counts",
            "Counts, run against gold standard",
            [(score.name, score.counts) for score in runs],
            "the run's count minus the gold standard's",
        ),
    ]
    return parts.stamped(blocks, "provisional", evaluation.waiting)


def _counts_table(runs: Sequence[RunScore], how: str) -> Table:
    columns = (
        *(RUN, Column("Count error", 0), Column("Count error (%)", 1, 100), Column("n", 0)),
        *parts.COUNT_COLUMNS,
    )
    rows: list[list[Cell]] = [
        [
            *(run_name(s), s.count_error, s.relative_count_error),
            *(len(s.counts.means), *parts.count_cells(s.counts)),
        ]
        for s in runs
    ]
    caption = (
        "The run's count minus the gold standard's: in total, then over n recordings, or the hours "
        f"of a single recording. The limits are the mean ± 1.96 SD. {how}"
    )
    return Table("run-counts", "Count errors", columns, rows, caption, "detail")


def _cohen_mcfarlane_tables(runs: Sequence[RunScore], how: str) -> list[Table]:
    each: list[tuple[RunScore, str, SegmentFigures]] = [
        (score, average, figures)
        for score in runs
        for average, figures in (
            ("mean over files", score.segments.mean_over_files),
            ("pooled", score.segments.pooled),
        )
    ]
    named = (RUN, Column("Average"))
    shares = ("Identified", "Over-segmented", "Under-segmented")
    shifts = ("Onset shift", "Offset shift", "Duration difference")
    identification = Table(
        "run-identification",
        "Identified, over- and under-segmented",
        (*named, *(Column(f"{title} (%)", 1, 100) for title in shares), Column("Precision", 3)),
        [
            [
                *(run_name(score), average, f.identified, f.over_segmented, f.under_segmented),
                score.precision if average == "pooled" else None,
            ]
            for score, average, f in each
        ],
        "After Cohen-McFarlane et al. A gold segment is identified if a proposal overlaps it, "
        "widened by 20 ms. Of those, it is over-segmented if two or more proposals lie on it, and "
        f"under-segmented if its proposal also covers another. {how}",
        "detail",
    )
    movement = Table(
        "run-shifts",
        "Shifts of the identified segments",
        (
            *named,
            *(Column(f"{t}{kind} (ms)", 0, 1000) for kind in ("", ", absolute") for t in shifts),
        ),
        [
            [
                *(score.name, average, f.onset_shift_s, f.offset_shift_s, f.duration_difference_s),
                *(f.absolute_onset_shift_s, f.absolute_offset_shift_s),
                f.absolute_duration_difference_s,
            ]
            for score, average, f in each
        ],
        f"From the first to the last proposal on a gold segment, minus that segment. {how}",
        "detail",
    )
    return [identification, movement]
