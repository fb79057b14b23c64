"""Waveforms of each run's typical right and wrong segments.

Typical means in the middle, never the best or the worst: hits are ordered by their IoU and all
else by duration, and those at even steps through that order are taken.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from annotator.model.errors import CoughmarkError
from annotator.model.progress import Progress, in_steps, part_of
from annotator.model.span import Span
from annotator.report.charts import Waveform
from annotator.report.document import Block, Figure, Place
from annotator.store.study import Study
from annotator.workflows.recordings import open_recording
from annotator.workflows.results.measuring import unread_notes
from annotator.workflows.results.overview import Results
from annotator.workflows.results.run_scores import RunScore, Spot
from annotator.workflows.results.topics import parts
from annotator.workflows.results.verdict_groups import VerdictGroup

T = TypeVar("T")

_EACH = 2
_CONTEXT_S = 0.3
_LONGEST_S = 30
_POINTS = 300


class _Example(NamedTuple):
    kind: str
    spot: Spot
    proposed: Sequence[Span]
    gold: Sequence[Span] = ()


class _Row(NamedTuple):
    title: str
    run_id: str | None
    examples: Sequence[_Example]
    caption: str
    stamp: str = ""


def example_blocks(results: Results, progress: Progress) -> list[Block]:
    if not results.options.read_audio:
        return []
    evaluation = results.evaluation(part_of(progress, 0, 0.4))
    stamp = "provisional" if evaluation.waiting else ""
    rows = [_against_gold(score, stamp) for score in evaluation.runs]
    scored = {row.run_id for row in rows if row.examples}
    groups = results.verdicts(part_of(progress, 0.4, 0.5)).groups
    rows += [_by_listening(group) for group in groups if group.test or group.run_id not in scored]
    blocks: list[Block] = []
    problems: dict[str, CoughmarkError] = {}
    for number, (row, step) in enumerate(in_steps(rows, part_of(progress, 0.5, 1)), 1):
        drawn = []
        for example in row.examples:
            step(0, "Reading waveforms")
            try:
                drawn.append((example.spot, _waveform(results.study, example, step)))
            except CoughmarkError as error:
                problems[example.spot.recording.id] = error
        if drawn:
            blocks.append(
                Figure(
                    f"typical-segments-{number}",
                    f"Typical segments of {row.title}",
                    [chart for _, chart in drawn],
                    row.caption,
                    2 * _EACH,
                    [Place(spot.recording.id, spot.span, row.run_id) for spot, _ in drawn],
                    row.stamp,
                )
            )
    return [*parts.notes(unread_notes("This section", list(problems.values()))), *blocks]


def _typical(ordered: Sequence[T], count: int) -> list[T]:
    count = min(count, len(ordered))
    return [ordered[len(ordered) * step // (count + 1)] for step in range(1, count + 1)]


def _by_duration(spots: Sequence[Spot], count: int) -> list[Spot]:
    return _typical(sorted(spots, key=lambda spot: spot.span.length / spot.recording.rate), count)


def _against_gold(score: RunScore, stamp: str) -> _Row:
    hits = _typical(sorted(score.hits, key=lambda hit: hit.span.iou(hit.gold_span)), _EACH)
    alarms = _by_duration(score.false_alarms, _EACH - bool(score.misses))
    chosen = [("Right", Spot(hit.recording, hit.span)) for hit in hits]
    chosen += [("False alarm", spot) for spot in alarms]
    chosen += [("Miss", spot) for spot in _by_duration(score.misses, _EACH - len(alarms))]
    examples = []
    for kind, spot in chosen:
        near = [hit for hit in score.hits if hit.recording is spot.recording]
        proposed = [hit.span for hit in near]
        proposed += [each.span for each in score.false_alarms if each.recording is spot.recording]
        missed = [miss.span for miss in score.misses if miss.recording is spot.recording]
        examples.append(_Example(kind, spot, proposed, [hit.gold_span for hit in near] + missed))
    caption = "Boxes are proposals and bars the gold standard; the example is in bold. Time in s."
    return _Row(score.name, score.run.id, examples, caption, stamp)


def _by_listening(group: VerdictGroup) -> _Row:
    examples = []
    for kind, sign in (("Single", 1), ("Non-single", -1)):
        spots = [
            Spot(clip.recording, clip.span)
            for clip, single, non_single, _ in group.clips
            if clip.recording and clip.recording.path and clip.span
            if sign * (single - non_single) > 0
        ]
        examples += [_Example(kind, spot, [spot.span]) for spot in _by_duration(spots, _EACH)]
    caption = "The box is the clip, named by the raters' majority. Time in s."
    return _Row(group.title, group.run_id, examples, caption)


def _waveform(study: Study, example: _Example, progress: Progress) -> Waveform:
    kind, (recording, span), proposed, gold = example
    rate = recording.rate
    start, end = span.widened(round(_CONTEXT_S * rate)).clamped(recording.frames)
    view = Span(start, min(end, start + _LONGEST_S * rate))
    with open_recording(study, recording, progress) as audio:
        samples = audio.read(*view)
    firsts = np.linspace(0, len(samples), _POINTS, endpoint=False).astype(np.int64)
    return Waveform(
        f"{kind}\n{recording.name}",
        *view.seconds(rate),
        np.minimum.reduceat(samples, firsts).tolist(),
        np.maximum.reduceat(samples, firsts).tolist(),
        span.seconds(rate),
        [each.seconds(rate) for each in proposed if each.overlap(view)],
        [each.seconds(rate) for each in gold if each.end > view.start and each.start < view.end],
    )
