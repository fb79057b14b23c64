"""One run's figures against the gold standard."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from annotator.model.records import Recording, Run
from annotator.model.span import Span
from annotator.model.text import counted
from annotator.stats.axis import Ints, off_axis, recording_numbers
from annotator.stats.bootstrap import Sampling, with_interval
from annotator.stats.cohen_mcfarlane import SegmentTable
from annotator.stats.count_agreement import BlandAltman, bland_altman
from annotator.stats.estimate import Estimate
from annotator.stats.scoring import Comparison, EdgeErrors
from annotator.workflows.results.training import training_notes


class Spot(NamedTuple):
    """A piece of audio that a figure points to."""

    recording: Recording
    span: Span


class Hit(NamedTuple):
    recording: Recording
    span: Span
    """As the run proposed it."""
    gold_span: Span


@dataclass(frozen=True, slots=True)
class SpotCheck:
    """What a run misses in the random stretches that were assigned to be heard in full."""

    heard_s: float
    events: int
    missed: tuple[Spot, ...]
    missed_share: Estimate
    missed_per_hour: Estimate
    sampling: Sampling


@dataclass(frozen=True, slots=True)
class RunScore:
    run: Run
    recordings: int
    finished_s: float
    """Finished audio that the run analysed: what precision and false alarms are over."""
    heard_s: float
    """The part that was heard: what recall, F1 and the counts are over."""
    hits: tuple[Hit, ...]
    misses: tuple[Spot, ...]
    false_alarms: tuple[Spot, ...]
    precision: Estimate
    recall: Estimate
    f1: Estimate
    false_alarms_per_hour: Estimate
    count_error: int | None
    """The run's count minus the gold standard's; None where no audio was heard."""
    relative_count_error: Estimate
    counts: BlandAltman
    """The run's count minus the gold standard's, by recording (by hour if there is only one)."""
    onsets: EdgeErrors
    offsets: EdgeErrors
    segments: SegmentTable
    """Cohen-McFarlane's table."""
    spot_check: SpotCheck | None
    tuned_on: int
    """How many of the scored recordings its parameters were tuned on."""
    from_own_proposals: int
    """How many of the gold events that it is scored on started from a proposal of this run, or of
    another run of its method."""
    not_analysed: int
    """Recordings with finished audio that the run did not analyse, and is not scored on."""
    sampling: Sampling

    @property
    def name(self) -> str:
        return self.run.name

    @property
    def notes(self) -> tuple[str, ...]:
        notes = training_notes(self.run, self.tuned_on, self.recordings)
        if self.from_own_proposals:
            events = counted(self.from_own_proposals, "gold event")
            whose = "its method's" if self.run.kind == "method" else "its own"
            notes.append(f"{events} started from {whose} proposals, which flatters it.")
        if self.not_analysed:
            recordings = counted(self.not_analysed, "finished recording")
            notes.append(f"Not scored on {recordings} that it did not analyse.")
        return tuple(notes)


def run_score(
    run: Run,
    comparison: Comparison,
    recordings: Sequence[Recording],
    spot_check: Comparison | None,
    from_own_proposals: int,
    finished_recordings: int,
) -> RunScore:
    audio = comparison.audio
    scored = {recordings[n].id for n in np.unique(recording_numbers(audio.pieces)).tolist()}
    unfinished = "" if scored else "none of the audio that it analysed is finished"
    unheard = unfinished or ("" if len(audio.heard) else "only the proposals were heard")
    no_gold = unheard or "the gold standard has no events"
    no_proposal = unfinished or "it proposed no such event in the finished audio"
    hits = zip(_spots(comparison.found_hits, recordings), off_axis(comparison.hits), strict=True)
    return RunScore(
        run=run,
        recordings=len(scored),
        finished_s=float(audio.seconds.sum()),
        heard_s=float(audio.heard_seconds.sum()),
        hits=tuple(Hit(*spot, gold_span) for spot, gold_span in hits),
        misses=_spots(comparison.misses, recordings),
        false_alarms=_spots(comparison.false_alarms, recordings),
        precision=with_interval(comparison.precision, no_proposal),
        recall=with_interval(comparison.recall, no_gold),
        f1=with_interval(comparison.f1, unheard or "there are no gold events and no proposals"),
        false_alarms_per_hour=with_interval(comparison.false_alarms_per_hour, unfinished),
        count_error=None if unheard else comparison.count_error,
        relative_count_error=with_interval(comparison.relative_count_error, no_gold),
        counts=bland_altman(*comparison.counts(), audio.target_clusters, audio.sampling),
        onsets=comparison.edge_errors(0),
        offsets=comparison.edge_errors(1),
        segments=comparison.segment_table(),
        spot_check=_spot_check(spot_check, recordings) if spot_check else None,
        tuned_on=len(scored.intersection(run.tuned_on)),
        from_own_proposals=from_own_proposals,
        not_analysed=finished_recordings - len(scored),
        sampling=audio.sampling,
    )


def _spot_check(comparison: Comparison, recordings: Sequence[Recording]) -> SpotCheck | None:
    audio = comparison.audio
    if not len(audio.pieces):
        return None
    return SpotCheck(
        heard_s=float(audio.seconds.sum()),
        events=len(comparison.reference),
        missed=_spots(comparison.misses, recordings),
        missed_share=with_interval(1 - comparison.recall, "those stretches hold no events"),
        missed_per_hour=with_interval(comparison.misses_per_hour, "no stretch was heard"),
        sampling=audio.sampling,
    )


def _spots(spans: Ints, recordings: Sequence[Recording]) -> tuple[Spot, ...]:
    owners = [recordings[number] for number in recording_numbers(spans).tolist()]
    return tuple(map(Spot, owners, off_axis(spans)))
