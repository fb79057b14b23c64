"""All of a study's results in one go, from one reading of the raters' work."""

from dataclasses import dataclass, replace

from annotator.model.progress import Progress, no_progress, part_of
from annotator.store.study import Study
from annotator.workflows.gold import GoldStandard, gold_standard
from annotator.workflows.results.counts import Counts, count_events
from annotator.workflows.results.evaluation import Evaluation, evaluate
from annotator.workflows.results.options import DEFAULT_OPTIONS, ResultOptions
from annotator.workflows.results.segmentations import SegmentationAgreement, segmentation_agreement
from annotator.workflows.results.verdict_groups import VerdictResults
from annotator.workflows.results.verdicts import verdict_agreement
from annotator.workflows.sources import GOLD


@dataclass(frozen=True, slots=True)
class Results:
    options: ResultOptions
    gold: GoldStandard
    verdicts: VerdictResults
    segmentations: SegmentationAgreement
    evaluation: Evaluation
    counts: Counts
    """Of the gold standard."""
    with_left_out: "Results | None"
    """The same with every rater counted, if the lead has left any out."""


def study_results(
    study: Study,
    options: ResultOptions = DEFAULT_OPTIONS,
    progress: Progress = no_progress,
    *,
    read_audio: bool = False,
) -> Results:
    """`read_audio` adds the coughs' intensity, at the cost of opening every recording."""
    gold = gold_standard(
        study, with_left_out=options.with_left_out, progress=part_of(progress, 0, 0.2)
    )
    own = part_of(progress, 0.2, 0.6 if gold.work.left_out else 1)
    own(0, "Reading verdicts")
    verdicts = verdict_agreement(study, options)
    segmentations = segmentation_agreement(study, options, part_of(own, 0.2, 0.4), gold.work)
    evaluation = evaluate(study, options, part_of(own, 0.4, 0.6), gold)
    counts = count_events(
        study, GOLD, options, part_of(own, 0.6, 1), read_audio=read_audio, gold=gold
    )
    everyone = None
    if gold.work.left_out:
        widened = replace(options, with_left_out=True)
        everyone = study_results(study, widened, part_of(progress, 0.6, 1), read_audio=read_audio)
    return Results(options, gold, verdicts, segmentations, evaluation, counts, everyone)
