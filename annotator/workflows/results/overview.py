"""A study's results. Each is worked out when first asked for, and then kept."""

from dataclasses import replace

from annotator.model.progress import Progress, no_progress, part_of
from annotator.model.records import Rater
from annotator.store.study import Study
from annotator.workflows.gold import GoldStandard, Work, gold_from, read_work
from annotator.workflows.results.counts import Counts, count_events
from annotator.workflows.results.evaluation import Evaluation, evaluate
from annotator.workflows.results.options import DEFAULT_OPTIONS, ResultOptions
from annotator.workflows.results.segmentations import SegmentationAgreement, segmentation_agreement
from annotator.workflows.results.verdict_groups import VerdictResults
from annotator.workflows.results.verdicts import verdict_agreement


class Results:
    """Make a new one when the study changes."""

    def __init__(self, study: Study, options: ResultOptions = DEFAULT_OPTIONS) -> None:
        self.study = study
        self.options = options
        self.simulated = study.settings.simulated
        self.left_out = [] if options.with_left_out else study.select(Rater, left_out=True)
        self._work: Work | None = None
        self._gold: GoldStandard | None = None
        self._verdicts: VerdictResults | None = None
        self._segmentations: SegmentationAgreement | None = None
        self._evaluation: Evaluation | None = None
        self._counts: Counts | None = None
        self._everyone: Results | None = None

    def everyone(self) -> "Results | None":
        """The same with every rater counted, if the lead has left any out."""
        if self.left_out and not self._everyone:
            self._everyone = Results(self.study, replace(self.options, with_left_out=True))
        return self._everyone

    def work(self) -> Work:
        self._work = self._work or read_work(self.study, with_left_out=self.options.with_left_out)
        return self._work

    def gold(self, progress: Progress = no_progress) -> GoldStandard:
        self._gold = self._gold or gold_from(self.work(), progress)
        return self._gold

    def verdicts(self, progress: Progress = no_progress) -> VerdictResults:
        progress(0, "Reading verdicts")
        self._verdicts = self._verdicts or verdict_agreement(self.study, self.options)
        return self._verdicts

    def segmentations(self, progress: Progress = no_progress) -> SegmentationAgreement:
        self._segmentations = self._segmentations or segmentation_agreement(
            self.study, self.options, progress, self.work()
        )
        return self._segmentations

    def evaluation(self, progress: Progress = no_progress) -> Evaluation:
        if not self._evaluation:
            gold = self.gold(part_of(progress, 0, 0.5))
            self._evaluation = evaluate(self.study, self.options, progress, gold)
        return self._evaluation

    def counts(self, progress: Progress = no_progress) -> Counts:
        if not self._counts:
            of_gold = self.options.source.kind == "gold"
            gold = self.gold(part_of(progress, 0, 0.1)) if of_gold else None
            self._counts = count_events(self.study, self.options, part_of(progress, 0.1, 1), gold)
        return self._counts
