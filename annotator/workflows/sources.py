"""The events and the covered audio of the gold standard, one rater or a run."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import Literal, NamedTuple

from annotator.model.errors import CoughmarkError
from annotator.model.progress import Progress, no_progress
from annotator.model.records import COUGH, Analysis, Label, Proposal, Rater, Recording, Run
from annotator.model.text import counted, duration_words, some_of
from annotator.model.work import Annotation
from annotator.stats.coverage import Coverage, holds, seconds_in
from annotator.stats.disputes import Event
from annotator.store.study import Study
from annotator.workflows.gold import GoldStandard, gold_standard, read_work, unfinished_notes
from annotator.workflows.studies import find_named


@dataclass(frozen=True, slots=True)
class Source:
    kind: Literal["gold", "rater", "run"] = "gold"
    name: str = ""
    """Of the rater or the run."""

    @classmethod
    def chosen(cls, rater: str | None, run: str | None) -> "Source":
        if rater is not None and run is not None:
            raise CoughmarkError("Choose a rater or a run, not both.")
        if rater is not None:
            return cls("rater", rater)
        return cls() if run is None else cls("run", run)


GOLD = Source()


class RecordingEvents(NamedTuple):
    recording: Recording
    events: Sequence[Event]
    """In time order."""
    coverage: Coverage
    """Finished audio; for a run, the whole recording if it was analysed."""


@dataclass(frozen=True, slots=True)
class SourceEvents:
    words: str
    """`the gold standard (majority of 3 raters)`, `the work of A`, `the run rms`."""
    recordings: tuple[RecordingEvents, ...]
    """Every recording by name, covered or not."""
    notes: tuple[str, ...] = ()
    """Sentences that the user must see: what waits, and what was not included."""
    waiting: int = 0


def label_name(study: Study, label: str) -> str:
    """The study's own spelling of a label; an unknown one is an error."""
    return label if label == COUGH else find_named(study, Label, label).name


def source_events(
    study: Study,
    source: Source = GOLD,
    label: str | None = COUGH,
    *,
    with_unfinished: bool = False,
    progress: Progress = no_progress,
) -> SourceEvents:
    """The events with one label, or with any if `label` is None.

    Exports ask `with_unfinished`: one rater's work, and the gold standard of a study in which only
    one rater has worked, then hold what they would if that rater had finished everything. What a
    rater has excluded is never among the events.
    """
    label = None if label is None else label_name(study, label)
    if source.kind == "gold":
        return gold_events(gold_standard(study, progress=progress), label, with_unfinished)
    if source.kind == "rater":
        return _rater_events(study, find_named(study, Rater, source.name), label, with_unfinished)
    return _run_events(study, find_named(study, Run, source.name), label)


def gold_events(
    gold: GoldStandard, label: str | None, with_unfinished: bool = False
) -> SourceEvents:
    with_unfinished = with_unfinished and len(gold.work.raters) == 1
    recordings, unfinished, unsure = [], 0, 0
    for each in gold.recordings:
        events = [event for event in each.events if label in (None, event.label)]
        outside = [a for a in each.unfinished if label in (None, a.label)]
        if with_unfinished and outside:
            sure = [annotation for annotation in outside if not annotation.unsure]
            unsure += len(outside) - len(sure)
            events = sorted([*events, *map(_own, sure)], key=lambda event: event.span)
        unfinished += len(outside)
        recordings.append(RecordingEvents(each.recording, events, each.coverage))
    excluded = sum(label in (None, a.label) for w in gold.work.recordings for a in w.excluded)
    notes = gold.notes() + _unfinished_notes(unfinished - unsure, excluded, with_unfinished)
    if unsure:
        notes.append(f"Not included: {counted(unsure, 'annotation')} marked unsure.")
    notes += _double_notes(recordings)
    return SourceEvents(gold.words, tuple(recordings), tuple(notes), gold.waiting)


def hearing_notes(events: SourceEvents) -> list[str]:
    """How much of the finished audio was not heard in full, and what that means."""
    skimmed = above_floor = 0.0
    for recording, _, (finished, heard, in_full) in events.recordings:
        if finished != in_full:
            heard_s = seconds_in(heard, recording.rate)
            skimmed += seconds_in(finished, recording.rate) - heard_s
            above_floor += heard_s - seconds_in(in_full, recording.rate)
    notes = []
    if skimmed:
        notes.append(
            f"In {duration_words(skimmed)} only the proposals were heard. The events that they "
            "missed are absent there, so that audio gives no recall, and another run that finds "
            "one is charged a false alarm."
        )
    if above_floor:
        notes.append(f"{duration_words(above_floor)} was heard only above the noise floor.")
    return notes


def _rater_events(
    study: Study, rater: Rater, label: str | None, with_unfinished: bool
) -> SourceEvents:
    recordings, unfinished, excluded, unsure = [], 0, 0, 0
    for work in read_work(study, with_left_out=True).recordings:
        coverage = work.coverages.get(rater.id, Coverage())
        own = [a for a in work.annotations if a.rater_id == rater.id and label in (None, a.label)]
        finished = [a for a in own if holds(coverage.finished, a.span)]
        taken = own if with_unfinished else finished
        unfinished += len(own) - len(finished)
        excluded += sum(a.rater_id == rater.id and label in (None, a.label) for a in work.excluded)
        unsure += sum(annotation.unsure for annotation in taken)
        recordings.append(RecordingEvents(work.recording, list(map(_own, taken)), coverage))
    notes = _unfinished_notes(unfinished, excluded, with_unfinished)
    if unsure:
        notes.append(f"Included: {counted(unsure, 'annotation')} marked unsure.")
    notes += _double_notes(recordings)
    return SourceEvents(f"the work of {rater.name}", tuple(recordings), tuple(notes))


def _run_events(study: Study, run: Run, label: str | None) -> SourceEvents:
    with study.snapshot():
        recordings = study.select(Recording)
        analysed = set(study.count_by(Analysis, "recording_id", run_id=run.id))
        proposals = study.select(Proposal, run_id=run.id)
    events: dict[str, list[Event]] = defaultdict(list)
    for proposal in proposals:
        analysed.add(proposal.recording_id)
        if label in (None, proposal.label):
            event = Event(proposal.span, proposal.label, score=proposal.score)
            events[proposal.recording_id].append(event)
    listed = []
    for recording in sorted(recordings, key=lambda recording: recording.name):
        whole = [recording.span] if recording.id in analysed and recording.frames else []
        if whole or not recording.is_clip:
            listed.append(RecordingEvents(recording, events[recording.id], Coverage(*[whole] * 3)))
    return SourceEvents(f"the run {run.name}", tuple(listed))


def _double_notes(recordings: Sequence[RecordingEvents]) -> list[str]:
    """No vote catches one sound that the only rater, or most of them, marked twice."""
    doubles = [
        f"{recording.name} at {later.span.start / recording.rate:.2f} s"
        for recording, events, _ in recordings
        for earlier, later in pairwise(sorted(events, key=attrgetter("label", "span")))
        if later.span[0] < earlier.span[1]
        and earlier.label == later.label
        and earlier.span.nests_with(later.span)
    ]
    note = (
        f"Perhaps marked and counted twice: {counted(len(doubles), 'event')} lying on another "
        f"with the same label ({some_of(doubles)})."
    )
    return [note] if doubles else []


def _own(annotation: Annotation) -> Event:
    return Event(annotation.span, annotation.label, 1, 1, (annotation,))


def _unfinished_notes(unfinished: int, excluded: int, with_unfinished: bool) -> list[str]:
    if not with_unfinished:
        return unfinished_notes(unfinished + excluded)
    notes = (
        (unfinished, "Included: {} in audio not marked finished."),
        (excluded, "Not included: {} in audio that the rater excluded."),
    )
    return [text.format(counted(count, "annotation")) for count, text in notes if count]
