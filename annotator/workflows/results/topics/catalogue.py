"""The topics in the order of the report, and how each becomes a section."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from annotator.model.progress import Progress, no_progress, part_of
from annotator.report.document import Block, Heading, Note, Section, Table
from annotator.workflows.gold import left_out_notes
from annotator.workflows.parallel import same_workers
from annotator.workflows.results.overview import Results
from annotator.workflows.results.topics import parts, scores, verdicts
from annotator.workflows.results.topics.boundaries import boundary_blocks
from annotator.workflows.results.topics.clips import clip_blocks
from annotator.workflows.results.topics.examples import example_blocks
from annotator.workflows.results.topics.measures import measure_blocks
from annotator.workflows.results.topics.methods import method_blocks
from annotator.workflows.results.topics.segmentations import segmentation_blocks

_NO_VERDICTS = "Judge proposals in Annotate, or run a test in Listen, and the figures appear here."
_NO_GOLD = (
    "This needs a run and a gold standard. Propose with a method, review a recording and mark it "
    "finished in Annotate, or import labels."
)


class Topic(NamedTuple):
    title: str
    blocks: Callable[[Results, Progress], list[Block]]
    """None at all while the study has nothing to show."""
    advice: str
    """What to do then."""
    choices: tuple[str, ...] = ()
    """The fields of `ResultOptions` that change it."""
    both_ways: bool = True
    """Its tables are repeated with the raters who were left out."""


PRECISION = Topic(
    "Precision and agreement",
    lambda results, progress: verdicts.precision_blocks(results.verdicts(progress)),
    _NO_VERDICTS,
    ("with_bulk",),
)
RATERS = Topic(
    "Rater by rater",
    lambda results, progress: verdicts.rater_blocks(results.verdicts(progress)),
    _NO_VERDICTS,
    ("with_bulk",),
)
DISPUTED = Topic(
    "Disputed clips",
    lambda results, progress: verdicts.disputed_blocks(results.verdicts(progress)),
    "A clip is listed here when one rater calls it single and another non-single.",
    ("with_bulk",),
    both_ways=False,
)
SEGMENTS = Topic(
    "Agreement on events",
    lambda results, progress: segmentation_blocks(results.segmentations(progress)),
    "This needs two raters who have marked the same recording finished in Annotate.",
    ("label", "rule"),
)
SCORES = Topic(
    "Against the gold standard",
    lambda results, progress: scores.score_blocks(results.evaluation(progress)),
    _NO_GOLD,
    ("label", "rule"),
)
BOUNDARIES = Topic(
    "Edges and counts",
    lambda results, progress: boundary_blocks(results.evaluation(progress)),
    _NO_GOLD,
    ("label", "rule"),
)
ERRORS = Topic(
    "Errors",
    lambda results, progress: scores.error_blocks(results.evaluation(progress)),
    "Each miss and false alarm is listed here, once a run has any against the gold standard.",
    ("label", "rule"),
    both_ways=False,
)
EXAMPLES = Topic(
    "Typical segments",
    example_blocks,
    "This needs a run with verdicts or a gold standard, and its audio.",
    ("label", "rule"),
    both_ways=False,
)
MEASURES = Topic(
    "Cough measures",
    lambda results, progress: measure_blocks(results.counts(progress)),
    "Only finished audio is counted. Mark a recording finished in Annotate, or count a run.",
    ("label", "source", "bout_gap_s"),
)
CLIPS = Topic("Clip checks", clip_blocks, "This needs a run or finished audio.", ("label",))
# It describes the choices made under the other topics; all five would not fit beside its title.
METHODS = Topic("Methods", method_blocks, "Add recordings first.", (), both_ways=False)
TOPICS = (
    *(PRECISION, RATERS, DISPUTED, SEGMENTS),
    *(SCORES, BOUNDARIES, ERRORS, EXAMPLES),
    *(MEASURES, CLIPS, METHODS),
)


@same_workers()
def section(topic: Topic, results: Results, progress: Progress = no_progress) -> Section:
    of_everyone = topic is not MEASURES or results.options.source.kind == "gold"
    names = ", ".join(rater.name for rater in results.left_out if of_everyone)
    everyone = results.everyone() if names and topic.both_ways else None
    blocks = topic.blocks(results, part_of(progress, 0, 0.5 if everyone else 1))
    blocks = parts.stamped(blocks, f"without {names}", names)
    if everyone:
        others = _tables_and_new_notes(topic.blocks(everyone, part_of(progress, 0.5, 1)), blocks)
        if others:
            said = parts.notes(left_out_notes(results.left_out))
            blocks = [*(note for note in said if note not in blocks), *blocks]
            blocks += [Heading(f"With every rater, including {names}"), *others]
    return Section(topic.title, parts.stamped(blocks, "simulated", results.simulated))


def _tables_and_new_notes(blocks: list[Block], earlier: list[Block]) -> list[Block]:
    said = [block for block in earlier if isinstance(block, Note)]
    kept: list[Block] = [
        Note(f"With every rater. {block.text}")
        for block in blocks
        if isinstance(block, Note) and block not in said
    ]
    kept += [
        replace(block, name=f"{block.name}-every-rater")
        for block in blocks
        if isinstance(block, Table) and block.role != "list"
    ]
    return parts.stamped(kept, "every rater")
