"""Runs against the gold standard, each over the finished audio that it analysed."""

from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import NamedTuple

from annotator.model.progress import Progress, no_progress, part_of
from annotator.model.records import Analysis, Assignment, Recording, Run
from annotator.model.span import Span, intersection, union
from annotator.stats.axis import Ints, on_axis
from annotator.stats.bootstrap import Sampling, sampling_warnings, with_interval
from annotator.stats.consensus import consensus
from annotator.stats.coverage import seconds_in
from annotator.stats.estimate import Estimate
from annotator.stats.matching import MatchRule, point_notes
from annotator.stats.scoring import Audio, Comparison
from annotator.store.result_rows import proposal_rows
from annotator.store.study import Study
from annotator.workflows.gold import GoldStandard, gold_standard
from annotator.workflows.results.options import DEFAULT_OPTIONS, ResultOptions
from annotator.workflows.results.run_scores import RunScore, run_score
from annotator.workflows.sources import SourceEvents, gold_events, hearing_notes, label_name


@dataclass(frozen=True, slots=True)
class ScoreDifference:
    """The first run minus the second, from the same draws, on the audio that both analysed."""

    first: str
    second: str
    precision: Estimate
    recall: Estimate
    f1: Estimate
    false_alarms_per_hour: Estimate
    sampling: Sampling


@dataclass(frozen=True, slots=True)
class Evaluation:
    gold_words: str
    label: str
    rule: MatchRule
    """Print `rule.words` beside the figures."""
    gold_events: int
    finished_s: float
    waiting: int
    """While any disagreement waits, the figures are provisional."""
    runs: tuple[RunScore, ...]
    """Without runs of ready-cut clips, which are judged only by listening."""
    differences: tuple[ScoreDifference, ...]
    notes: tuple[str, ...]


class _Reference(NamedTuple):
    """What runs are scored against. The lists have an entry for each recording."""

    recordings: Sequence[Recording]
    events: Ints
    finished: Sequence[Sequence[Span]]
    heard: Sequence[Sequence[Span]]

    def audio(self, analysed: Set[str], seed: int) -> Audio:
        covered = [recording.id in analysed for recording in self.recordings]
        finished, heard = (
            [spans if inside else () for spans, inside in zip(each, covered, strict=True)]
            for each in (self.finished, self.heard)
        )
        return Audio(self.recordings, finished, heard, seed)


def evaluate(
    study: Study,
    options: ResultOptions = DEFAULT_OPTIONS,
    progress: Progress = no_progress,
    gold: GoldStandard | None = None,
) -> Evaluation:
    """`gold` saves working it out again."""
    label = label_name(study, options.label)
    gold = gold or gold_standard(
        study, with_left_out=options.with_left_out, progress=part_of(progress, 0, 0.5)
    )
    truth = gold_events(gold, label)
    recordings = [each.recording for each in truth.recordings]
    reference = _Reference(
        recordings,
        on_axis([[event.span for event in each.events] for each in truth.recordings]),
        [each.coverage.finished for each in truth.recordings],
        [each.coverage.heard for each in truth.recordings],
    )
    with study.snapshot():
        runs = [run for run in study.select(Run) if run.kind != "clips"]
        found, analysed = _proposals(study, runs, recordings, label)
        assignments = study.select(Assignment, hear_in_full=True)
    spot_reference = _heard_in_full(gold, assignments, label) if assignments else None
    finished = {each.recording.id for each in truth.recordings if each.coverage.finished}

    @cache
    def compare(run_id: str, recording_ids: frozenset[str]) -> Comparison:
        audio = reference.audio(recording_ids, options.seed)
        return Comparison(reference.events, found[run_id], audio, options.rule)

    scored = {run.id: frozenset(analysed[run.id] & finished) for run in runs}
    scores = []
    for number, run in enumerate(runs):
        progress(0.5 + 0.5 * number / len(runs), "Scoring runs")
        spot_check = spot_reference and Comparison(
            spot_reference.events,
            found[run.id],
            spot_reference.audio(analysed[run.id], options.seed),
            options.rule,
        )
        comparison = compare(run.id, scored[run.id])
        own = _started_from(run, runs, truth, scored[run.id])
        scores.append(run_score(run, comparison, recordings, spot_check, own, len(finished)))
    differences = [
        _difference(a, b, compare(a.id, common), compare(b.id, common))
        for a, b in combinations(runs, 2)
        if (common := scored[a.id] & scored[b.id])
    ]
    warnings = sampling_warnings(score.sampling for score in scores)
    points = point_notes("The gold standard", reference.events, options.rule)
    for run in runs:
        points += point_notes(f"The run {run.name}", found[run.id], options.rule)
    return Evaluation(
        gold_words=truth.words,
        label=label,
        rule=options.rule,
        gold_events=len(reference.events),
        finished_s=sum(seconds_in(e.coverage.finished, e.recording.rate) for e in truth.recordings),
        waiting=truth.waiting,
        runs=tuple(scores),
        differences=tuple(differences),
        notes=(*truth.notes, *hearing_notes(truth), *points, *warnings),
    )


def _proposals(
    study: Study, runs: Sequence[Run], recordings: Sequence[Recording], label: str
) -> tuple[dict[str, Ints], dict[str, set[str]]]:
    """Each run's proposals on the axis, and the ids of the recordings that it analysed."""
    analysed = {r.id: set(study.count_by(Analysis, "recording_id", run_id=r.id)) for r in runs}
    spans: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    for _, run_id, recording_id, start, end, proposed_label in proposal_rows(study):
        if proposed_label == label:
            spans[run_id, recording_id].append((start, end))
    found = {
        run.id: on_axis([sorted(spans.get((run.id, r.id), ())) for r in recordings]) for run in runs
    }
    return found, analysed


def _heard_in_full(gold: GoldStandard, assignments: Sequence[Assignment], label: str) -> _Reference:
    """The consensus of only those raters who heard their random stretch in full.

    Raters who judged just the proposals there would outvote every cough that the proposals miss.
    """
    assigned: dict[tuple[str, str], list[Span]] = defaultdict(list)
    for assignment in assignments:
        assigned[assignment.recording_id, assignment.rater_id].append(assignment.span)
    events, heard = [], []
    for recording, annotations, coverages, *_ in gold.work.recordings:
        stretches = {
            rater_id: intersection(coverage.heard_in_full, assigned[recording.id, rater_id])
            for rater_id, coverage in coverages.items()
            if (recording.id, rater_id) in assigned
        }
        agreed = consensus(annotations, stretches, recording.rate, gold.work.rule).events
        events.append([event.span for event in agreed if event.label == label])
        heard.append(union(span for spans in stretches.values() for span in spans))
    return _Reference([each.recording for each in gold.recordings], on_axis(events), heard, heard)


def _started_from(run: Run, runs: Sequence[Run], truth: SourceEvents, scored: Set[str]) -> int:
    """How many gold events began as a proposal of this method, in whichever of its runs."""
    kin = {run.id}
    if run.kind == "method":
        kin.update(each.id for each in runs if (each.kind, each.method) == (run.kind, run.method))
    return sum(
        any(annotation.from_run_id in kin for annotation in event.annotations)
        for each in truth.recordings
        if each.recording.id in scored
        for event in each.events
    )


def _difference(first: Run, second: Run, a: Comparison, b: Comparison) -> ScoreDifference:
    reason = "it is undefined for one of the runs"
    return ScoreDifference(
        first.name,
        second.name,
        with_interval(a.precision - b.precision, reason),
        with_interval(a.recall - b.recall, reason),
        with_interval(a.f1 - b.f1, reason),
        with_interval(a.false_alarms_per_hour - b.false_alarms_per_hour, reason),
        a.audio.sampling,
    )
