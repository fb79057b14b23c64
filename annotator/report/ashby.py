"""Ashby et al.'s before-and-after checks of a clip data set, as tables and a figure."""

from collections.abc import Mapping

from annotator.report.charts import Bars, Chart, Histogram
from annotator.report.document import Block, Cell, Column, Figure, Marked, Table
from annotator.stats.ashby import COUGH_LENGTH_S, AshbyChecks, SoundSummary

_COLUMNS = (
    Column("Sounds"),
    Column("Count", 0),
    Column("Lasting 0.2 to 1 s (%)", 1, 100),
    Column("Mean duration (s)", 2),
    Column("Median duration (s)", 2),
    Column("Mean SNR (dB)", 1),
    Column("Median SNR (dB)", 1),
    Column("Without SNR", 0),
)
_CAPTION = (
    "The checks of Ashby et al. SNR is mean power over the mean power of that recording outside "
    "all segments; their paper uses another formula, so its values are not comparable."
)


def ashby_blocks(checks: AshbyChecks) -> list[Block]:
    """For one set of clips."""
    return [*ashby_tables({"": checks}), ashby_figure(checks)]


def ashby_tables(by_source: Mapping[str, AshbyChecks]) -> list[Table]:
    """Several sets of clips side by side, by the name of their source."""
    stages = [
        (f"{source}: {stage}" if source else stage.capitalize(), summary)
        for source, checks in by_source.items()
        for stage, summary in (("recordings", checks.before), ("clips", checks.after))
    ]
    title = "Recordings before cutting, and clips after"
    tables = [Table("clip-checks", title, _COLUMNS, [_row(*s) for s in stages], _CAPTION)]
    balance: list[list[Cell]] = [
        [_without_class(name, summary), each.name, each.sounds, each.share]
        for name, summary in stages
        for each in summary.classes
    ]
    if balance:
        columns = Column("Sounds"), Column("Class"), Column("Count", 0), Column("Share (%)", 1, 100)
        tables.append(Table("class-balance", "Class balance before and after", columns, balance))
    return tables


def ashby_figure(checks: AshbyChecks) -> Figure:
    charts: list[Chart] = []
    with_classes = bool(checks.before.classes)
    for noun, summary in (("Recordings", checks.before), ("Clips", checks.after)):
        guides = COUGH_LENGTH_S if summary is checks.after else ()
        charts += [
            Histogram(f"{noun}: duration", summary.durations_s, "s", guides=guides, counted=noun),
            Histogram(f"{noun}: SNR", summary.snrs_db, "dB", counted=noun),
        ]
        if with_classes:
            names, counts = [c.name for c in summary.classes], [c.sounds for c in summary.classes]
            charts.append(Bars(f"{noun}: classes", names, counts, noun))
    caption = "Dashed lines mark 0.2 and 1 s, the length of a single cough."
    return Figure(
        "clip-checks", "Before and after cutting", charts, caption, across=2 + with_classes
    )


def _row(name: str, summary: SoundSummary) -> list[Cell]:
    return [
        *(name, summary.count, summary.cough_length_share),
        *(summary.mean_duration_s, summary.median_duration_s),
        *(summary.mean_snr_db, summary.median_snr_db, summary.without_snr),
    ]


def _without_class(name: str, summary: SoundSummary) -> Marked:
    remark = f"Not counted: {summary.without_class:,} with no class."
    return Marked(name, [remark] if summary.without_class else [])
