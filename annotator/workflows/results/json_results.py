"""Results as JSON values.

A figure `x` is a number or null. Its 95% interval is `x_interval`, and the reason for a null is
under `undefined`. Where raters are left out, `with_left_out` holds the same with all of them.
"""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

from annotator.model.progress import Progress, no_progress, part_of
from annotator.stats.estimate import Estimate
from annotator.stats.measures import Measures
from annotator.workflows.results.counts import CountRow
from annotator.workflows.results.overview import Results
from annotator.workflows.results.run_scores import RunScore
from annotator.workflows.results.topics.measures import AMOUNTS
from annotator.workflows.results.verdict_groups import VerdictGroup, VerdictResults

Json = dict[str, Any]


def both_ways(
    shape: Callable[[Results, Progress], Json], results: Results, progress: Progress = no_progress
) -> Json:
    everyone = results.everyone()
    value = shape(results, part_of(progress, 0, 0.5 if everyone else 1))
    value |= {"simulated": results.simulated, "left_out": [r.name for r in results.left_out]}
    if everyone:
        value["with_left_out"] = shape(everyone, part_of(progress, 0.5, 1))
    return value


def verdicts_json(results: VerdictResults) -> Json:
    return {
        "groups": [_group(group) for group in results.groups],
        "differences": [_object(each) for each in results.differences],
        "notes": list(results.notes),
    }


def agreement_json(results: Results, progress: Progress) -> Json:
    events = results.segmentations(progress)
    pairs = [
        _object(p, onsets=_object(p.onsets), offsets=_object(p.offsets), counts=_object(p.counts))
        for p in events.pairs
    ]
    return verdicts_json(results.verdicts()) | {
        "events": _object(events, matching=events.rule.words, pairs=pairs, notes=list(events.notes))
    }


def evaluation_json(results: Results, progress: Progress) -> Json:
    evaluation = results.evaluation(progress)
    return {
        "methods": [_score(score) for score in evaluation.runs],
        "differences": [_object(each) for each in evaluation.differences],
        "label": evaluation.label,
        "matching": evaluation.rule.words,
        "gold_events": evaluation.gold_events,
        "finished_s": evaluation.finished_s,
        "provisional": bool(evaluation.waiting),
        "notes": list(evaluation.notes),
    }


def counts_json(results: Results, progress: Progress) -> Json:
    counts = results.counts(progress)

    def measured(measures: Measures | None) -> Json:
        if measures is None:
            nothing = dict.fromkeys(field.name for field in fields(Measures))
            return nothing | {"covered_s": 0.0, "per_hour": None, "missing": counts.missing_words}
        rates = {name: measures.per_hour(getattr(measures, name)).value for name in AMOUNTS}
        return _object(measures, per_hour=rates)

    def row(each: CountRow) -> Json:
        hours = [{"hour": hour.name, **measured(hour.measures)} for hour in each.hours]
        owner = {"participant": each.recording.participant or None} if each.recording else {}
        return {"name": each.name, **owner, **measured(each.measures), "hours": hours}

    return {
        "total": row(counts.total),
        "recordings": list(map(row, counts.recordings)),
        "participants": list(map(row, counts.participants)),
        "source": counts.source_words,
        "label": counts.label,
        "bout_gap_s": counts.bout_gap_s,
        "provisional": bool(counts.waiting),
        "notes": list(counts.notes),
    }


def _group(group: VerdictGroup) -> Json:
    agreement = group.agreement
    return {"name": group.name, "test": group.test} | _object(
        agreement,
        raters=len(agreement.raters),
        kappa_word=agreement.kappa_word or None,
        intervals=agreement.sampling.words,
        precision_interval_by=agreement.interval_words,
        pairs=[_object(pair) for pair in agreement.pairs],
        by_rater=[_object(rater) for rater in agreement.raters],
        notes=list(group.notes),
    )


def _score(score: RunScore) -> Json:
    check = score.spot_check
    return {"name": score.name} | _object(
        score,
        hits=len(score.hits),
        misses=len(score.misses) if score.heard_s else None,
        false_alarms=len(score.false_alarms),
        onsets=_object(score.onsets),
        offsets=_object(score.offsets),
        counts=_object(score.counts),
        mean_over_files=_object(score.segments.mean_over_files),
        pooled=_object(score.segments.pooled),
        spot_check=_object(check, missed=len(check.missed)) if check else None,
        intervals=score.sampling.words,
        notes=list(score.notes),
    )


def _object(result: Any, **more: Any) -> Json:
    """The numbers, texts and figures among a result's fields, then `more`."""
    value: Json = {}
    reasons = {}
    for field in fields(result):
        found = getattr(result, field.name)
        if isinstance(found, Estimate):
            value[field.name] = found.value
            if found.interval:
                value[f"{field.name}_interval"] = list(found.interval)
            if found.value is None:
                reasons[field.name] = found.reason
        elif found is None or isinstance(found, str | int | float):
            value[field.name] = found
    return value | more | ({"undefined": reasons} if reasons else {})
