"""Which verdicts count, and in which group.

Each run has a group for review and one for each listening test; they are never pooled. Bulk
verdicts stay out unless asked for, an open verdict is no rating, a hidden repeat counts once by
its first answer, and practice never counts.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from annotator.formats.rating_sheets import read_rating_sheets
from annotator.model.errors import CoughmarkError, file_error
from annotator.model.records import ListeningItem, ListeningTest, Rater, Recording, Run
from annotator.model.span import Span
from annotator.model.text import counted
from annotator.stats.axis import Ints, placed, span_array
from annotator.stats.bootstrap import Sampling, clusters_of
from annotator.store.connection import study_format
from annotator.store.result_rows import VerdictRow, proposal_rows, verdict_rows
from annotator.store.study import Study
from annotator.workflows.gold import left_out_notes
from annotator.workflows.results.options import DEFAULT_OPTIONS, ResultOptions
from annotator.workflows.results.training import training_notes
from annotator.workflows.results.verdict_groups import (
    Answers,
    Clip,
    VerdictResults,
    verdict_results,
)
from annotator.workflows.studies import SUFFIX, study_path


def verdict_agreement(study: Study, options: ResultOptions = DEFAULT_OPTIONS) -> VerdictResults:
    """A run that is in a listening test has a review group only if it has been reviewed."""
    with study.snapshot():
        recordings = sorted(study.select(Recording), key=lambda recording: recording.name)
        raters, runs = study.select(Rater), study.select(Run)
        tests, items = study.select(ListeningTest), study.select(ListeningItem)
        proposals, verdicts = proposal_rows(study), verdict_rows(study)
    left_out = [rater for rater in raters if rater.left_out and not options.with_left_out]
    names = {rater.id: rater.name for rater in raters if rater not in left_out}
    by_id = {recording.id: recording for recording in recordings}
    run_of = {row[0]: row[1] for row in proposals}

    # Keyed by the test's id (None in review) and the run's.
    clips: dict[tuple[str | None, str], dict[str, Clip]] = defaultdict(dict)
    for proposal_id, run_id, recording_id, start, end, _ in proposals:
        recording = by_id[recording_id]
        clip = Clip(recording.name, recording, Span(start, end), proposal_id)
        clips[None, run_id][proposal_id] = clip
    for item in items:
        if item.practice_answer is None:
            run_id = run_of[item.proposal_id]
            clips[item.test_id, run_id][item.proposal_id] = clips[None, run_id][item.proposal_id]
    rows: dict[tuple[str | None, str], list[VerdictRow]] = defaultdict(list)
    for row in verdicts:
        if row[2] in names:
            rows[row[0], run_of[row[1]]].append(row)

    tested = {run_id for test_id, run_id in clips if test_id}
    gathered = []
    for test in (None, *tests):
        for run in runs:
            key = (test.id if test else None, run.id)
            if key in clips if test else key in rows or run.id not in tested:
                answers = Answers(run.name, test.name if test else None, run.id, clips[key])
                _fill(answers, rows[key], names, options.with_bulk)
                answers.notes = [*_disclosures(run, answers), *answers.notes]
                gathered.append(answers)

    numbers = {recording.id: number for number, recording in enumerate(recordings)}

    def clustering(rated: Sequence[Clip]) -> tuple[Sampling, Ints]:
        places = np.array(
            [numbers[clip.recording.id] for clip in rated if clip.recording], np.int64
        )
        spans = span_array(clip.span for clip in rated if clip.span)
        sampling, clusters = clusters_of(recordings, placed(places, spans), options.seed)
        return (sampling, clusters) if sampling.clusters > 1 else _by_clip(rated, options.seed)

    return verdict_results(gathered, clustering, left_out_notes(left_out))


def study_among(sources: Sequence[Path]) -> Path | None:
    """The study, or None if they are all meant as rating sheets."""
    studies = [path for path in map(study_path, sources) if _is_study(path)]
    if studies and len(sources) > 1:
        raise file_error(studies[0], "give one study alone, or only rating sheets")
    return studies[0] if studies else None


def _is_study(path: Path) -> bool:
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        return bool(study_format(path))
    except CoughmarkError:
        return False


def sheet_agreement(
    paths: Sequence[Path], options: ResultOptions = DEFAULT_OPTIONS
) -> VerdictResults:
    """Rating sheets, with no study. The notes say how the sheets were read."""
    sheets = read_rating_sheets(paths)
    groups = {
        group: Answers(group, clips={name: Clip(name) for name in names})
        for group, names in sheets.clips.items()
    }
    for group, clip, rater, single in sheets.ratings:
        groups[group].by_rater.setdefault(rater, {})[clip] = int(single)
    return verdict_results(
        list(groups.values()), lambda rated: _by_clip(rated, options.seed), sheets.notes
    )


def _by_clip(rated: Sequence[Clip], seed: int) -> tuple[Sampling, Ints]:
    return Sampling("clip", len(rated), seed), np.arange(len(rated), dtype=np.int64)


def _disclosures(run: Run, answers: Answers) -> list[str]:
    rated = (answers.clips[key].recording for key in set().union(*answers.by_rater.values()))
    scored = {recording.id for recording in rated if recording}
    return training_notes(run, len(scored & set(run.tuned_on)), len(scored)) if scored else []


def _fill(
    answers: Answers, rows: Sequence[VerdictRow], names: dict[str, str], with_bulk: bool
) -> None:
    by_rater = answers.by_rater
    by_rater.update({name: {} for name in names.values()})
    repeats = []
    bulk = still_open = 0
    for _, proposal_id, rater_id, single, in_bulk, presentation in rows:
        if proposal_id not in answers.clips:
            continue
        if single is None:
            still_open += 1
        elif in_bulk and not with_bulk:
            bulk += 1
        elif presentation == "repeat":
            repeats.append((names[rater_id], proposal_id, single))
        else:
            by_rater[names[rater_id]][proposal_id] = single
    outcomes = Counter(
        (name, by_rater[name][proposal_id] == single)
        for name, proposal_id, single in repeats
        if proposal_id in by_rater[name]
    )
    answers.repeats = {
        name: (outcomes[name, True], outcomes[name, True] + outcomes[name, False])
        for name in by_rater
    }
    uncounted = {"bulk verdict": bulk, "open verdict": still_open}
    answers.notes = [f"Not counted: {counted(n, noun)}." for noun, n in uncounted.items() if n]
